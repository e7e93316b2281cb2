"""`init`."""

from typing import Annotated
from urllib.parse import urlsplit

import typer

from connector.cli import terminal

app = typer.Typer()


@app.command(rich_help_panel="Footprints")
def init(
    context: typer.Context,
    name: Annotated[str, typer.Option(help="The company's name, as its footprints give it.")],
    ids: Annotated[
        list[str],
        typer.Option(
            "--id", metavar="ID", help="Its VAT number, LEI, domain name or URN. May be repeated."
        ),
    ],
    url: Annotated[
        str | None,
        typer.Option(help="Where partners will call. By default https://localhost:8443."),
    ] = None,
    database: Annotated[
        str | None,
        typer.Option(metavar="URL", help="postgresql://USER@HOST/NAME. By default, SQLite."),
    ] = None,
) -> None:
    """Set up a home: settings, database, keys and a self-signed certificate."""
    from connector.home import Home
    from connector.settings.loading import FILE_NAME

    with Home.create(context.obj, name, ids, url=url, database=database) as home:
        if database and urlsplit(home.store.database.name).password:
            terminal.say(
                f"warning: the database password is now in {FILE_NAME} and in the shell's history. "
                "PGPASSWORD or ~/.pgpass keeps it out of both.",
                "yellow",
            )
        terminal.out(f"Settings:    {home.path / FILE_NAME}")
        terminal.out(f"Database:    {home.store.database.name}")
        terminal.out(f"Certificate: {home.certificate_file} (self-signed)")
        terminal.out(f"Address:     {home.settings.host.url}")
    terminal.say("Next: `import FILE` to store your footprints, and `partner add NAME`.")
