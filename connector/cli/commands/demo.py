"""`demo`."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.inputs import DateOrder, DecimalMark, Encoding, reading_settings
from connector.errors import UsageError
from connector.phrases import counted
from mapping.errors import InputError

if TYPE_CHECKING:
    from connector.demo import Pair
    from mapping.settings import MappingSettings

app = typer.Typer()
_ROWS_SHOWN = 20
_REST = "`import FILE --dry-run --json` lists them all"


@app.command(rich_help_panel="Testing")
def demo(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Your own footprints, in place of the sample."),
    ] = None,
    console: Annotated[
        bool, typer.Option("--console", help="Keep running, and open the buyer's console.")
    ] = False,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
) -> None:
    """Run two companies on loopback, from CDM tables at one to CDM tables at the other."""
    from connector.demo import steps, two_companies

    settings = reading_settings(context.obj, encoding, decimal_mark, date_order) if files else None
    with _folder() as folder, two_companies(folder) as pair:
        inputs = files or [steps.copy_sample(pair)]
        ok = _exchange(pair, inputs, settings)
        if not files:
            _push(pair, inputs[0])
        _request(pair)
        if not files:
            _by_email(pair)
        _files(pair)
        if not files:
            _emissions(pair)
        if console:
            _console(pair)
    reports.finish(ok)


@contextmanager
def _folder() -> Iterator[Path]:
    """It stays for the user to look at, unless their files gave nothing to look at."""
    folder = Path(tempfile.mkdtemp(prefix="pact-demo-"))
    try:
        yield folder
    except (InputError, UsageError):
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _step(title: str) -> None:
    terminal.out()
    terminal.out(title, "bold cyan")


def _exchange(pair: "Pair", inputs: list[Path], settings: "MappingSettings | None") -> bool:
    from connector.demo.pair import introduce
    from connector.sync import import_files, sync
    from connector.sync.own.sharing import share

    _step(f"The supplier imports {', '.join(map(str, inputs))}")
    theirs = settings is not None
    imported = import_files(pair.supplier, inputs, settings=settings, any_company=theirs)
    reports.show_trouble([imported], errors_only=not theirs, rest=_REST)
    reports.show_counts([imported], "Footprints")
    if not imported.counts["new"]:
        raise UsageError("No footprint could be imported, so there is nothing to exchange.")
    _step(f"It shares them, and the buyer syncs from {pair.supplier.settings.host.url}")
    share(pair.supplier, "buyer", everything=True)
    introduce(pair.buyer, "supplier", pair.supplier, "buyer")
    synced = sync(pair.buyer)
    reports.show_trouble(synced.reports, errors_only=True)
    reports.show_counts(synced.pulls, "From")
    with pair.buyer.store.reading() as db:
        arrived = list(db.received.summaries())
    terminal.out()
    reports.show_footprints(arrived[:_ROWS_SHOWN], brief=True)
    if len(arrived) > _ROWS_SHOWN:
        terminal.out(f"and {len(arrived) - _ROWS_SHOWN:,} more")
    introduce(pair.supplier, "buyer", pair.buyer, "supplier")
    return imported.ok and synced.ok


def _push(pair: "Pair", export: Path) -> None:
    from connector.demo.steps import edit_and_push

    _step("The supplier edits a CDM row, and the change reaches the buyer by push")
    before, after = edit_and_push(pair, export).chain
    terminal.out(str(after.headline_change))
    terminal.out(f"{after.id} succeeds {before.id}.")


def _request(pair: "Pair") -> None:
    from connector.demo.steps import request_one

    _step("The buyer requests a footprint, and the supplier's host answers")
    request = request_one(pair)
    answer = ", ".join(request.footprint_ids or ()) or request.reason
    terminal.out(f"{request.wanted}: {request.state}. {answer}")


def _by_email(pair: "Pair") -> None:
    from connector.demo.steps import ask_by_email

    _step("A second supplier has no host, so it gets a form by e-mail, and sends it back")
    asked, received = ask_by_email(pair)
    terminal.out(f"The e-mail to {asked.supplier}, with its form: {asked.email}")
    reports.show_counts([received], "From")


def _files(pair: "Pair") -> None:
    from connector.sync import sync

    _step("The buyer has the footprints as CDM tables")
    for written in sync(pair.buyer).destinations:
        reports.show_trouble([written], errors_only=True)
        count = counted(written.counts["new"], "footprint")
        terminal.out(f"{Path(written.name).resolve()}: {count}")
    terminal.out(f"Look around: {terminal.program(pair.buyer.path)} list --from all")
    terminal.out(f"In a browser: {terminal.program(pair.buyer.path)} console")


def _emissions(pair: "Pair") -> None:
    from connector.demo.steps import all_purchases
    from connector.sync.emissions import calculate_emissions
    from mapping.emissions import Period
    from mapping.emissions.lines import rounded

    _step("The buyer multiplies its purchases of 2026 by those footprints")
    year = Period(date(2026, 1, 1), date(2027, 1, 1))
    inventory = calculate_emissions(pair.buyer, all_purchases(pair), year)
    terminal.show_findings(inventory.findings, errors_only=True)
    total = inventory.total(3)
    terminal.out(
        f"Scope 3, category 1: {rounded(total.emissions, 1):,f} kgCO2e, "
        f"from {total.covered} of {total.rows} purchases",
        "bold",
    )


def _console(pair: "Pair") -> None:
    from connector.cli.commands.console import stay_open
    from connector.console import open_console

    _step("Both hosts keep running, and this is the buyer's console")
    terminal.out(f"For the supplier's: {terminal.program(pair.supplier.path)} console")
    with open_console(pair.buyer, start="/received") as link:
        stay_open(link, launch=sys.stdout.isatty())
