"""A record that is ready to be decided on."""

from dataclasses import dataclass

from connector.store.sources import Source, name_key
from connector.sync.own.prepare import Edition, Prepared
from mapping.footprint import Footprint
from mapping.record import Record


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


def name_in_lieu(footprint: Footprint) -> str:
    """What a row's id comes from stands in for the name that it lacks."""
    period = f"{footprint.reference_start.date()} {footprint.reference_end.date()}"
    return f"{footprint.product_name} {period} {footprint.geography}"


def candidate_of(record: Record, footprint: Footprint, prepared: Prepared) -> Candidate:
    name, origin = record.name, record.identity.origin if record.identity else None
    if not (name or origin or record.keyed):
        name = name_in_lieu(footprint)
    printed, first_release, edition = prepared
    labels = name_key(name), name_key(origin)
    return Candidate(record, footprint, printed, *labels, edition, first_release)
