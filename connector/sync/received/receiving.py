"""Storing what a partner gives us, whether it was pulled, fetched or sent."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from sys import intern

from connector.client import Listed
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.partners import Partner
from connector.store.quarantine import FROM_A_FILE
from connector.store.received import ReceivedFootprint
from connector.sync import codes
from connector.sync.received.codes import REACTIVATED
from connector.sync.received.review import flag
from connector.sync.received.superseding import supersede
from connector.sync.reports import Outcome, Report
from mapping.changes import HeadlineChange, differences, fingerprint, headline_change
from mapping.documents import read_document
from mapping.footprint import Footprint, Version
from mapping.record import Record
from mapping.succession import UNDATED


@dataclass(frozen=True, slots=True)
class Arrival:
    id: str | None
    version: Version
    record: Record
    from_file: bool = False


class Receiver:
    """Make it before calling the partner: what a later call brought is never overwritten.

    Without `calls`, the documents are at hand, and count as fetched when they are stored.
    """

    def __init__(self, home: Home, partner: Partner, report: Report, *, calls: bool = True) -> None:
        self._home, self._partner, self.report = home, partner, report
        self.began = home.clock()
        self._run: int | None = None
        if calls:
            with home.store.writing() as db:
                self._run = db.runs.begin()
        self._settings = home.settings.mapping.for_suppliers()
        self._outcomes: dict[str, Outcome] = {}

    def read(self, item: Listed, version: Version) -> Arrival:
        source = f"{self._partner.name} v{version} {item.id or '(no id)'}"
        record = read_document(item.document, source, self._settings, version)
        return Arrival(record.footprint.id if record.footprint else item.id, version, record)

    def count(self, footprint_id: str, outcome: Outcome) -> None:
        """Each id once, however many versions of it arrive."""
        earlier = self._outcomes.get(footprint_id)
        if earlier in (None, "unchanged"):
            self.report.counts[outcome] += 1
            self.report.counts["unchanged"] -= earlier is not None
            self._outcomes[intern(footprint_id)] = outcome

    def store(
        self,
        db: Transaction,
        arrivals: Sequence[Arrival],
        *,
        listed: bool | None = None,
        v3_lacks_them: bool = False,
    ) -> None:
        """v2 replaces what came in v3 only if `v3_lacks_them` now."""
        now, partner_id = self._home.clock(), self._partner.id
        run = self._run or db.runs.begin()
        usable = [(a, a.record.footprint) for a in arrivals if a.record.footprint]
        current = db.received.by_ids(partner_id, (footprint.id for _, footprint in usable))
        last_seq = db.received.last_seq()
        saved: list[ReceivedFootprint] = []
        respelled: dict[int, bytes] = {}
        new: dict[str, Footprint] = {}
        earlier_states = {entry.seq: entry for entry in current.values()}
        for arrival, footprint in usable:
            old, record = current.get(footprint.id), arrival.record
            entry = ReceivedFootprint(
                seq=old.seq if old else last_seq + len(new) + 1,
                partner=self._partner.name,
                footprint=footprint,
                version=arrival.version,
                state=old.state + 1 if old else 1,
                document=record.document,
                findings=record.findings,
                stored_at=now,
                fetched_at=self.began,
                listed=listed or (old.listed if old else None),
                run=run,
            )
            if old:
                _keep_deprecated(old, entry, record.source)
            if old is None:
                new[footprint.id] = footprint
            elif _outranks(old, entry, v3_lacks_them):
                self.count(footprint.id, "unchanged")
                continue
            elif _alike(old, entry):
                if old.document != entry.document:
                    respelled[old.seq] = entry.document
                self.count(footprint.id, "unchanged")
                continue
            else:
                outcome = self._compare(db, old, entry, record.source)
                self.count(footprint.id, "new" if footprint.id in new else outcome)
            self.report.extend(entry.findings)
            current[footprint.id] = entry
            saved.append(entry)
        db.received.save(partner_id, saved)
        db.received.recognise(respelled)
        self.report.extend(supersede(db, self._partner, [entry.footprint for entry in saved]))
        self._link(db, new)
        self.report.extend(flag(self._home, db, self._partner, saved, earlier_states))
        for arrival in arrivals:
            if arrival.record.footprint is None:
                record = arrival.record
                route = FROM_A_FILE if arrival.from_file else arrival.version
                db.quarantine.add(
                    partner_id, arrival.id, route, record.document, record.findings, now
                )
                self.report.extend(record.findings)
                self.report.counts["refused"] += 1

    def _compare(
        self, db: Transaction, old: ReceivedFootprint, new: ReceivedFootprint, source: str
    ) -> Outcome:
        before, after = old.footprint, new.footprint
        change = headline_change(before, after)
        self._call_out(db, change)
        # Two versions of PACT never say quite the same, so across them only the headline counts.
        differing = differences(before, after) if old.version == new.version else []
        named = [difference.field for difference in differing]
        if old.version == new.version and _is_reactivated(new) and not _is_reactivated(old):
            named.append("status")
        if (named or change) and _revision(new) <= _revision(old):
            fields = ", ".join(named) or "the headline figure"
            message = (
                f"It was altered under the same id, in {fields}. Both states are kept: "
                f"`show {after.id}` compares them."
            )
            finding = codes.ALTERED.at(source, "", message)
            new.findings = [*new.findings, finding]
            db.audit.add(
                AuditEntry(
                    new.stored_at,
                    "altered",
                    self._partner.id,
                    f"{after.id}: {fields}",
                    subject=after.id,
                )
            )
        if (before.status, after.status) == ("Active", "Deprecated"):
            return "deprecated"
        return "changed" if change or differing or before.status != after.status else "unchanged"

    def _link(self, db: Transaction, new: dict[str, Footprint]) -> None:
        """Compares successors with their predecessors, whichever of the two came first."""
        partner_id = self._partner.id
        waiting = {later for _, later in db.received.successors(partner_id, new)} - new.keys()
        successors = [entry.footprint for entry in db.received.by_ids(partner_id, waiting).values()]
        successors += (footprint for footprint in new.values() if footprint.preceding_ids)
        named = {earlier for later in successors for earlier in later.preceding_ids or ()}
        stored = db.received.by_ids(partner_id, named)
        for later in successors:
            held = [stored[key] for key in later.preceding_ids or () if key in stored]
            held = [entry for entry in held if entry.superseded_by]
            held = [entry for entry in held if entry.footprint.id != later.id]
            if not held:
                continue
            earlier = max(held, key=lambda e: (e.footprint.created or UNDATED, e.seq)).footprint
            arrived_with_it = earlier.id in new or self._outcomes.get(earlier.id) == "new"
            if later.id in new and not arrived_with_it:
                self.count(later.id, "changed")
            if later.status == "Active" and (later.id in new or earlier.id in new):
                self._call_out(db, headline_change(earlier, later))
        for footprint_id in new:
            self.count(footprint_id, "new")

    def _call_out(self, db: Transaction, change: HeadlineChange | None) -> None:
        if change:
            self.report.headline_changes.append(change)
            detail = f"{change} [{change.id}]"
            db.audit.add(
                AuditEntry(
                    self._home.clock(),
                    "figure-changed",
                    self._partner.id,
                    detail,
                    subject=change.id,
                )
            )


def _outranks(old: ReceivedFootprint, new: ReceivedFootprint, v3_lacks_it: bool) -> bool:
    if old.version == new.version == 2 and _revision(old) != _revision(new):
        return _revision(old) > _revision(new)
    if (old.footprint.status, new.footprint.status) == ("Active", "Deprecated"):
        return False  # Deprecation is final, so news of it is never stale.
    if old.version != new.version:
        return old.version == 3 and (not v3_lacks_it or old.run > new.run)
    return old.run > new.run


def _keep_deprecated(old: ReceivedFootprint, new: ReceivedFootprint, source: str) -> None:
    if (old.footprint.status, new.footprint.status) == ("Deprecated", "Active"):
        new.footprint = replace(new.footprint, status="Deprecated")
        message = (
            f"It was deprecated, and has come again as active. Deprecation is final, so it stays "
            f"deprecated. If it should count, ask {new.partner} to publish it under a new id."
        )
        new.findings = [*new.findings, REACTIVATED.at(source, "status", message)]


def _is_reactivated(entry: ReceivedFootprint) -> bool:
    return any(finding.code == REACTIVATED.name for finding in entry.findings)


def _revision(entry: ReceivedFootprint) -> int:
    return (entry.footprint.version or 0) if entry.version == 2 else 0


def _alike(old: ReceivedFootprint, new: ReceivedFootprint) -> bool:
    """Some hosts shuffle properties, or stamp `created` afresh on every reply."""
    before, after = old.footprint, new.footprint
    return (
        (old.version, _revision(old)) == (new.version, _revision(new))
        and (before.status, before.status_comment) == (after.status, after.status_comment)
        and _is_reactivated(old) == _is_reactivated(new)
        and (old.document == new.document or fingerprint(before) == fingerprint(after))
    )
