"""`receive` and `review`."""

from pathlib import Path
from typing import Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.inputs import (
    DateOrder,
    DecimalMark,
    Encoding,
    Inputs,
    check_report,
    reading_settings,
)
from connector.cli.options import Json

app = typer.Typer()
review = typer.Typer(no_args_is_help=True, help="Decide on received footprints that look wrong.")

Id = Annotated[str, typer.Argument(metavar="ID", help="The footprint's id, or its start.")]
Sender = Annotated[
    str | None, typer.Option("--from", metavar="PARTNER", help="If two partners sent that id.")
]


@app.command(rich_help_panel="Suppliers")
def receive(
    context: typer.Context,
    partner: Annotated[str, typer.Argument(metavar="PARTNER", help="Who sent them.")],
    inputs: Inputs,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")
    ] = False,
    report_file: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE.xlsx", help="Write the findings, to send back."),
    ] = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Store a supplier's files as footprints received from it. They are never served."""
    from connector.sync.received.files import for_its_sender, receive
    from mapping.files.excel.report import write_report

    check_report(report_file, inputs)
    home = open_home(context)
    settings = reading_settings(home.path, encoding, decimal_mark, date_order)
    every = as_json or bool(report_file)
    with terminal.working("Receiving"):
        report = receive(
            home, partner, inputs, settings=settings, dry_run=dry_run, every_finding=every
        )
    if report_file:
        write_report(for_its_sender(report), report_file, inputs)
        terminal.say(f"Wrote {report_file}.")
    if as_json:
        terminal.out_json(report.as_json() | {"dry_run": dry_run})
    else:
        reports.show_trouble([report])
        reports.show_counts([report], "From")
        if dry_run:
            terminal.say("This was a dry run: nothing was stored.")
    reports.finish(report.ok)


app.add_typer(review, name="review", rich_help_panel="Suppliers")


@review.command("list")
def list_(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Include rejected ones.")] = False,
    as_json: Json = False,
) -> None:
    """List the flagged footprints that wait for a decision."""
    from connector.sync.received.review import flagged

    home = open_home(context)
    with home.store.reading() as db:
        found = flagged(home, db, rejected_too=everything)
    if as_json:
        return terminal.out_json({"footprints": found})
    for each in found:
        state = (
            "rejected" if each.state == "rejected" else "held" if each.held else "counts already"
        )
        terminal.out(f"{each.id}  {each.partner}: {each.product} ({state})", "bold")
        for reason in each.reasons:
            terminal.out(f"  {reason}")
    hint = "Decide with `review accept ID` or `review reject ID --reason TEXT`."
    return terminal.say(hint if found else "No footprint waits for a decision.")


@review.command()
def accept(context: typer.Context, footprint_id: Id, partner: Sender = None) -> None:
    """Take a flagged footprint as right."""
    from connector.sync.received.review import accept

    entry = accept(open_home(context), footprint_id, partner)
    terminal.say(f"Accepted {entry.footprint.id} from {entry.partner}.")


@review.command()
def reject(
    context: typer.Context,
    footprint_id: Id,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="The supplier will read it.")],
    partner: Sender = None,
) -> None:
    """Keep a footprint out of destinations and totals, and print a text for its supplier."""
    from connector.sync.received.review import reject

    for line in reject(open_home(context), footprint_id, reason, partner).split("\n"):
        terminal.out(line)
    terminal.say("The footprint is kept, and counts nowhere. Send the text to the supplier.")
