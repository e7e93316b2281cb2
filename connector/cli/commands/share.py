"""`share` and `unshare`."""

from typing import Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, Name
from connector.phrases import counted

app = typer.Typer()


@app.command(
    "unshare", rich_help_panel="Partners", help="End a share. With --all, end every share."
)
@app.command("share", rich_help_panel="Partners", help="Let a partner see footprints.")
def share_or_unshare(
    context: typer.Context,
    name: Name,
    everything: Annotated[
        bool, typer.Option("--all", help="Every own footprint, now and later.")
    ] = False,
    products: Annotated[
        list[str] | None,
        typer.Option(
            "--product",
            metavar="ID",
            help="The footprints of a part number, barcode or URN, now and later.",
        ),
    ] = None,
    footprints: Annotated[
        list[str] | None,
        typer.Option("--footprint", metavar="ID", help="One footprint and its successors."),
    ] = None,
    as_json: Json = False,
) -> None:
    from connector.sync.own.sharing import share, unshare

    sharing = context.info_name == "share"
    result = (share if sharing else unshare)(
        open_home(context),
        name,
        everything=everything,
        products=products or (),
        footprints=footprints or (),
    )
    for warning in result.warnings:
        terminal.say(f"warning: {warning}", "yellow")
    if as_json:
        terminal.out_json(result)
    else:
        change = f"{result.changed:,} {'more' if sharing else 'fewer'}"
        terminal.out(f"{name} sees {counted(result.visible, 'footprint')} ({change}).")
    reports.finish(sharing or not result.warnings)
