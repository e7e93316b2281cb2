"""`console`."""

import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import tls_files
from connector.stopping import STOP_SIGNALS

app = typer.Typer()


@app.command(rich_help_panel="Operations")
def console(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="By default, a free one.")
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="H", help="The address to bind. Off loopback it serves HTTPS.")
    ] = "127.0.0.1",
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="F", help="Serve HTTPS with this certificate.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="F", help="Its private key.")] = None,
) -> None:
    """Run the operator's pages. The first line of output is the address to open."""
    from connector.console import open_console
    from connector.logs import start_logging

    tls = tls_files(tls_cert, tls_key)
    start_logging()
    with open_console(open_home(context), host, port or 0, tls=tls) as link:
        stay_open(link)


def stay_open(link: str, *, launch: bool = False) -> None:
    """Prints the link, and waits for Ctrl+C or SIGTERM."""
    stopping = threading.Event()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: stopping.set())
    terminal.out(link)
    terminal.say("Open this link in a browser. It signs in whoever has it. Ctrl+C stops.")
    if launch:
        typer.launch(link)
    while not stopping.wait(1):  # Windows cannot interrupt an endless wait.
        pass
