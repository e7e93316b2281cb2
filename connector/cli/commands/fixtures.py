"""`fixtures export`."""

from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.options import Json

app = typer.Typer()
_fixtures = typer.Typer(no_args_is_help=True, help="Sample documents for testing PACT software.")
app.add_typer(_fixtures, name="fixtures", rich_help_panel="Testing")


@_fixtures.command()
def export(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to write. It is created if need be.")
    ],
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that differ from the fixtures.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write the fixtures: valid and invalid footprints, events, CDM rows, and expected results."""
    from connector.fixtures import export_fixtures

    written = export_fixtures(folder, force=force)
    index = folder / "conformance" / "index.json"
    if as_json:
        terminal.out_json({"index": str(index), "files": [str(path) for path in written]})
    else:
        terminal.say(
            f"Wrote {len(written)} files. {folder / 'README.md'} explains them, and {index} lists "
            "the expected results."
        )
