"""`backup`, `restored`, `copy-database` and `prune`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, moment
from connector.phrases import counted

app = typer.Typer()


@app.command(rich_help_panel="Operations")
def backup(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    as_json: Json = False,
) -> None:
    """Copy the database, settings and keys into a folder that works as a home."""
    from connector.admin.backup import back_up
    from connector.keys import FILE_NAME, VARIABLE

    with terminal.working("Backing up"):
        counts = back_up(open_home(context), folder)
    _report(counts, str(folder), as_json)
    if os.environ.get(VARIABLE):
        terminal.say(f"The key in {VARIABLE} is not in the backup, and a restore needs it.")
    elif not (folder / FILE_NAME).exists():
        terminal.say(
            f"warning: {FILE_NAME} is missing, so the backup lacks it. A restore needs it.",
            "yellow",
        )
    else:
        terminal.say("It holds the secret key, so guard it as you do the home.")


@app.command(rich_help_panel="Operations")
def restored(
    context: typer.Context,
    caught_up: Annotated[
        bool,
        typer.Option("--caught-up", help="All that was imported after the backup is in again."),
    ] = False,
) -> None:
    """Say that the database went back in time, or that it has caught up."""
    from connector.admin.backup import mark_restored

    mark_restored(open_home(context), not caught_up)
    terminal.say(
        "The restore is finished. The home counts as up to date."
        if caught_up
        else "The home counts as restored until you run `restored --caught-up`."
    )


@app.command(rich_help_panel="Operations")
def prune(
    context: typer.Context,
    before: Annotated[str, typer.Option(metavar="TIME", help="A date, or an age such as 400d.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count, and delete nothing.")] = False,
    as_json: Json = False,
) -> None:
    """Delete finished events and old log entries. Who had each footprint is kept."""
    from connector.admin.pruning import prune

    home = open_home(context)
    with terminal.working("Pruning"):
        counts = prune(
            home, moment("--before", before, home.clock()) or home.clock(), dry_run=dry_run
        )
    if as_json:
        return terminal.out_json({"deleted": counts, "dry_run": dry_run})
    return terminal.out_table(
        ["From", "Would be deleted" if dry_run else "Deleted"], counts.items()
    )


@app.command("copy-database", rich_help_panel="Operations")
def copy_database(
    context: typer.Context,
    url: Annotated[
        str,
        typer.Argument(
            metavar="URL", help="An empty database: postgresql://USER@HOST/NAME or sqlite:///FILE."
        ),
    ],
    switch: Annotated[
        bool, typer.Option("--switch", help="Then use the copy: name it in connector.toml.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Copy the home's database into another, such as PostgreSQL, and verify the copy."""
    from connector.admin.backup import copy_to
    from connector.store.database import Database

    home = open_home(context)
    with terminal.working("Copying"):
        counts = copy_to(home, url, switch=switch)
    _report(counts, Database(url, home.path).name, as_json)
    if switch:
        terminal.say(f"The home now uses it. {home.store.database.name} was left as it is.")
    else:
        terminal.say("The home still uses its own. To change over, set url under [database].")


def _report(counts: dict[str, int], place: str, as_json: bool) -> None:
    if as_json:
        return terminal.out_json({"to": place, "rows": counts})
    return terminal.out(
        f"Copied and verified {counted(sum(counts.values()), 'row')} in {place}: "
        f"{counted(counts['own'], 'own footprint')}, {counts['received']:,} received, "
        f"{counted(counts['partners'], 'partner')}."
    )
