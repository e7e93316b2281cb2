"""What follows each run of the scheduled job."""

import hashlib
from collections.abc import Iterator

from connector.admin.concerns import STEP, Concern
from connector.admin.notices import notify
from connector.admin.pruning import prune
from connector.home import Home
from connector.sync.job import SyncResult


def after_sync(home: Home, result: SyncResult) -> list[str]:
    """Returns why any notice could not be sent, which fails no run."""
    troubles = notify(home, list(_failed_steps(result)))
    if retention := home.settings.sync.retention:
        prune(home, home.clock() - retention)
    return troubles


def _failed_steps(result: SyncResult) -> Iterator[Concern]:
    steps = [
        *((f"Reading the source {it.name}", it) for it in result.sources),
        *((f"Writing {it.name}", it) for it in (*result.destinations, *result.dataverse)),
        *((f"Receiving files of {it.name}", it) for it in result.files),
    ]
    for step, report in steps:
        if not report.ok:
            cause = report.error or "Some of it was refused. Run `sync` to see what."
            key = STEP + hashlib.sha256(step.encode(errors="replace")).hexdigest()[:16]
            # A file is received once, so its refusal does not come again, mended or not.
            ending = "" if any(report is it for it in result.files) else f"{step} no longer fails."
            yield Concern(key, f"{step} failed: {cause}", ending)
