"""`sandbox`."""

import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.options import read_secret
from connector.stopping import STOP_SIGNALS

app = typer.Typer()


@app.command(rich_help_panel="Testing")
def sandbox(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="On 127.0.0.1. 0 takes a free one.")
    ] = 0,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Misbehave in this way. Repeatable.")
    ] = None,
    list_faults: Annotated[
        bool, typer.Option("--list-faults", help="List the faults, and start nothing.")
    ] = False,
    http: Annotated[bool, typer.Option("--http", help="Serve plain HTTP.")] = False,
    extra: Annotated[
        int, typer.Option(metavar="N", min=0, max=100_000, help="Serve this many more footprints.")
    ] = 0,
    delay: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, max=86_400, help="Of `late-callbacks`.")
    ] = 3,
    callback_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="Where answers go. By default, a request's `source` on loopback."
        ),
    ] = None,
    callback_client_id: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="To sign in there with. Its secret is read from standard input. "
            "By default, the credentials that the sandbox prints.",
        ),
    ] = None,
    callback_ca_file: Annotated[
        Path | None, typer.Option(metavar="PEM", help="A certificate to trust there.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the address and credentials as a line of JSON.")
    ] = False,
) -> None:
    """Run a throwaway partner on loopback, for testing any PACT client."""
    from connector.conformance import Sandbox
    from connector.logs import start_logging
    from mapping import jsontext

    if list_faults:
        return _list_faults(as_json)
    login = (callback_client_id, read_secret("Callback secret")) if callback_client_id else None
    partner = Sandbox(
        fault or (),
        port=port,
        https=not http,
        extra=extra,
        delay=delay,
        callback_url=callback_url,
        callback_login=login,
        callback_ca_file=callback_ca_file,
    )
    stop = threading.Event()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: stop.set())
    start_logging()
    with partner:
        facts = partner.as_json()
        if as_json:
            terminal.out_document(jsontext.dumps(facts))
        else:
            terminal.out(f"URL:           {partner.url}")
            terminal.out(f"Certificate:   {facts['ca_file'] or 'none'}")
            terminal.out(f"Client id:     {partner.client_id}")
            terminal.out(f"Client secret: {partner.client_secret}")
            terminal.out(f"Faults:        {', '.join(partner.faults) or 'none'}")
        sys.stdout.flush()
        terminal.say(f"Serving {len(partner.footprints):,} footprints. Ctrl-C stops it.")
        while not stop.wait(0.5):  # On Windows, a wait with no end cannot be interrupted.
            pass
    return None


def _list_faults(as_json: bool) -> None:
    from connector.conformance.faults import FAULTS

    rows = [(fault.name, fault.effect, fault.remedy) for fault in FAULTS.values()]
    if as_json:
        keys = ("name", "effect", "remedy")
        terminal.out_json({"faults": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        terminal.out_table(("Fault", "The sandbox", "A client must"), rows)
