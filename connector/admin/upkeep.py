"""What follows each run of the scheduled job."""

import hashlib
from collections.abc import Iterator

from connector.admin.concerns import STEP, Concern
from connector.admin.notices import notify
from connector.admin.pruning import prune
from connector.home import Home
from connector.sync.job import SyncResult
from connector.sync.received.codes import STRAY_FILE
from mapping.findings import errors


def after_sync(home: Home, result: SyncResult) -> list[str]:
    """Returns why any notice could not be sent, which fails no run."""
    troubles = notify(home, [*_failed_steps(result), *_of_files(result), *_own_jumps(home, result)])
    if retention := home.settings.sync.retention:
        prune(home, home.clock() - retention)
    return troubles


def _failed_steps(result: SyncResult) -> Iterator[Concern]:
    steps = [
        *((f"Reading the source {it.name}", it) for it in result.sources),
        *((f"Writing {it.name}", it) for it in (*result.destinations, *result.dataverse)),
    ]
    for step, report in steps:
        if not report.ok:
            first = next(map(str, errors(report.findings)), "")
            cause = report.error or f"Some of it was refused. {first[:300]} Run `sync` to see all."
            said = "Importing our own footprints" if report.name == "own" else step
            yield Concern(_key(step), f"{said} failed: {cause}", f"{said} no longer fails.")


def _of_files(result: SyncResult) -> Iterator[Concern]:
    """A file is received once, so a refused row does not come again, mended or not."""
    for report in result.files:
        strays = (it for it in report.findings if it.code == STRAY_FILE.name)
        for trouble in filter(None, (report.error, *errors(report.findings), *strays)):
            text = f"The drop folder needs a look ({report.name}). {trouble}"
            yield Concern(_key(text), text, "")


def _own_jumps(home: Home, result: SyncResult) -> Iterator[Concern]:
    """Else a customer would hear of our slip before we do."""
    for report in result.sources:
        for change in () if report.recalled else report.headline_changes:
            if change.percent is None or abs(change.percent) > home.settings.review.change_percent:
                yield Concern(
                    _key(change.id), f"A figure of ours changed, and is published. {change}", ""
                )


def _key(matter: str) -> str:
    return STEP + hashlib.sha256(matter.encode(errors="replace")).hexdigest()[:16]
