"""Import: which records are ours, and storing them a batch at a time."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path

from connector.home import Home
from connector.store.repository import chunks
from connector.sync import codes
from connector.sync.answering import settle_requests
from connector.sync.own.decide import Candidate, Change, ImportBatch, ImportRun
from connector.sync.reports import Report
from mapping.cdm.extras import received_key
from mapping.cdm.related import folded
from mapping.changes import fingerprint
from mapping.findings import Finding
from mapping.reading import read_inputs
from mapping.record import Record
from mapping.settings import MappingSettings


class Importer:
    """One run of import. Make it before reading the source: a run that began later wins.

    Each batch is one transaction, with the events that it causes. A run that dies leaves whole
    footprints only, and the next one finishes the work.
    """

    def __init__(
        self,
        home: Home,
        report: Report,
        *,
        any_company: bool = False,
        dry_run: bool = False,
        on_change: Callable[[Change], None] | None = None,
    ) -> None:
        self._home, self._any_company, self._dry_run = home, any_company, dry_run
        with home.store.reading() if dry_run else home.store.writing() as db:
            number = db.runs.upcoming() if dry_run else db.runs.begin()
        self._run = ImportRun(home.settings.mapping, number, report, on_change)
        self.report = report
        self._inactive: set[str] = set()
        """The keys of refused rows that are inactive."""
        self._skipped: dict[str, str] = {}
        """By key, the places of other companies' rows."""
        self._our_name = folded(home.settings.company.name)
        self._our_ids = {urn.casefold() for urn in home.settings.company.ids}

    def take(self, records: Iterable[Record], inactive: Iterable[str] = ()) -> None:
        """An inactive row withdraws its footprint, even if the rest of it cannot be taken.

        `inactive` has more keys of such rows, from a source whose keys are surely ours.
        """
        for candidates in chunks(self._candidates(records)):
            self._in_a_batch(lambda batch: batch.take(candidates))  # noqa: B023
        self._inactive.update(map(str.lower, inactive))
        for keys in chunks(sorted(self._inactive)):
            self._in_a_batch(lambda batch: batch.retire_inactive(keys))  # noqa: B023
        self._warn_of_skipped()
        self._settle()

    def retire(self, keys: Iterable[str]) -> None:
        """Deprecates the footprints of rows that were deleted. Unknown keys are passed over."""
        for chunk in chunks(key.lower() for key in keys):
            self._in_a_batch(lambda batch: batch.retire(chunk))  # noqa: B023

    def _warn_of_skipped(self) -> None:
        """A file's row of another company may be a supplier's, so it cannot withdraw ours."""
        for chunk in chunks(
            sorted(self._skipped.keys() - self._inactive - self._run.claims.keys())
        ):
            with self._home.store.reading() as db:
                stored = db.sources.of_footprints(chunk)
            for key, source in stored.items():
                if source.status == "Active":
                    message = (
                        f"It was imported before, and {source.id} stays published. To withdraw "
                        "it, give the row our company again, and make it Inactive."
                    )
                    self.report.add(codes.STILL_PUBLISHED.at(self._skipped[key], "", message))

    def _in_a_batch(self, work: Callable[[ImportBatch], None]) -> None:
        store = self._home.store
        with store.reading() if self._dry_run else store.writing() as db:
            batch = ImportBatch(db, self._run, self._home.clock())
            work(batch)
            if not self._dry_run:
                batch.save()

    def _settle(self) -> None:
        if not self._dry_run:
            settle_requests(self._home)

    def _candidates(self, records: Iterable[Record]) -> Iterator[Candidate]:
        for record in records:
            key = record.identity.key if record.identity else None
            if reason := self._reason_to_skip(record):
                self.report.add(reason)
                self.report.counts["skipped"] += 1
                if key and reason.code == codes.NOT_OURS.name:
                    self._skipped[key] = record.source
            elif record.footprint is None:
                self.report.extend(record.findings)
                self.report.counts["refused"] += 1
                if key and record.inactive:
                    self._inactive.add(key)
            else:
                yield Candidate(record, record.footprint, fingerprint(record.footprint))

    def _reason_to_skip(self, record: Record) -> Finding | None:
        footprint = record.footprint
        if record.received:
            message = "It came from a partner, so it is never published as ours."
            return codes.WAS_RECEIVED.at(record.source, "origincorrelationid", message)
        if record.identity and (record.identity.key or "").lower() in self._suppliers_keys:
            message = "Its key is that of a partner's footprint, so it is never published as ours."
            return codes.WAS_RECEIVED.at(record.source, "sustainabilityproductfootprintId", message)
        # A fault in a supplier's row is not ours to mend, and must not fail every import.
        owner = (footprint.company_name, footprint.company_ids) if footprint else record.owner
        if self._any_company or owner is None or record.company in ("unit", "absent"):
            return None
        name, ids = owner
        if record.company == "blank" and footprint:
            whose = "It names no company, so it may be a supplier's"
        elif folded(name) == self._our_name or any(u.casefold() in self._our_ids for u in ids):
            return None
        else:
            whose = f'Its company is "{name}", and ours is "{self._ours}"'
        field = "companyName" if footprint and footprint.origin != "cdm" else "company"
        message = f"{whose}, so it was skipped. To publish it all the same, pass --any-company."
        return codes.NOT_OURS.at(record.source, field, message)

    @cached_property
    def _suppliers_keys(self) -> set[str]:
        """For rows that have lost their mark, as in a view that leaves out its column."""
        with self._home.store.reading() as db:
            return db.dataverse.created() | {received_key(*pair) for pair in db.received.ids()}

    @property
    def _ours(self) -> str:
        return self._home.settings.company.name


def import_files(
    home: Home,
    paths: Iterable[Path],
    *,
    settings: MappingSettings | None = None,
    any_company: bool = False,
    dry_run: bool = False,
    every_finding: bool = False,
    on_change: Callable[[Change], None] | None = None,
) -> Report:
    """Raises `InputError`, with nothing stored, if an input cannot be read."""
    report = Report("own", every_finding)
    importer = Importer(home, report, any_company=any_company, dry_run=dry_run, on_change=on_change)
    reading = read_inputs(paths, settings or home.settings.mapping)
    report.extend(reading.findings)
    importer.take(reading)
    return report
