"""Receive: a supplier's files are stored as if they had been pulled."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.partners import Partner
from connector.store.quarantine import FROM_A_FILE
from connector.sync.codes import GIVEN_TWICE
from connector.sync.partners import find_partner
from connector.sync.received import codes
from connector.sync.received.corrections import BySubject, Corrections, content_of
from connector.sync.received.receiving import Arrival, Receiver
from connector.sync.reports import Report
from mapping.cdm.related import name_folded
from mapping.changes import fingerprint
from mapping.checking import lacking_for_pact
from mapping.errors import InputError
from mapping.files.excel.report import for_the_sender
from mapping.files.io.sources import disk_folder, file_source
from mapping.findings import Finding, Severity
from mapping.footprint import Footprint
from mapping.reading import Reading, read_inputs
from mapping.record import READER_REVISION, Record
from mapping.settings import MappingSettings


def receive(
    home: Home,
    name: str,
    paths: Sequence[Path],
    *,
    settings: MappingSettings | None = None,
    dry_run: bool = False,
    every_finding: bool = False,
    on_record: Callable[[Record], None] | None = None,
) -> Report:
    """In the order given, so a later file corrects an earlier one. Raises `InputError`.

    `on_record` is given each record that arrived, usable or not.
    """
    with home.store.reading() as db:
        partner = find_partner(db, name)
    report = Report(partner.name, every_finding)
    inbox = FileInbox(home, partner, report, settings)
    try:
        sets = [inbox.read([path]) for path in paths]
    except InputError:
        # Tables that look each other up mean nothing alone.
        sets = [inbox.read(paths)]
    with home.store.trying() if dry_run else home.store.writing() as db:
        for files, reading in sets:
            for arrival in inbox.store(db, files, reading):
                if on_record:
                    on_record(arrival.record)
    return report


def for_its_sender(report: Report) -> Iterator[Finding]:
    """What the supplier can mend. Another company's name is no business of this one's."""
    for finding in report.findings:
        if finding.code != codes.OTHER_COMPANY.name and finding.severity is not Severity.NOTE:
            yield for_the_sender(finding)


def contents_of(paths: Sequence[Path]) -> dict[str, bytes]:
    """Each file's bytes, by its name without the folders above."""
    files = {}
    for path in paths:
        if not path.exists() or not (path.is_file() or path.is_dir()):
            raise InputError(f"{path}: there is no such file. What a supplier sent must be a file.")
        sources = disk_folder(path).values() if path.is_dir() else [file_source(path)]
        for source in sources:
            with source.open() as stream:
                inner = f"{path.name}/{source.path}" if path.is_dir() else path.name
                files[inner] = stream.read()
    return files


class FileInbox:
    """One partner's files in one run."""

    def __init__(
        self, home: Home, partner: Partner, report: Report, settings: MappingSettings | None = None
    ) -> None:
        self._home, self._partner, self._report = home, partner, report
        self._settings = (settings or home.settings.mapping).for_suppliers(partner.name)
        self._receiver = Receiver(home, partner, report, calls=False)
        reader = (version("pact-connector"), READER_REVISION, self._settings.model_dump_json())
        self._reading = hashlib.sha256(repr(reader).encode()).hexdigest()[:16]

    def has_read(self, db: Transaction, files: dict[str, bytes]) -> bool:
        """Whether reading them again could not give anything else."""
        readings = (db.received.reading_of(self._partner.id, it) for it in files.values())
        return all(reading == self._reading for reading in readings)

    def read(self, paths: Sequence[Path]) -> tuple[dict[str, bytes], Reading]:
        within = paths[0].parent if len({path.parent for path in paths}) == 1 else None
        return contents_of(paths), read_inputs(paths, self._settings, within=within)

    def store(self, db: Transaction, files: dict[str, bytes], reading: Reading) -> list[Arrival]:
        partner, now = self._partner, self._home.clock().replace(microsecond=0)
        new = {n: it for n, it in files.items() if db.received.reading_of(partner.id, it) is None}
        self._report.extend(reading.findings)
        corrections = Corrections(partner.name, db.received.footprints(partner.id))
        records = list(self._answered(reading))
        _refuse_rivals(records)
        self._check_company(records, corrections)
        arrivals = []
        for record in records:
            if (footprint := record.footprint) is None:
                about = record.once_mended.product_ids[0] if record.once_mended else None
                if new:
                    arrivals.append(Arrival(about, 3, record, from_file=True))
                else:
                    self._report.extend(record.findings)
                    self._report.counts["refused"] += 1
                continue
            if not record.keyed:
                record.footprint = corrections.settled(footprint, now, is_old_file=not new)
            elif not new and self._was_stored(db, footprint):
                record.footprint = None
            if record.footprint is None:
                self._report.counts["unchanged"] += 1
                continue
            if record.identity and (lacking := lacking_for_pact(footprint, self._settings)):
                message = (
                    f"It counts as it is. To be a whole PACT footprint, it also needs: {lacking}."
                )
                record.findings.append(codes.PACT_NEEDS.at(record.source, "", message))
            arrivals.append(Arrival(record.footprint.id, footprint.follows, record, from_file=True))
        self._clear_mended(db, arrivals)
        self._receiver.store(db, arrivals, v3_lacks_them=True)
        for name, content in files.items():
            db.received.keep_file(partner.id, name, content, self._reading, now)
        for name, content in new.items():
            detail = f"{name}, SHA-256 {hashlib.sha256(content).hexdigest()}"
            db.audit.add(AuditEntry(now, "file-received", partner.id, detail))
        return arrivals

    def _answered(self, reading: Reading) -> Iterator[Record]:
        for record in reading.without_rivals():
            if record.unanswered:
                message = "It has no figure, so the part is still open."
                self._report.add(codes.UNANSWERED.at(record.source, "", message))
                self._report.counts["skipped"] += 1
            else:
                yield record

    def _was_stored(self, db: Transaction, footprint: Footprint) -> bool:
        entry = db.received.by_ids(self._partner.id, [footprint.id]).get(footprint.id)
        states = db.received.states(entry.seq) if entry else ()
        return any(fingerprint(state.footprint) == fingerprint(footprint) for state in states)

    def _check_company(self, records: list[Record], stored: Corrections) -> None:
        """A file that was saved under the wrong supplier would count for the wrong parts."""
        own = name_folded(self._partner.name)
        known = {key: name for key, name in stored.companies.items() if key != own}
        told = {own, *known}
        for record in records:
            name = record.footprint.company_name if record.footprint else self._partner.name
            is_us = self._home.settings.mapping.is_ours(name)
            if name_folded(name) not in told and (stored.companies or is_us):
                told.add(name_folded(name))
                earlier = next(iter(known.values()), self._partner.name)
                whose = "which is ours" if is_us else f'and its earlier footprints name "{earlier}"'
                message = f'It names the company "{name}", {whose}. Check whose file it is.'
                record.findings.append(codes.OTHER_COMPANY.at(record.source, "", message))

    def _clear_mended(self, db: Transaction, arrivals: list[Arrival]) -> None:
        usable = (arrival.record.footprint for arrival in arrivals if arrival.record.footprint)
        mended = {urn for footprint in usable for urn in footprint.product_ids}
        held = db.quarantine.digests(self._partner.id).items()
        # Of one that names no product, the next usable file is taken to be the correction.
        cleared = (
            key
            for key, (about, route) in held
            if route == FROM_A_FILE and mended and (about is None or about in mended)
        )
        db.quarantine.clear(self._partner.id, cleared, self._home.clock())


def _refuse_rivals(records: list[Record]) -> None:
    """Nothing says which of two rows for one product, place and period is right."""
    rows = [(it, it.footprint) for it in records if it.footprint and not it.keyed]
    subjects = BySubject(footprint for _, footprint in rows)
    sources = {id(footprint): record.source for record, footprint in rows}
    for record, footprint in rows:
        alike = (other for other in subjects.like(footprint) if other is not footprint)
        if rival := next((it for it in alike if content_of(it) != content_of(footprint)), None):
            message = (
                f"{sources[id(rival)]} has the same product, place and period, but other values, "
                "so neither was taken. Remove one."
            )
            record.findings.append(GIVEN_TWICE.at(record.source, "", message))
            record.footprint, record.once_mended = None, replace(footprint)
