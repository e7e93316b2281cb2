"""`audit`."""

from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, moment

app = typer.Typer()

_SHOWN = 100


@app.command(rich_help_panel="Operations")
def audit(
    context: typer.Context,
    partner: Annotated[str | None, typer.Option(metavar="NAME", help="Only this partner.")] = None,
    footprint: Annotated[
        str | None, typer.Option(metavar="ID", help="Only who was given or told of this one.")
    ] = None,
    actions: Annotated[
        list[str] | None,
        typer.Option("--action", metavar="NAME", help="Such as served. May be repeated."),
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="A date or time in UTC, or an age: 7d.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Up to this, and not including it.")
    ] = None,
    last: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=10**9, help=f"Only the newest. A table has {_SHOWN} by default."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Export to .csv, .json or .jsonl."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Show who was given which footprints, failed sign-ins, and changes to partners and shares."""
    from connector.admin.audit import audit_records, write_audit

    home, exporting = open_home(context), bool(output or as_json)
    with home.store.reading() as db:
        records = audit_records(
            db,
            since=moment("--since", since, home.clock()),
            until=moment("--until", until, home.clock()),
            partner=partner,
            actions=actions or (),
            footprint=footprint,
            last=last or (None if exporting else _SHOWN + 1),
        )
        if exporting:
            write_audit(records, output)
            return terminal.say(f"Wrote {output}.") if output else None
        rows = [
            [
                f"{r.at:%Y-%m-%d %H:%M:%S}Z",
                r.action,
                r.partner,
                _named(r.footprints),
                r.detail,
                r.user,
            ]
            for r in records
        ]
    if not rows:
        return terminal.say("No entry matches.")
    terminal.out_table(
        ["When", "Action", "Partner", "Footprints", "Detail", "User"], rows[-(last or _SHOWN) :]
    )
    if not last and len(rows) > _SHOWN:
        terminal.say(f"These are the newest {_SHOWN}. --last N, --json and -o give more.")
    return None


def _named(ids: list[str]) -> str:
    return f"{ids[0]} and {len(ids) - 1:,} more" if len(ids) > 1 else "".join(ids)
