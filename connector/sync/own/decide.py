"""Step two of an import: the lifecycle. It says what each record does, and touches no store.

A published footprint never changes. A source that comes back changed gets a successor, and the
footprint before it is deprecated.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from connector.store.own import OwnFootprint
from connector.store.sources import Source
from connector.sync import codes
from connector.sync.own import codes as own_codes
from connector.sync.own import copies
from connector.sync.own.candidates import Candidate
from connector.sync.own.deprecation import WITHDRAWN, deprecate
from connector.sync.own.identify import identify
from connector.sync.own.prepare import Edition, edition_of
from connector.sync.own.stored import Stored
from connector.sync.reports import Outcome, Report
from mapping.changes import FINGERPRINT_VERSION, fingerprint, headline_change
from mapping.checking import VERSIONS, render
from mapping.codes import NOT_IN_VERSION
from mapping.files.tables.names import under_headers
from mapping.findings import Code
from mapping.footprint import Footprint
from mapping.record import Record
from mapping.settings import MappingSettings


@dataclass(frozen=True, slots=True)
class Change:
    outcome: Outcome
    source: str
    before: Footprint | None
    after: Footprint


@dataclass
class ImportRun:
    settings: MappingSettings
    number: int
    report: Report
    on_change: Callable[[Change], None] | None
    claims: dict[str, int] = field(default_factory=dict)
    """By source key: a hash of the state that a record of this run gave it."""
    revisions: dict[str, int] = field(default_factory=dict)
    """That record's, unless it is 0."""

    def claim(self, key: str, state: int, revision: int) -> None:
        self.claims[key] = state
        if revision or key in self.revisions:
            self.revisions[key] = revision


class Plan:
    """What one batch does to the store: `added`, `rewritten` and `touched` are to be saved."""

    def __init__(self, stored: Stored, run: ImportRun, now: datetime) -> None:
        self.stored, self.now, self._run, self._report = stored, now, run, run.report
        self.added: dict[str, OwnFootprint] = {}
        self.rewritten: dict[str, OwnFootprint] = {}
        self.touched: dict[str, Source] = {}

    def take(self, candidates: Sequence[Candidate]) -> None:
        spoken_for = {
            source.key
            for candidate in candidates
            if (source := self.stored.source_of(candidate.footprint.id))
            and (candidate.record.keyed or candidate.is_state_of(source))
        }

        def is_free(source: Source) -> bool:
            return source.key not in spoken_for and source.key not in self._run.claims

        for candidate in candidates:
            sources = identify(candidate, self.stored, is_free)
            if len(sources) > 1:
                outcome = self._refuse_unclear(candidate, sources)
            elif sources:
                outcome = self._known(candidate, sources[0])
            else:
                outcome = self._publish(candidate, None)
            self._report.counts[outcome] += 1
        self._deprecate_predecessors()

    def retire_deleted(self) -> None:
        for source in self.stored.sources.values():
            self._retire(source)

    def retire_inactive(self, rows: Mapping[str, Record | None]) -> None:
        """Unless this run took another record with the key, or a later run has."""
        for key, source in self.stored.sources.items():
            overruled = key in self._run.claims or source.run > self._run.number
            row = rows[key]
            # In an export, the key is that of the first footprint and not of the row.
            superseded = row and source.id != key and copies.is_exported_row(row, source)
            if not (overruled or superseded):
                self._retire(source)

    def _retire(self, source: Source) -> None:
        self._touch(source, status="Deprecated", run=self._run.number)
        self._report.counts[self._withdraw(source, "", WITHDRAWN)] += 1

    def _known(self, candidate: Candidate, source: Source) -> Outcome:
        footprint, record = candidate.footprint, candidate.record
        same = self._fingerprint_of(source) in (candidate.fingerprint, candidate.first_release)
        if not candidate.is_state_of(source) and self._is_copy(candidate, source, same):
            return "unchanged"
        same = same or self._says_the_same(candidate, source.id)
        if same and source.withdrawn:
            message = f"{source.id} was withdrawn. Only a row with other values is published again."
            self._add(candidate, own_codes.STAYS_WITHDRAWN, "", message)
            return "unchanged"
        if not same and self._is_namesakes_translation(candidate, source):
            return "unchanged"
        differs = not same or footprint.status != source.status
        state = hash((footprint.status, source.fingerprint if same else candidate.fingerprint))
        claimed = self._run.claims.get(source.key, state)
        revision = self._run.revisions.get(source.key, 0)
        versioned = footprint.origin == "pact2" and footprint.id == source.key
        if versioned and differs and candidate.revision < source.revision:
            message = f"It is version {candidate.revision}, and {source.revision} is stored."
            self._add(candidate, codes.OLDER_VERSION, "version", message)
            return "unchanged"
        if claimed != state and candidate.revision <= revision:
            message = "An earlier record of this import has the same id or name, and other values."
            self._add(candidate, codes.GIVEN_TWICE, "id", message)
            return "refused"
        self._run.claim(source.key, state, candidate.revision)
        if differs and source.run > self._run.number:
            message = "Another import stored a newer state while this one ran."
            self._add(candidate, codes.OVERTAKEN, "", message)
            return "unchanged"
        statuses = source.status, footprint.status
        if not same or statuses == ("Deprecated", "Active"):
            outcome = self._publish(candidate, source)
            if outcome == "refused" and statuses == ("Active", "Deprecated"):
                self._retire(source)
            return outcome
        name, origin = _labels(candidate, source)
        if copies.has_written_name(record):
            name = source.name
        if (name, origin) != (source.name, source.origin):
            self._touch(source, name=name, origin=origin)
        if versioned and candidate.revision > source.revision:
            self._touch(source, revision=candidate.revision)
        if differs:
            self._touch(source, status=footprint.status, run=self._run.number)
            return self._withdraw(source, record.source, footprint.status_comment)
        return "unchanged" if source.complete else self._complete(candidate, source)

    def _is_copy(self, candidate: Candidate, source: Source, same: bool) -> bool:
        """Whether it is one of the source's footprints come back, which tells us nothing new."""
        footprint = candidate.footprint
        entry = self.stored.entries.get(footprint.id) if candidate.record.keyed else None
        if entry is None or not copies.has_lifecycle_of(footprint, entry.footprint):
            return False
        exported = copies.is_export(candidate, entry, source)
        superseded = footprint.id != source.id and footprint.status == "Deprecated"
        if superseded and footprint.status_comment and (exported or not same):
            return True  # The comment names its successor, however little else the format keeps.
        if not (exported or (superseded and not same)):
            return False
        if not copies.says_the_same(candidate, entry, self._run.settings, exported=exported):
            return False
        if footprint.status != entry.footprint.status:
            message = (
                f"It is from an export made before {footprint.id} was deprecated, so it was passed "
                "over. To publish these values again, put them in the row or document that the "
                f"footprint came from, or in a new export's {source.id}, and make that Active."
            )
            self._add(candidate, own_codes.OLD_COPY, "", message)
        return True

    def _is_namesakes_translation(self, candidate: Candidate, source: Source) -> bool:
        """`convert` knows no store, so it gives two files' namesakes the same id."""
        footprint = candidate.footprint
        if not candidate.record.keyed or source.has_product_of(footprint):
            return False
        return any(
            (other.name, other.status) == (source.name, footprint.status)
            and self._says_the_same(candidate, other.id)
            for other in self.stored.of_product(footprint)
            if other.name
        )

    def _says_the_same(self, candidate: Candidate, footprint_id: str) -> bool:
        entry = self.stored.entries.get(footprint_id)
        return bool(entry and copies.says_the_same(candidate, entry, self._run.settings))

    def _edition(self, candidate: Candidate, source: Source | None) -> Edition:
        replaces, key = source.id if source else None, candidate.footprint.id
        taken = not source and self.stored.source_of(key) is not None
        if self.stored.restored and not source and not taken:
            replaces = key
        if candidate.edition and candidate.edition.replaces == replaces and not taken:
            return candidate.edition
        footprint, record, settings = candidate.footprint, candidate.record, self._run.settings
        return edition_of(footprint, record, replaces, settings, self.now, id_is_taken=taken)

    def _publish(self, candidate: Candidate, source: Source | None) -> Outcome:
        record, edition = candidate.record, self._edition(candidate, source)
        footprint, findings = candidate.footprint, [*record.findings, *edition.findings]
        footprint = replace(footprint, **edition.changes) if edition.changes else footprint
        self._report.extend(findings)
        if not edition.bodies:
            return "refused"
        key = source.key if source else edition.replaces or footprint.id
        seq = self.stored.last_seq + len(self.added) + 1
        if edition.replaces and not source:
            message = (
                f"This home was restored, and partners may hold other figures under {key}. So it "
                f"is published as {footprint.id}, a successor of that."
            )
            self._add(candidate, own_codes.RESTORED, "id", message)
        self.stored.entries[footprint.id] = self.added[footprint.id] = OwnFootprint(
            seq=seq,
            footprint=footprint,
            bodies=edition.bodies,
            source_key=key,
            source=record.source,
            document=record.document,
            findings=findings,
            stored_at=self.now,
        )
        before = self.stored.entries.get(source.id) if source else None  # None if purged.
        if source and before:
            self._deprecate(before, f"Superseded by {footprint.id}.")
            self._warn_of_other_subject(candidate, source)
            if change := headline_change(before.footprint, footprint):
                self._report.headline_changes.append(change)
        elif not source:
            self._warn_of_namesake(candidate, footprint.id)
        name, origin = _labels(candidate, source)
        self.touched[key] = Source(
            key=key,
            name=name,
            origin=origin,
            fingerprint=candidate.fingerprint,
            status=footprint.status,
            revision=candidate.revision,
            run=self._run.number,
            seq=seq,
            id=footprint.id,
            complete=len(edition.bodies) == len(VERSIONS),
            company_name=footprint.company_name,
            product_ids="\n".join(footprint.product_ids),
            geography=footprint.geography,
            reference_start=footprint.reference_start,
            reference_end=footprint.reference_end,
        )
        self.stored.add(self.touched[key])
        self._run.claim(key, hash((footprint.status, candidate.fingerprint)), candidate.revision)
        outcome: Outcome = "changed" if before else "new"
        return self._tell(outcome, record.source, before.footprint if before else None, footprint)

    def _warn_of_namesake(self, candidate: Candidate, new_id: str) -> None:
        record = candidate.record
        other = self.stored.namesakes.get(candidate.name or "")
        if other and not (record.keyed or candidate.origin):
            name = record.name or candidate.footprint.product_name
            message = (
                f'The row of footprint {other} is also called "{name}". A row with no id replaces '
                f"another only if a product id agrees too, so this is the new footprint {new_id}. "
                "If it was meant to replace the other, import the other's row as Inactive."
            )
            self._add(candidate, own_codes.NAMESAKE, "name", message)

    def _warn_of_other_subject(self, candidate: Candidate, source: Source) -> None:
        footprint, record = candidate.footprint, candidate.record
        if not source.has_product_of(footprint):
            message = (
                f"It replaces {source.id}, though they have no product id in common. If they are "
                "two products, give each an id of its own and import both again."
            )
            self._add(candidate, own_codes.OTHER_SUBJECT, "productIds", message)
        elif source.geography != footprint.geography and not (record.keyed or candidate.origin):
            message = (
                f"It replaces {source.id}, which has the same name and product but is for "
                f"{source.geography or 'the whole world'}. If they are two plants, give each a "
                "name or origin id of its own and import both again."
            )
            self._add(candidate, own_codes.OTHER_SUBJECT, "name", message)

    def _refuse_unclear(self, candidate: Candidate, sources: list[Source]) -> Outcome:
        what = "origin id" if candidate.origin else "name and product"
        message = (
            f"{len(sources)} stored rows have this {what}, such as {sources[0].key} and "
            f"{sources[1].key}. Add the primary key column, and write there which one it is."
        )
        self._add(candidate, codes.NAME_UNCLEAR, "name", message)
        return "refused"

    def _withdraw(self, source: Source, place: str, comment: str | None) -> Outcome:
        entry = self.stored.entries.get(source.id)
        if entry is None or entry.footprint.status == "Deprecated":
            return "unchanged"
        before = entry.footprint
        self._deprecate(entry, comment)
        return self._tell("deprecated", place or entry.source, before, entry.footprint)

    def _complete(self, candidate: Candidate, source: Source) -> Outcome:
        """A setting may now supply what kept the footprint from one version."""
        entry = self.stored.entries[source.id]
        doubt = (
            entry.footprint.carbon_content_in_doubt and candidate.footprint.carbon_content_in_doubt
        )
        footprint = replace(entry.footprint, carbon_content_in_doubt=doubt)
        missing = tuple(version for version in VERSIONS if version not in entry.bodies)
        place = candidate.record.source
        bodies, found = render(footprint, self._run.settings, place, missing, served_already=True)
        found = under_headers(found, candidate.record.headers)
        self._report.extend(found)
        if not bodies:
            return "unchanged"
        entry.footprint, entry.bodies = footprint, {**entry.bodies, **bodies}
        entry.findings = [f for f in entry.findings if f.code != NOT_IN_VERSION.name] + found
        self._rewrite(entry)
        return self._tell("changed", place, footprint, footprint)

    def _deprecate_predecessors(self) -> None:
        """Those that a document itself names, whichever of the two came first."""
        links = [link for link in self.stored.links if link[0] in self.added] + [
            (earlier.lower(), later)
            for later, entry in self.added.items()
            for earlier in entry.footprint.preceding_ids or ()
        ]
        for earlier, later in links:
            entry = self.stored.entries.get(earlier) if earlier != later else None
            renamed = self.stored.sources.get(earlier) if self.stored.restored else None
            if not entry and renamed and renamed is not self.stored.source_of(later):
                entry = self.stored.entries.get(renamed.id)
            if entry and entry.footprint.status == "Active":
                self._deprecate(entry, f"Superseded by {later}.")
                message = f"{earlier} was deprecated, because {later} names it as preceding."
                self._report.add(codes.SUPERSEDED.at(entry.source, "status", message))

    def _deprecate(self, entry: OwnFootprint, comment: str | None) -> None:
        if entry.footprint.status == "Active":
            deprecate(entry, self.now, comment)
            self._rewrite(entry)

    def _rewrite(self, entry: OwnFootprint) -> None:
        if entry.footprint.id not in self.added:
            self.rewritten[entry.footprint.id] = entry

    def _fingerprint_of(self, source: Source) -> str:
        """One from another release is computed again, so that an upgrade republishes nothing."""
        if (
            not source.fingerprint.startswith(FINGERPRINT_VERSION)
            and source.id in self.stored.entries
        ):
            footprint = self.stored.entries[source.id].footprint
            if footprint.id != source.key:
                theirs = (footprint.preceding_ids or ())[1:]
                footprint = replace(footprint, preceding_ids=theirs or None)
            self._touch(source, fingerprint=fingerprint(footprint))
        return source.fingerprint

    def _touch(self, source: Source, **values: object) -> None:
        for name, value in values.items():
            setattr(source, name, value)
        self.touched[source.key] = source
        self.stored.add(source)

    def _add(self, candidate: Candidate, code: Code, field: str, message: str) -> None:
        self._report.add(code.at(candidate.record.source, field, message))

    def _tell(
        self, outcome: Outcome, place: str, before: Footprint | None, after: Footprint
    ) -> Outcome:
        if self._run.on_change:
            self._run.on_change(Change(outcome, place, before, after))
        return outcome


def _labels(candidate: Candidate, source: Source | None) -> tuple[str | None, str | None]:
    """The name and origin id to know the row by. A format that lacks them takes neither away."""
    if source is None:
        return candidate.name, candidate.origin
    keeps_name = source.name and copies.has_written_name(candidate.record)
    name = source.name if keeps_name else candidate.name or source.name
    return name, candidate.origin or source.origin
