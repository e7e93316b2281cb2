"""Import: which records are ours, and storing them a batch at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import cast

from connector.home import Home
from connector.store import Transaction
from connector.store.repository import chunks
from connector.sync import codes, memos
from connector.sync.events.answering import settle_requests
from connector.sync.own.candidates import Candidate, candidate_of
from connector.sync.own.codes import OLD_COPY, STAYS_WITHDRAWN
from connector.sync.own.copies import has_written_name
from connector.sync.own.decide import Change, ImportRun, Plan
from connector.sync.own.prepare import Task, prepare
from connector.sync.own.save import save
from connector.sync.own.stored import load, load_rows
from connector.sync.reports import Report
from mapping.cdm.extras import received_key
from mapping.cdm.related import name_folded
from mapping.checking import check_record
from mapping.codes import NOT_IN_VERSION
from mapping.cores import spread
from mapping.documents import Unread
from mapping.findings import Finding
from mapping.reading import Reading, read_inputs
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
            self.edition: int | None = db.counters.get("own")
            """Of the own footprints, as this run left them. None if another run wrote meanwhile."""
        self._run = ImportRun(home.settings.mapping, number, report, on_change)
        self.report = report
        report.gains = report.gains or Counter()
        self._inactive: dict[str, Record | None] = {}
        """The keys of refused rows that are inactive, each with its row if we wrote that."""
        self._skipped: dict[str, str] = {}
        """By key, the places of other companies' rows."""
        self._our_name = name_folded(home.settings.company.name)
        self._our_ids = {urn.casefold() for urn in home.settings.company.ids}

    def take(self, records: Reading | Iterable[Record], inactive: Iterable[str] = ()) -> None:
        """An inactive row withdraws its footprint, even if the rest of it cannot be taken.

        `inactive` has more keys of such rows, from a source whose keys are surely ours.
        """
        for candidates in chunks(self._candidates(records)):
            self._take(candidates)
        self._inactive.update(dict.fromkeys(map(str.lower, inactive)))
        for keys in chunks(sorted(self._inactive)):
            with self._transaction() as db:
                plan = Plan(load_rows(db, keys), self._run, self._home.clock())
                plan.retire_inactive({key: self._inactive[key] for key in keys})
                save(db, plan, self.report)
        self._warn_of_skipped()
        if not self._dry_run:
            settle_requests(self._home)

    def retire(self, keys: Iterable[str]) -> None:
        """Deprecates the footprints of rows that were deleted. Unknown keys are passed over."""
        for chunk in chunks(key.lower() for key in keys):
            with self._transaction() as db:
                plan = Plan(load_rows(db, chunk), self._run, self._home.clock())
                plan.retire_deleted()
                save(db, plan, self.report)

    def _take(self, candidates: list[Candidate]) -> None:
        with self._transaction() as db:
            plan = Plan(load(db, candidates), self._run, self._home.clock())
            plan.take(candidates)
            save(db, plan, self.report)

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        """A dry run takes the same steps, so that it warns and counts just as the import will."""
        with self._home.store.trying() if self._dry_run else self._home.store.writing() as db:
            if db.counters.get("own") != self.edition:
                self.edition = None
            yield db
        if self.edition is not None:
            self.edition += "own" in db.changed

    def _warn_of_skipped(self) -> None:
        """A file's row of another company may be a supplier's, so it cannot withdraw ours."""
        for chunk in chunks(
            sorted(self._skipped.keys() - self._inactive.keys() - self._run.claims.keys())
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

    def _candidates(self, records: Reading | Iterable[Record]) -> Iterator[Candidate]:
        review = records.reviewer() if isinstance(records, Reading) else lambda it: it
        items = records.unread() if isinstance(records, Reading) else records
        work = partial(prepare, self._run.settings, self._home.clock())
        for item, (read, prepared) in spread(work, self._tasks(items)):
            record = item if isinstance(item, Record) else cast(Record, read)
            record.document = item.document
            reason = self._reason_to_skip(review(record))
            key = record.identity.key if record.identity else None
            if reason:
                self.report.add(reason)
                self.report.counts["skipped"] += 1
                if key and reason.code == codes.NOT_OURS.name:
                    self._skipped[key] = record.source
            elif record.footprint and prepared:
                yield candidate_of(record, record.footprint, prepared)
            else:
                self.report.add(*record.findings, *check_record(record, self._run.settings))
                self.report.counts["refused"] += 1
                if key and record.inactive:
                    self._inactive[key] = record if has_written_name(record) else None

    def _tasks(self, items: Iterable[Record | Unread]) -> Iterator[tuple[Record | Unread, Task]]:
        for some in chunks(items, 200):
            ids = list(map(_id_of, some))
            with self._home.store.reading() as db:
                found = db.sources.of_footprints(filter(None, ids))
            known = {key: (source.id, source.fingerprint) for key, source in found.items()}
            for item, key in zip(some, ids, strict=True):
                yield item, Task.of(item, known.get(key))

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
        fill_in = ""
        if record.company == "blank" and footprint:
            whose = "It names no company and may be a supplier's"
            fill_in = f' If it is ours, write "{self._ours}" as its company.'
        elif name_folded(name) == self._our_name or any(u.casefold() in self._our_ids for u in ids):
            return None
        else:
            whose = f'Its company is "{name}", and ours is "{self._ours}"'
        field = "companyName" if footprint and footprint.origin != "cdm" else "company"
        message = (
            f"{whose}, so it was skipped.{fill_in} If a supplier sent it, store it with "
            "`receive PARTNER FILE`. To publish it to our customers as ours, pass --any-company, "
            "or set any_company under [sync]."
        )
        return codes.NOT_OURS.at(record.source, field, message)

    @cached_property
    def _suppliers_keys(self) -> set[str]:
        """For rows that have lost their mark, as in a view that leaves out its column."""
        with self._home.store.reading() as db:
            return db.dataverse.created() | {received_key(*pair) for pair in db.received.ids()}

    @property
    def _ours(self) -> str:
        return self._home.settings.company.name


def _id_of(item: Record | Unread) -> str:
    if isinstance(item, Unread):
        return item.id or ""
    return item.footprint.id if item.footprint else ""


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
    """Raises `InputError`, with nothing stored, if an input cannot be read.

    Files that were imported as they are now, into the store as it is now, are not read again.
    """
    paths, settings = list(paths), settings or home.settings.mapping
    report = Report("own", every_finding)
    importer = Importer(home, report, any_company=any_company, dry_run=dry_run, on_change=on_change)
    began, files = importer.edition, memos.contents(paths)
    key = memos.digest_of("import", *map(str, paths))

    def basis() -> bytes:
        options = (vars(settings), vars(home.settings.mapping), any_company)
        return memos.digest_of(files, options, importer.edition, memos.release())

    with home.store.reading() as db:
        known = files and memos.recall(db, key, basis(), report)
    if known:
        importer.take(())
        return report
    reading = read_inputs(paths, settings)
    report.extend(reading.findings)
    importer.take(reading, reading.withdrawn)
    again = report if importer.edition == began else _next_time(report, reading.findings)
    is_steady = not dry_run and importer.edition is not None
    if again and is_steady and files and files == memos.contents(paths):
        with home.store.writing() as db:
            memos.remember(db, key, basis(), again)
    return report


def _next_time(report: Report, of_the_files: list[Finding]) -> Report | None:
    """What importing the same again would report, if that is plain without trying."""
    told_again = (NOT_IN_VERSION, codes.OLDER_VERSION, codes.OVERTAKEN, OLD_COPY, STAYS_WITHDRAWN)
    told = {code for _, code in report.finding_counts}
    if (+report.counts).keys() - {"new", "changed", "unchanged"} or not report.ok:
        return None
    if any(code.name in told for code in told_again):
        return None
    again = Report(report.name, report.every_finding, Counter({"unchanged": report.counts.total()}))
    again.extend(of_the_files)
    return again
