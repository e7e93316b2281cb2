"""Step one of an import: fingerprint and render each record. It needs no store."""

import uuid
from dataclasses import dataclass, replace
from datetime import datetime

from connector.store.sources import Source, name_key
from mapping.changes import fingerprint
from mapping.checking import check_footprint
from mapping.findings import Finding
from mapping.footprint import Footprint, Version
from mapping.record import Record
from mapping.settings import MappingSettings


@dataclass(frozen=True, slots=True)
class Edition:
    """A footprint as it would be published. With no bodies, neither version can express it."""

    footprint: Footprint
    bodies: dict[Version, bytes]
    findings: list[Finding]
    replaces: str | None


@dataclass(slots=True)
class Candidate:
    record: Record
    footprint: Footprint
    fingerprint: str
    name: str | None
    """As `Source.name` holds it."""
    origin: str | None
    edition: Edition | None = None
    """Rendered ahead, on a guess of what the store will hold."""
    first_release: str | None = None
    """Its fingerprint as that release read it. An upgrade republishes nothing."""

    @property
    def revision(self) -> int:
        """Only a v2 document's `version` orders its states. In CDM it is just a column."""
        return (self.footprint.version or 0) if self.footprint.origin == "pact2" else 0

    def is_state_of(self, source: Source) -> bool:
        prints = (self.fingerprint, self.first_release)
        return source.fingerprint in prints and self.footprint.status == source.status


def candidate_of(record: Record, footprint: Footprint) -> Candidate:
    name, origin = record.name, record.identity.origin if record.identity else None
    if not (name or origin or record.keyed):
        # What the row's id comes from stands in for the name that it lacks.
        period = f"{footprint.reference_start.date()} {footprint.reference_end.date()}"
        name = f"{footprint.product_name} {period} {footprint.geography}"
    candidate = Candidate(
        record, footprint, fingerprint(footprint), name_key(name), name_key(origin)
    )
    if record.ids_without_codes:
        candidate.first_release = fingerprint(
            replace(footprint, product_ids=record.ids_without_codes)
        )
    return candidate


def render_ahead(
    candidate: Candidate, source: Source | None, settings: MappingSettings, now: datetime
) -> None:
    """So that other writers need not wait for it. `source` is the one that has its id."""
    if source is None or source.fingerprint != candidate.fingerprint:
        candidate.edition = edition_of(candidate, source.id if source else None, settings, now)


def edition_of(
    candidate: Candidate,
    replaces: str | None,
    settings: MappingSettings,
    now: datetime,
    *,
    id_is_taken: bool = False,
) -> Edition:
    """A row's first footprint takes the row's id, unless another row has that."""
    footprint, record, now = candidate.footprint, candidate.record, now.replace(microsecond=0)
    if replaces:
        others = (other for other in footprint.preceding_ids or () if other != replaces)
        footprint = replace(
            footprint,
            id=str(uuid.uuid4()),
            preceding_ids=(replaces, *others),
            created=now,
            updated=None,
            version=None if footprint.follows == 3 else 0,
        )
    elif id_is_taken or not footprint.created:
        key = str(uuid.uuid4()) if id_is_taken else footprint.id
        footprint = replace(footprint, id=key, created=footprint.created or now)
    bodies, found = check_footprint(footprint, record, settings)
    return Edition(footprint, bodies, [*record.findings, *found], replaces)
