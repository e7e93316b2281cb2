"""`pull`, `push` and `sync`."""

import sys
import time
from typing import TYPE_CHECKING, Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, duration
from connector.errors import ConnectorError, UsageError
from connector.phrases import counted
from connector.stopping import exit_when_asked

if TYPE_CHECKING:
    from connector.sync.events.delivery import Delivery

app = typer.Typer()

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME]...", help="Partners. By default, all that have a URL."),
]
_NOBODY = "No partner has a URL. Give one with `partner add NAME --url URL`."


@app.command(rich_help_panel="Exchange")
def pull(context: typer.Context, names: Names = None, as_json: Json = False) -> None:
    """Fetch partners' footprints."""
    from connector import sync

    with terminal.working("Pulling"):
        pulled = sync.pull(open_home(context), names or (), every_finding=as_json)
    if as_json:
        terminal.out_json({"partners": [report.as_json() for report in pulled]})
    elif pulled:
        reports.show_trouble(pulled)
        reports.show_counts(pulled)
    else:
        terminal.say("There is nobody to pull: each partner lacks a URL, or has --no-pull.")
    reports.finish(all(report.ok for report in pulled))


@app.command(rich_help_panel="Exchange")
def push(
    context: typer.Context,
    names: Names = None,
    early: Annotated[
        bool, typer.Option("--now", help="Include calls that wait for their next attempt.")
    ] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Include calls that were given up.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Announce our footprints, and deliver whatever else is due."""
    from connector import sync

    with terminal.working("Delivering"):
        done = sync.push(open_home(context), names or (), early=early, retry_failed=retry_failed)
    if as_json:
        terminal.out_json({"deliveries": [delivery.as_json() for delivery in done]})
    else:
        reports.show_deliveries(done)
        if _idle(done):
            terminal.say("Nothing is due." if done else _NOBODY)
    reports.finish(all(delivery.ok for delivery in done))


@app.command("sync", rich_help_panel="Exchange")
def sync_(
    context: typer.Context,
    names: Names = None,
    every: Annotated[
        str | None, typer.Option(metavar="TIME", help="Keep running, such as every 15m.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show warnings off a terminal too.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Read the sources, push, pull, and write the destinations."""
    verbose = verbose or sys.stderr.isatty()
    if every is None:
        return reports.finish(_sync_once(context, names or [], verbose, as_json))
    interval = duration("--every", every).total_seconds()
    if not interval:
        raise UsageError("--every must be longer than 0.")
    # Unwinding loses nothing: each step is a transaction, or replaces a file in one go.
    exit_when_asked()
    first = True
    while True:
        due = time.monotonic() + interval
        try:
            _sync_once(context, names or [], verbose, as_json)
        except ConnectorError as error:
            if first:
                raise
            terminal.fail(str(error))
        first = False
        while (left := due - time.monotonic()) > 0:
            time.sleep(min(left, 0.5))  # On Windows, Ctrl+Break does not end a sleep.


def _sync_once(context: typer.Context, names: list[str], verbose: bool, as_json: bool) -> bool:
    from connector.admin.upkeep import after_sync
    from connector.home import Home
    from connector.sync import sync

    with Home.open(context.obj) as home, terminal.working("Syncing"):
        result = sync(home, names, every_finding=as_json)
        unsent = after_sync(home, result)
    for trouble in unsent:
        terminal.say(f"warning: {trouble}", "yellow")
    if as_json:
        terminal.out_json(result.as_json())
        return result.ok
    reports.show_trouble(result.reports, errors_only=not verbose)
    reports.show_deliveries(result.deliveries)
    for written in result.destinations:
        if not written.error:
            count = counted(written.counts["new"], "footprint")
            kept = f"{written.name} is up to date, with {count}."
            terminal.out(kept if written.recalled else f"Wrote {count} to {written.name}.")
    if taken := [*result.sources, *result.pulls, *(it for it in result.files if it.counts)]:
        reports.show_counts(taken, "From")
    elif home.settings.sync.drop_folder:
        terminal.out("The drop folder has nothing new.")
    elif not (result.deliveries or result.destinations or result.dataverse):
        terminal.say(f"Nothing to do: [sync] names no sources or destinations. {_NOBODY}")
    elif not (result.destinations or result.dataverse) and _idle(result.deliveries):
        terminal.out("Nothing is due, and no partner is pulled.")
    if result.dataverse:
        reports.show_counts(result.dataverse, "Into")
    return result.ok


def _idle(deliveries: list["Delivery"]) -> bool:
    return not any(d.sent or d.waiting or d.failed or d.fetched.counts for d in deliveries)
