"""`emissions`: CO2e totals from fuel use and purchases."""

from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.inputs import (
    DateOrder,
    DecimalMark,
    Encoding,
    reading_settings,
)
from connector.cli.options import Json
from connector.errors import UsageError
from connector.phrases import quoted
from mapping.files.types import TABLE_ENDINGS
from mapping.findings import Severity

app = typer.Typer()


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date such as 2025-01-01.") from None


@app.command(rich_help_panel="Files")
def emissions(
    context: typer.Context,
    start: Annotated[date, typer.Option(parser=_day, metavar="DATE", help="The first day.")],
    end: Annotated[date, typer.Option(parser=_day, metavar="DATE", help="The day after the last.")],
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="INPUT...",
            help="Fuel use with its factors, and purchases, as files, folders or zips of tables.",
            show_default=False,
        ),
    ] = None,
    dataverse: Annotated[
        bool,
        typer.Option("--dataverse", help="Also read the live tables. Nothing is written there."),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help=f"Write the CDM rows, as {', '.join(TABLE_ENDINGS)}.",
        ),
    ] = None,
    details: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write each row with its factor or footprint: .xlsx or .csv."
        ),
    ] = None,
    uncovered: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the products that lack a footprint, for `request`."
        ),
    ] = None,
    footprints: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Suppliers' footprints that came as files. Repeatable."),
    ] = None,
    factors: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own factors, for purchases with no footprint."),
    ] = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Total Scope 1 and Scope 3 emissions from fuel use, purchases and received footprints."""
    from connector.cli.emissions_report import show_inventory
    from connector.home import Home
    from connector.settings.loading import FILE_NAME
    from connector.sync.dataverse.exchange import activity
    from connector.sync.emissions import calculate_emissions
    from mapping.emissions import Period
    from mapping.emissions.side_files import write_details, write_uncovered
    from mapping.files import write_tables
    from mapping.writing import check_destination

    if not (inputs := inputs or []) and not dataverse:
        raise UsageError("Name the files of fuel use and purchases, or pass --dataverse.")
    if str(output) == "-":
        output, as_json = None, True
    period = Period(start, end)
    check_destination("cdm", output)
    _check_outputs(
        [path for path in (output, details, uncovered) if path],
        [*inputs, *(footprints or ()), *filter(None, [factors])],
    )
    if details and details.suffix.lower() not in (".csv", ".xlsx"):
        raise UsageError(
            f"{details}: the details are a workbook or CSV, so the name must end in .xlsx or .csv."
        )
    mapping = reading_settings(context.obj, encoding, decimal_mark, date_order)
    has_home = dataverse or (context.obj / FILE_NAME).exists()
    with (
        Home.open(context.obj) if has_home else nullcontext() as home,
        terminal.working("Calculating"),
    ):
        inventory = calculate_emissions(
            home,
            inputs,
            period,
            footprints=footprints or (),
            mapping=mapping,
            factors=factors,
            sheets=activity(home) if home and dataverse else (),
        )
    failed = any(finding.severity is Severity.ERROR for finding in inventory.findings)
    # An empty table would take the place of the last good one.
    if output and (inventory.rows or not failed):
        write_tables(inventory.tables, output)
        terminal.say(f"Wrote {output}.")
    if details:
        write_details(inventory, details)
    if uncovered:
        write_uncovered(inventory, uncovered)
    if as_json:
        terminal.out_json(inventory.as_json())
    else:
        show_inventory(inventory)
    terminal.show_findings(inventory.findings, errors_only=as_json)
    if inventory.uncovered and not as_json:
        first = "" if uncovered else "add --uncovered FILE, then "
        terminal.say(
            f"Products to request: {len(inventory.uncovered):,}. With a parts list, "
            f"`parts request` asks every supplier. To ask one host, {first}run "
            f"`request NAME --products-file {quoted(uncovered or 'FILE')}`."
        )
    if failed:
        raise typer.Exit(1)


def _check_outputs(outputs: list[Path], inputs: list[Path]) -> None:
    from mapping.files.cdm_folder.guard import refuse_to_overwrite

    for path in outputs:
        refuse_to_overwrite(path, inputs)
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise UsageError("--output, --details and --uncovered must each name a file of its own.")
