"""Opens the home for a command."""

from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from connector.home import Home


def open_home(context: typer.Context) -> "Home":
    """It is closed when the command ends."""
    from connector.home import Home

    return context.with_resource(Home.open(context.obj))
