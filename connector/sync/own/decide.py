"""The lifecycle of own footprints: what each record of an import does to the store.

A published footprint never changes. A source that comes back changed gets a successor, and the
footprint before it is deprecated.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

from connector.store import Transaction
from connector.store.own import OwnFootprint
from connector.store.sources import Source, name_key
from connector.sync import codes
from connector.sync.own import publishing
from connector.sync.reports import Outcome, Report
from connector.sync.sharing import announce
from mapping.changes import FINGERPRINT_VERSION, fingerprint, headline_change
from mapping.files.names import under_headers
from mapping.findings import Code
from mapping.footprint import Footprint
from mapping.pact import check_methodology
from mapping.record import Record
from mapping.settings import MappingSettings

_WITHDRAWN = "Withdrawn by the data owner."


@dataclass(frozen=True, slots=True)
class Candidate:
    record: Record
    footprint: Footprint
    fingerprint: str

    @property
    def revision(self) -> int:
        """Only a v2 document's `version` orders its states. In CDM it is just a column."""
        return (self.footprint.version or 0) if self.footprint.origin == "pact2" else 0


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
    claims: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By source key: the state that a record of this run gave it, and that record's revision."""


class ImportBatch:
    """Decides in memory, and writes nothing until `save`."""

    def __init__(self, db: Transaction, run: ImportRun, now: datetime) -> None:
        self._db, self._run, self._now, self._report = db, run, now, run.report
        self._first_seq = db.own.last_seq()
        self._sources: dict[str, Source] = {}
        self._entries: dict[str, OwnFootprint] = {}
        self._added: dict[str, OwnFootprint] = {}
        self._rewritten: dict[str, OwnFootprint] = {}
        self._touched: dict[str, Source] = {}
        self._renamed: dict[str, str] = {}
        """The predecessor of each successor that has other product ids."""

    def take(self, candidates: list[Candidate]) -> None:
        stored = self._db.sources.of_footprints(c.footprint.id for c in candidates)
        keyless = (c.record for c in candidates if not c.record.keyed)
        named = self._db.sources.by_names(filter(None, (name_key(r.name) for r in keyless)))
        by_id = {source.key for source in stored.values()}
        for candidate in candidates:
            key, record = candidate.footprint.id, candidate.record
            sources = [found] if (found := self._sources.get(key) or stored.get(key)) else []
            if not sources and not record.keyed:
                namesakes = named.get(name_key(record.name) or "", [])
                free = (source for source in namesakes if source.key not in self._run.claims)
                sources = [source for source in free if source.key not in by_id]
            if len(sources) > 1:
                message = f"{len(sources)} stored rows have this name. Add the primary key column."
                outcome = self._refuse(candidate, codes.NAME_UNCLEAR, "name", message)
            elif sources:
                outcome = self._known(
                    candidate, self._sources.setdefault(sources[0].key, sources[0])
                )
            else:
                outcome = self._publish(candidate, None)
            self._report.counts[outcome] += 1
        self._deprecate_predecessors()

    def retire(self, keys: list[str]) -> None:
        for key, source in self._db.sources.of_footprints(keys).items():
            if key == source.key and source.status == "Active":
                self._retire(source)

    def retire_inactive(self, keys: list[str]) -> None:
        """Unless this run took another record with the key, or a later run has."""
        for key, source in self._db.sources.of_footprints(keys).items():
            overruled = key in self._run.claims or source.run > self._run.number
            if key == source.key and source.status == "Active" and not overruled:
                self._retire(source)

    def _retire(self, source: Source) -> None:
        self._touch(source, status="Deprecated", run=self._run.number)
        self._report.counts[self._withdraw(source, "", _WITHDRAWN)] += 1

    def save(self) -> None:
        own = self._db.own
        own.add(list(self._added.values()))
        own.rewrite(list(self._rewritten.values()))
        self._db.sources.save(list(self._touched.values()))
        if self._added:
            self._db.shares.extend(self._first_seq)
            self._warn_of_lost_shares()
        if self._added or self._rewritten:
            announce(self._db, [*self._rewritten, *self._added], self._now)

    def _warn_of_lost_shares(self) -> None:
        """A product's share cannot follow a successor that no longer has the product's id."""
        for partner in self._db.partners.all() if self._renamed else ():
            ids = [*self._renamed, *self._renamed.values()]
            seen = {visible.id for visible in self._db.shares.visible(partner, ids)}
            for later, earlier in self._renamed.items():
                if earlier in seen and later not in seen:
                    message = (
                        f"The product ids have changed, so {partner.name} sees only the deprecated "
                        f"footprint. To go on sharing: `share {partner.name} --footprint {later}`."
                    )
                    source = self._added[later].source
                    self._report.add(codes.SHARE_LOST.at(source, "productIds", message))

    def _known(self, candidate: Candidate, source: Source) -> Outcome:
        footprint, record = candidate.footprint, candidate.record
        same = candidate.fingerprint == self._fingerprint_of(source)
        if not same:
            published = self._entry(footprint.id)
            if published and publishing.says_the_same(footprint, published, self._run.settings):
                same = footprint.id == source.id
                if not same and _same_lifecycle(footprint, published.footprint):
                    return "unchanged"  # A superseded footprint, from our own export.
        differs = not same or footprint.status != source.status
        state = f"{footprint.status} {source.fingerprint if same else candidate.fingerprint}"
        claimed, revision = self._run.claims.get(source.key, (state, 0))
        versioned = footprint.origin == "pact2" and footprint.id == source.key
        if versioned and differs and candidate.revision < source.revision:
            message = f"It is version {candidate.revision}, and {source.revision} is stored."
            self._report.add(codes.OLDER_VERSION.at(record.source, "version", message))
            return "unchanged"
        if claimed != state and candidate.revision <= revision:
            message = "An earlier record of this import has the same id or name, and other values."
            return self._refuse(candidate, codes.GIVEN_TWICE, "id", message)
        self._run.claims[source.key] = (state, candidate.revision)
        if differs and source.run > self._run.number:
            message = "Another import stored a newer state while this one ran."
            self._report.add(codes.OVERTAKEN.at(record.source, "", message))
            return "unchanged"
        if not same or (footprint.status, source.status) == ("Active", "Deprecated"):
            outcome = self._publish(candidate, source)
            if outcome == "refused" and (footprint.status, source.status) == (
                "Deprecated",
                "Active",
            ):
                self._retire(source)
            return outcome
        if differs:
            self._touch(source, status=footprint.status, run=self._run.number)
        if (name := name_key(record.name)) and name != source.name:
            self._touch(source, name=name)
        if versioned and candidate.revision > source.revision:
            self._touch(source, revision=candidate.revision)
        if differs:
            return self._withdraw(source, record.source, footprint.status_comment)
        return "unchanged" if source.complete else self._complete(candidate, source)

    def _publish(self, candidate: Candidate, source: Source | None) -> Outcome:
        record = candidate.record
        if source:
            footprint = publishing.successor_of(source.id, candidate.footprint, self._now)
        else:
            footprint = publishing.first_of(candidate.footprint, self._now)
        bodies, found = publishing.render(footprint, self._run.settings, record.source)
        found = [*check_methodology(footprint, record.source), *found]
        findings = [*record.findings, *under_headers(found, record.headers)]
        self._report.extend(findings)
        if not bodies:
            return "refused"
        key, seq = source.key if source else footprint.id, self._first_seq + len(self._added) + 1
        self._entries[footprint.id] = self._added[footprint.id] = OwnFootprint(
            seq=seq,
            footprint=footprint,
            bodies=bodies,
            source_key=key,
            source=record.source,
            document=record.document,
            findings=findings,
            stored_at=self._now,
        )
        before = self._entry(source.id) if source else None
        if before:
            self._deprecate(before, f"Superseded by {footprint.id}.")
            if before.footprint.product_ids != footprint.product_ids:
                self._renamed[footprint.id] = before.footprint.id
            if change := headline_change(before.footprint, footprint):
                self._report.headline_changes.append(change)
        self._sources[key] = self._touched[key] = Source(
            key=key,
            name=name_key(record.name),
            fingerprint=candidate.fingerprint,
            status=footprint.status,
            revision=candidate.revision,
            run=self._run.number,
            seq=seq,
            id=footprint.id,
            complete=len(bodies) == len(publishing.VERSIONS),
        )
        self._run.claims[key] = (f"{footprint.status} {candidate.fingerprint}", candidate.revision)
        outcome: Outcome = "changed" if before else "new"
        return self._tell(outcome, record.source, before.footprint if before else None, footprint)

    def _withdraw(self, source: Source, place: str, comment: str | None) -> Outcome:
        entry = self._entry(source.id)
        if entry is None or entry.footprint.status == "Deprecated":
            return "unchanged"
        before = entry.footprint
        self._deprecate(entry, comment)
        return self._tell("deprecated", place or entry.source, before, entry.footprint)

    def _complete(self, candidate: Candidate, source: Source) -> Outcome:
        """A setting may now supply what kept the footprint from one version."""
        entry = self._entry(source.id)
        assert entry
        doubt = (
            entry.footprint.carbon_content_in_doubt and candidate.footprint.carbon_content_in_doubt
        )
        footprint = replace(entry.footprint, carbon_content_in_doubt=doubt)
        missing = tuple(version for version in publishing.VERSIONS if version not in entry.bodies)
        place = candidate.record.source
        bodies, found = publishing.render(
            footprint, self._run.settings, place, missing, served_already=True
        )
        found = under_headers(found, candidate.record.headers)
        self._report.extend(found)
        if not bodies:
            return "unchanged"
        entry.footprint, entry.bodies = footprint, {**entry.bodies, **bodies}
        entry.findings = [f for f in entry.findings if f.code != codes.NOT_IN_VERSION.name] + found
        self._rewrite(entry)
        return self._tell("changed", place, footprint, footprint)

    def _deprecate_predecessors(self) -> None:
        """Those that a document itself names, whichever of the two came first."""
        links = self._db.own.successors(self._added) + [
            (earlier.lower(), later)
            for later, entry in self._added.items()
            for earlier in entry.footprint.preceding_ids or ()
        ]
        for earlier, later in links:
            entry = self._entry(earlier) if earlier != later else None
            if entry and entry.footprint.status == "Active":
                self._deprecate(entry, f"Superseded by {later}.")
                message = f"{earlier} was deprecated, because {later} names it as preceding."
                self._report.add(codes.SUPERSEDED.at(entry.source, "status", message))

    def _deprecate(self, entry: OwnFootprint, comment: str | None) -> None:
        if entry.footprint.status == "Active":
            publishing.deprecate(entry, self._now, comment)
            self._rewrite(entry)

    def _rewrite(self, entry: OwnFootprint) -> None:
        if entry.footprint.id not in self._added:
            self._rewritten[entry.footprint.id] = entry

    def _entry(self, footprint_id: str) -> OwnFootprint | None:
        if footprint_id not in self._entries and (entry := self._db.own.get(footprint_id)):
            self._entries[footprint_id] = entry
        return self._entries.get(footprint_id)

    def _fingerprint_of(self, source: Source) -> str:
        """One from another release is computed again, so that an upgrade republishes nothing."""
        if not source.fingerprint.startswith(FINGERPRINT_VERSION):
            entry = self._entry(source.id)
            assert entry
            footprint = entry.footprint
            if footprint.id != source.key:
                theirs = (footprint.preceding_ids or ())[1:]
                footprint = replace(footprint, preceding_ids=theirs or None)
            self._touch(source, fingerprint=fingerprint(footprint))
        return source.fingerprint

    def _touch(self, source: Source, **values: object) -> None:
        for name, value in values.items():
            setattr(source, name, value)
        self._touched[source.key] = source

    def _refuse(self, candidate: Candidate, code: Code, field: str, message: str) -> Outcome:
        self._report.add(code.at(candidate.record.source, field, message))
        return "refused"

    def _tell(
        self, outcome: Outcome, place: str, before: Footprint | None, after: Footprint
    ) -> Outcome:
        if self._run.on_change:
            self._run.on_change(Change(outcome, place, before, after))
        return outcome


def _same_lifecycle(footprint: Footprint, published: Footprint) -> bool:
    """Tells an export of a superseded footprint from a row that was changed back and retired."""
    return footprint.status == published.status and (
        footprint.origin == "pact3"
        or (footprint.version, footprint.status_comment)
        == (published.version, published.status_comment)
    )
