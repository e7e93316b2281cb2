"""After an upgrade: reads the kept documents again, with the reader that has come with it.

Each batch is read outside the write lock, and stored in one transaction with the mark that it is
done. So a process that is killed loses one batch's work, and two processes never report one
document twice.
"""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from connector.client.listing import listed
from connector.home import Home
from connector.phrases import counted
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.encoding import encode_footprint
from connector.store.own import OwnFootprint
from connector.store.partners import Partner
from connector.store.quarantine import Quarantined
from connector.store.received import ReceivedFootprint
from connector.sync.codes import ALTERED, GIVEN_TWICE
from connector.sync.received import codes
from connector.sync.received.receiving import Arrival, Receiver
from connector.sync.received.superseding import supersede
from connector.sync.reports import Report
from mapping.changes import differences, fingerprint, headline_change
from mapping.codes import DEFAULT_USED
from mapping.documents import read_document
from mapping.findings import Finding, errors
from mapping.footprint import FIELDS, SPELLINGS, Footprint

_log = logging.getLogger("connector.upgrade")
_BATCH = 200
_TOLD_OF_EACH_KIND = 20
_OF_THE_EXCHANGE = (ALTERED.name, codes.REACTIVATED.name, codes.REREAD.name)
"""Findings about how a footprint came, which reading its document does not give again."""
_PERIODS = ("reference_start", "reference_end", "validity_start", "validity_end")
_SUMS = {
    "own": "{} of our own: misread, and served so until the next import",
    "corrected": "{} from partners: put right",
    "unreadable": "{} from partners: in doubt",
    "released": "{} from partners: taken out of quarantine",
}


def reread(home: Home) -> None:
    """Logs a warning for each footprint that reads differently. `status` shows them too."""
    run = _Rereading(home)
    # The quarantine comes last, so that what leaves it is compared with corrected figures.
    for batch in (run.own, run.received, run.quarantined):
        while batch():
            run.tell()
    if run.counts:
        sums = (_SUMS[kind].format(counted(n, "footprint")) for kind, n in run.counts.items())
        _log.warning("The stored documents were read again. %s. See `status`.", "; ".join(sums))


class _Rereading:
    """Each of the three kinds of batch returns False if there was nothing left."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self.counts: Counter[str] = Counter()
        self._untold: list[tuple[str, str]] = []

    def tell(self) -> None:
        """Once the batch is committed."""
        for kind, text in self._untold:
            self.counts[kind] += 1
            if self.counts[kind] <= _TOLD_OF_EACH_KIND:
                _log.warning("%s", text)
        self._untold.clear()

    def own(self) -> bool:
        with self._home.store.reading() as db:
            stale = db.readings.stale("own", _BATCH)
            entries = db.own.by_ids(key or "" for _, key, _ in stale).values()
        if not stale:
            return False
        faults = [(entry, fault) for entry in entries if (fault := self._own_fault(entry))]
        with self._home.store.writing() as db:
            claimed = db.readings.claim("own", [seq for seq, _, _ in stale])
            for entry, fault in faults:
                if entry.seq in claimed:
                    self._flag_own(db, entry, fault)
        return True

    def _own_fault(self, entry: OwnFootprint) -> str | None:
        """A table's row is left alone: how it reads depends on a file that is not kept."""
        stored = entry.footprint
        if stored.origin == "cdm" or stored.status != "Active":
            return None
        record = read_document(entry.document, entry.source, self._home.settings.mapping)
        # `[mapping.defaults]` may have changed since the import, and that is no misreading.
        findings = (*entry.findings, *record.findings)
        filled = {f.field for f in findings if f.code == DEFAULT_USED.name}
        if record.footprint is None:
            fault = next((f for f in errors(record.findings) if f.field not in filled), None)
            return f"Its document is not usable. {_in_words(fault)}" if fault else None
        names = (name for name, spelled in SPELLINGS[stored.origin].items() if spelled in filled)
        as_imported = {name: getattr(stored, name) for name in names}
        fresh = replace(record.footprint, preceding_ids=stored.preceding_ids, **as_imported)
        # Only what the next import takes for a change can be put right by it.
        return (
            None if fingerprint(fresh) == fingerprint(stored) else _change_in_words(stored, fresh)
        )

    def _flag_own(self, db: Transaction, entry: OwnFootprint, fault: str) -> None:
        key = entry.footprint.id
        message = (
            f"An earlier release misread it, and it is still served so. {fault} Import its file "
            f"again to publish a successor. If the file is gone, `show {key} --document` prints it."
        )
        kept = (finding for finding in entry.findings if finding.code != codes.MISREAD.name)
        db.readings.set_own_findings(
            entry.seq, [*kept, codes.MISREAD.at(entry.source, "", message)]
        )
        db.readings.flag("own", entry.seq)
        db.audit.add(
            AuditEntry(self._home.clock(), "misread", None, f"{key}: {fault}", [entry.seq])
        )
        self._untold.append(("own", f"Our footprint {key}: {message}"))

    def received(self) -> bool:
        with self._home.store.reading() as db:
            stale = db.readings.stale("received", _BATCH)
            work = [
                (partner, db.received.by_ids(partner.id, (key or "" for _, key in rows)).values())
                for partner, rows in _by_partner(db, stale)
            ]
        for partner, entries in work:
            receiver = Receiver(self._home, partner, Report(partner.name), calls=False)
            read = [
                (e, receiver.read(listed(e.document), e.version))
                for e in entries
                if e.footprint.origin != "cdm"
            ]
            with self._home.store.writing() as db:
                claimed = db.readings.claim("received", [entry.seq for entry in entries])
                read = [(entry, arrival) for entry, arrival in read if entry.seq in claimed]
                for entry, arrival in read:
                    self._put_right(db, partner, entry, arrival)
                for circle in supersede(db, partner, [entry.footprint for entry, _ in read]):
                    _log.warning("%s", circle)
            self.tell()
        return bool(stale)

    def _put_right(
        self, db: Transaction, partner: Partner, old: ReceivedFootprint, arrival: Arrival
    ) -> None:
        record, now, key = arrival.record, self._home.clock(), old.footprint.id
        if record.footprint is None:
            message = (
                "An earlier release took it, but its document is not usable. "
                f"{_in_words(errors(record.findings)[0])} It still counts as it was read then. "
                f"Ask {partner.name} for a corrected footprint."
            )
            findings = [f for f in old.findings if f.code != codes.MISREAD.name]
            findings.append(codes.MISREAD.at(record.source, "", message))
            db.received.refresh(replace(old, findings=findings))
            db.readings.flag("received", old.seq)
            db.audit.add(AuditEntry(now, "misread", partner.id, f"{key}: {message}", subject=key))
            self._untold.append(("unreadable", f"{record.source}: {message}"))
            return
        footprint = replace(record.footprint, status=old.footprint.status)
        findings = [*record.findings, *(f for f in old.findings if f.code in _OF_THE_EXCHANGE)]
        new = replace(old, footprint=footprint, findings=findings)
        change = _change_in_words(old.footprint, footprint, _moved_days(old.footprint, footprint))
        if change is None:
            if _as_stored(new) != _as_stored(old):
                db.received.refresh(new)
            return
        message = f"An earlier release misread it, and it was read again. {change}"
        findings.append(codes.REREAD.at(record.source, "", message))
        db.received.save(partner.id, [replace(new, state=old.state + 1, stored_at=now)])
        db.audit.add(AuditEntry(now, "reread", partner.id, f"{key}: {message}", subject=key))
        if headline := headline_change(old.footprint, footprint):
            db.audit.add(
                AuditEntry(now, "figure-changed", partner.id, f"{headline} [{key}]", subject=key)
            )
        self._untold.append(("corrected", f"{record.source}: {message}"))

    def quarantined(self) -> bool:
        with self._home.store.reading() as db:
            stale = db.readings.stale("quarantine", _BATCH)
            work = [
                (partner, [held for number, _ in rows if (held := db.quarantine.get(number))])
                for partner, rows in _by_partner(db, stale)
            ]
        for partner, entries in work:
            receiver = Receiver(self._home, partner, Report(partner.name), calls=False)
            read = [
                (held, receiver.read(listed(held.document), held.version))
                for held in entries
                if held.version and _waits_for_a_better_reader(held)
            ]
            with self._home.store.writing() as db:
                claimed = db.readings.claim("quarantine", [held.id for held in entries])
                for held, arrival in read:
                    if held.id in claimed:
                        self._release(db, receiver, partner, held, arrival)
            self.tell()
        return bool(stale)

    def _release(
        self,
        db: Transaction,
        receiver: Receiver,
        partner: Partner,
        held: Quarantined,
        arrival: Arrival,
    ) -> None:
        record, now = arrival.record, self._home.clock()
        if record.footprint is None:
            db.quarantine.set_findings(held.id, record.findings)
            return
        key = record.footprint.id
        stored = db.received.by_ids(partner.id, [key]).get(key)
        # Which of the two came later is not recorded, and a wrong guess lasts until the next pull.
        if stored and stored.version == held.version and stored.fetched_at > held.stored_at:
            return
        receiver.store(db, [arrival])
        db.quarantine.clear(partner.id, [held.digest], now)
        message = "An earlier release could not read it. It was taken out of quarantine."
        db.audit.add(AuditEntry(now, "reread", partner.id, f"{key}: {message}", subject=key))
        self._untold.append(("released", f"{record.source}: {message}"))


def _by_partner(
    db: Transaction, stale: list[tuple[int, str | None, int | None]]
) -> list[tuple[Partner, list[tuple[int, str | None]]]]:
    return [
        (db.partners.get(partner_id), [(key, named) for key, named, _ in rows])
        for partner_id, rows in groupby(sorted(stale, key=_partner_of), _partner_of)
    ]


def _partner_of(row: tuple[int, str | None, int | None]) -> int:
    return row[2] or 0


def _waits_for_a_better_reader(held: Quarantined) -> bool:
    """Not one that the partner has mended or withdrawn, nor the second of two under one id."""
    return not held.cleared_at and all(f.code != GIVEN_TWICE.name for f in held.findings)


def _as_stored(entry: ReceivedFootprint) -> tuple[bytes, list[Finding]]:
    """Footprints that are equal may differ in what else they keep, such as time zones."""
    return encode_footprint(entry.footprint), list(entry.findings)


def _moved_days(before: Footprint, after: Footprint) -> list[str]:
    """The same moment may fall on another day, and a day is all that CDM keeps."""
    return [
        f"the day of {field.v3}"
        for field in FIELDS
        if field.name in _PERIODS
        and (moment := getattr(after, field.name))
        and before.local(moment).date() != after.local(moment).date()
    ]


def _change_in_words(before: Footprint, after: Footprint, more: Sequence[str] = ()) -> str | None:
    fields = [*(difference.field for difference in differences(before, after)), *more]
    if not fields:
        return None
    headline = headline_change(before, after)
    figure = f"{headline}. " if headline else ""
    return f"{figure}The difference is in {', '.join(fields)}."


def _in_words(error: Finding) -> str:
    return str(replace(error, source=""))
