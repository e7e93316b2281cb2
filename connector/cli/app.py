"""Joins the commands, and turns failures into a message and exit code 2."""

import atexit
import gc
import importlib
import logging
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import commands, terminal
from connector.cli.usage import speak_plainly
from connector.errors import ConnectorError
from connector.logs import log_handler
from mapping.errors import InputError

_HOME_VARIABLE = "PACT_CONNECTOR_HOME"
_USUAL_HOME = Path(".pact-connector")

app = typer.Typer(
    name="pact-connector",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="To see it all at work, run `pact-connector demo`.",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        terminal.out(version("pact-connector"))
        raise typer.Exit


@app.callback()
def _choose_home(
    context: typer.Context,
    home: Annotated[
        Path,
        typer.Option(
            envvar=_HOME_VARIABLE,
            metavar="DIR",
            help="The folder with the settings, keys and database.",
        ),
    ] = _USUAL_HOME,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Exchange product carbon footprints between CDM tables and PACT partners."""
    context.obj = home
    usual = Path(os.environ.get(_HOME_VARIABLE) or _USUAL_HOME)
    terminal.named_home.set(None if home == usual else home)
    if context.invoked_subcommand not in _SERVERS:
        # A job makes many objects and few cycles. Looking for them took a fifth of its time.
        context.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
        gc.set_threshold(100_000)


_SERVERS = ("serve", "sandbox")
_MODULES = (
    *("files", "emissions"),
    *("init", "footprints", "show"),
    *("partner", "share"),
    *("parts", "receive"),
    *("serve", "exchange", "requests", "dataverse", "status"),
    *("console", "audit", "database"),
    *("demo", "check", "sandbox", "fixtures"),
)
"""In the order that `--help` shows their commands, with a line for each panel."""

for _module in _MODULES:
    app.add_typer(importlib.import_module(f"{commands.__name__}.{_module}").app)
speak_plainly(app)


def main(arguments: Sequence[str] | None = None) -> None:
    terminal.prepare_streams()
    if arguments is None:
        atexit.register(gc.freeze)  # Else Python searches all its modules for cycles as it ends.
    # Python's own would print a partner's text as it is.
    logging.lastResort = log_handler()
    logging.lastResort.setLevel(logging.WARNING)
    try:
        app(arguments, prog_name="pact-connector")
    except BrokenPipeError:
        # The reader has gone, as `| head` does. Keep Python from flushing to it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (ConnectorError, InputError) as error:
        terminal.fail(str(error))
        sys.exit(2)
    except OSError as error:
        terminal.fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(2)
