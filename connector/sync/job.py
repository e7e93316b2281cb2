"""`sync`: read the sources, push, pull, and write the destinations.

Two runs may overlap. Every step is a transaction or an atomic replacement of a file, and none
overwrites what a later run stored.
"""

import glob
import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from connector.errors import SettingsError, UsageError
from connector.home import Home
from connector.settings.sections import Destination
from connector.store.partners import Partner
from connector.sync import memos
from connector.sync.dataverse.steps import SyncSteps
from connector.sync.events.answering import settle_requests
from connector.sync.events.delivery import Delivery, deliver
from connector.sync.exporting import export
from connector.sync.own.importing import import_files
from connector.sync.partners import chosen_partners, seconds, side_by_side
from connector.sync.received.drop_folder import receive_dropped
from connector.sync.received.pulling import pull_partner
from connector.sync.reports import Report
from mapping.errors import InputError


@dataclass
class SyncResult:
    sources: list[Report] = field(default_factory=list)
    deliveries: list[Delivery] = field(default_factory=list)
    pulls: list[Report] = field(default_factory=list)
    destinations: list[Report] = field(default_factory=list)
    """What was written counts as `new`."""
    dataverse: list[Report] = field(default_factory=list)
    """The writing, if it is set. The reading is among the sources."""
    files: list[Report] = field(default_factory=list)
    """What was new in the drop folder."""

    @property
    def reports(self) -> list[Report]:
        return [*self.sources, *self.pulls, *self.files, *self.destinations, *self.dataverse]

    @property
    def ok(self) -> bool:
        return all(report.ok for report in self.reports) and all(d.ok for d in self.deliveries)

    def as_json(self) -> dict[str, Any]:
        return {
            "sources": [report.as_json() for report in self.sources],
            "deliveries": [delivery.as_json() for delivery in self.deliveries],
            "partners": [report.as_json() for report in self.pulls],
            "files": [report.as_json() for report in self.files],
            "dataverse": self.dataverse[0].as_json() if self.dataverse else None,
            "destinations": [
                {"path": report.name, "written": report.counts["new"]}
                | {"refused": report.counts["refused"], "error": report.error}
                | {"findings": report.findings}
                for report in self.destinations
            ],
        }


def sync(home: Home, names: Sequence[str] = (), *, every_finding: bool = False) -> SyncResult:
    """A step that fails is reported, and the others still run."""
    with closing(SyncSteps(home, every_finding)) as dataverse:
        return _sync(home, names, every_finding, dataverse)


def _sync(
    home: Home, names: Sequence[str], every_finding: bool, dataverse: SyncSteps
) -> SyncResult:
    partners, settings = chosen_partners(home, names), home.settings.sync
    _keep_apart(home)
    result = SyncResult()
    if settings.sources:
        result.sources.append(_read_sources(home, every_finding))
    result.sources += dataverse.read()
    settle_requests(home)

    def exchange(partner: Partner) -> tuple[Delivery, Report | None]:
        allowed = settings.partner_time.total_seconds()
        deadline = seconds(home) + allowed
        # Slow deliveries must leave time for the pull.
        first = deadline - allowed / 2 if partner.pulls else deadline
        delivery = deliver(home, partner, fetches=False, deadline=first)
        report = pull_partner(home, partner, every_finding, deadline) if partner.pulls else None
        if delivery.waiting and not delivery.error and not (report and report.error):
            # What the partner announced has mostly come with the pull.
            sent, delivery = delivery.sent, deliver(home, partner, deadline=deadline)
            delivery.sent += sent
        return delivery, report

    for delivery, report in side_by_side(exchange, partners):
        result.deliveries.append(delivery)
        result.pulls += [report] if report else []
    if settings.drop_folder:
        result.files = receive_dropped(home, _located(home, settings.drop_folder), every_finding)
    result.destinations += (_write(home, place, every_finding) for place in settings.destinations)
    result.dataverse += dataverse.write()
    return result


def _keep_apart(home: Home) -> None:
    """Else a source would be overwritten, or suppliers' footprints be read back as our own."""
    settings = home.settings.sync
    places = [("destination", it.path) for it in settings.destinations]
    pairs = [*product(settings.sources, places)]
    if drop := settings.drop_folder:
        pairs += [*product([drop], places), *product(settings.sources, [("drop folder", drop)])]
    for source, (kind, path) in pairs:
        read, written = (_located(home, text).resolve() for text in (source, path))
        matched = any(place.match(str(read)) for place in (written, *written.parents))
        if matched or written.is_relative_to(read) or read.is_relative_to(written):
            raise SettingsError(
                f'[sync]: the {kind} "{path}" overlaps the source "{source}". '
                "Keep received footprints somewhere else."
            )


def _located(home: Home, text: str) -> Path:
    return home.path / Path(text).expanduser()


def _read_sources(home: Home, every_finding: bool) -> Report:
    settings = home.settings.sync
    try:
        paths = [path for source in settings.sources for path in _paths(home, source)]
        return import_files(
            home, paths, any_company=settings.any_company, every_finding=every_finding
        )
    except InputError as error:
        return Report("own", error=str(error))


def _paths(home: Home, source: str) -> list[Path]:
    path = _located(home, source)
    if path.exists() or not glob.has_magic(source):
        return [path]
    found = sorted(glob.glob(str(Path(source).expanduser()), root_dir=home.path))  # noqa: PTH207
    # Excel keeps a lock file beside a workbook that is open.
    paths = [home.path / name for name in found if not Path(name).name.startswith("~$")]
    if not paths:
        raise InputError(f"[sync] sources: no file matches {path}.")
    return paths


def _write(home: Home, destination: Destination, every_finding: bool) -> Report:
    """Unless the file is what an earlier run made of the same footprints and settings."""
    path = _located(home, destination.path)
    shown = Path(os.path.normpath(path))
    name = str(shown if shown.resolve() == path.resolve() else path)
    report, key = Report(name, every_finding), memos.digest_of("destination", str(path))
    options = (destination, vars(home.settings.mapping), home.settings.review.hold, memos.release())
    there = memos.contents([path])
    with home.store.reading() as db:
        # Read before the export, so that what is stored meanwhile is written by the next run.
        source, writings = (options, db.counters.get("received")), db.counters.get("writings")
        if there and memos.recall(db, key, memos.digest_of(source, there), report):
            return report
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        written = export(
            home,
            destination.to,
            path,
            partner=destination.partner,
            plain=destination.plain,
            report=report,
        )
    except (InputError, UsageError, OSError) as error:
        report.error = str(error)
    else:
        report.counts.update({"new": written.count, "refused": written.refused})
    there = None if report.error else memos.contents([path])
    with home.store.writing() as db:
        # Of two runs that overlap, neither can tell whose file it is that it finds there.
        alone = db.counters.get("writings") == writings
        db.counters.set("writings", db.counters.get("writings") + 1)
        basis = memos.digest_of(source, there) if there and alone else b""
        memos.remember(db, key, basis, report)
    return report
