"""`import`, `export`, `list` and `withdraw`."""

from itertools import islice
from typing import Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.inputs import (
    DateOrder,
    DecimalMark,
    Encoding,
    Inputs,
    Output,
    To,
    reading_settings,
)
from connector.cli.options import From, Json
from connector.phrases import counted

app = typer.Typer()
_LISTED_AT_ONCE = 2000
"""These set the widths of the columns, and the rest follow as they are read."""


@app.command("import", rich_help_panel="Footprints")
def import_(
    context: typer.Context,
    inputs: Inputs,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")
    ] = False,
    any_company: Annotated[
        bool, typer.Option("--any-company", help="Take other companies' footprints as ours too.")
    ] = False,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Store the company's own footprints. A changed one gets a successor."""
    from connector.sync import import_files

    home = open_home(context)
    with terminal.working("Importing"):
        report = import_files(
            home,
            inputs,
            settings=reading_settings(home.path, encoding, decimal_mark, date_order),
            any_company=any_company,
            dry_run=dry_run,
            every_finding=as_json,
        )
    if as_json:
        terminal.out_json(report.as_json() | {"dry_run": dry_run})
    else:
        reports.show_trouble([report])
        reports.show_counts([report], "Footprints")
        if dry_run:
            terminal.say("This was a dry run: nothing was stored.")
    reports.finish(report.ok)


@app.command(rich_help_panel="Footprints")
def export(
    context: typer.Context,
    to: To,
    partner: From = None,
    output: Output = None,
    viewer: Annotated[
        str | None,
        typer.Option("--for", metavar="PARTNER", help="Only what that partner may see. Audited."),
    ] = None,
    products: Annotated[
        list[str] | None,
        typer.Option("--product", metavar="ID", help="Only this product. May be repeated."),
    ] = None,
    active: Annotated[bool, typer.Option("--active", help="No deprecated ones.")] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="Leave out the extra columns that CDM does not define.")
    ] = False,
    as_json: Annotated[
        bool,
        typer.Option("--json", help="Print the report as JSON; to standard error without -o."),
    ] = False,
) -> None:
    """Write own footprints, or received ones, deprecated ones included."""
    from connector import sync

    report = sync.Report("export", every_finding=as_json)
    written = sync.export(
        open_home(context),
        to,
        output,
        partner=partner,
        plain=plain,
        report=report,
        viewer=viewer,
        products=products or (),
        active=active,
    )
    if as_json:
        summary = {"written": written.count, "refused": written.refused}
        terminal.out_json(summary | {"findings": report.findings}, aside=not output)
    else:
        reports.show_trouble([report])
        if output and (written.count or not written.refused):
            terminal.say(f"Wrote {counted(written.count, 'footprint')} to {output}.")
    reports.finish(not written.refused)


@app.command("list", rich_help_panel="Footprints")
def list_(context: typer.Context, partner: From = None, as_json: Json = False) -> None:
    """List own footprints, or received ones."""
    from connector.sync.exporting import partner_id_of

    with open_home(context).store.reading() as db:
        found = db.received.summaries(partner_id_of(db, partner)) if partner else db.own.summaries()
        if as_json:
            return terminal.out_json_list("footprints", found)
        summaries = list(islice(found, _LISTED_AT_ONCE))
        if summaries:
            return reports.show_footprints(summaries, rest=found)
        only_received = not partner and bool(db.received.counts())
    hint = "`pull` fetches partners' footprints." if partner else "`import FILE` stores ours."
    if only_received:
        hint += " `list --from all` shows the received ones."
    return terminal.say(f"There are none yet. {hint}")


@app.command(rich_help_panel="Footprints")
def withdraw(
    context: typer.Context,
    footprint: Annotated[str, typer.Argument(metavar="ID", help="Its id, or the start of it.")],
    purge: Annotated[bool, typer.Option("--purge", help="Also delete its contents.")] = False,
    as_json: Json = False,
) -> None:
    """Take back an own footprint. Only partners who have had it still see it, as deprecated."""
    from connector.sync.own.withdrawing import withdraw

    done = withdraw(open_home(context), footprint, purge=purge)
    return terminal.out_json(done) if as_json else terminal.out(str(done))
