"""`serve` and `certificate`."""

from ipaddress import ip_network
from pathlib import Path
from typing import Annotated, Literal

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import tls_files
from connector.errors import UsageError

app = typer.Typer()
certificate = typer.Typer(no_args_is_help=True, help="Look after the host's own certificate.")
app.add_typer(certificate, name="certificate", rich_help_panel="Operations")


@app.command(rich_help_panel="Exchange")
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(metavar="H", help="The address to bind.")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=65535, help="By default, the URL's.")
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", min=1, help="Processes.")] = 1,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="F", help="By default, the home's tls/cert.pem.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="F", help="Its private key.")] = None,
    behind_proxy: Annotated[
        bool, typer.Option("--behind-proxy", help="Serve plain HTTP to a proxy that ends TLS.")
    ] = False,
    proxies: Annotated[
        list[str] | None,
        typer.Option(
            "--trusted-proxy",
            metavar="ADDRESS",
            help="An address or network whose X-Forwarded-For is believed. By default, loopback.",
        ),
    ] = None,
    metrics_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="Serve Prometheus metrics on this port."),
    ] = None,
    metrics_host: Annotated[
        str, typer.Option(metavar="H", help="The address to bind for metrics.")
    ] = "127.0.0.1",
    log_format: Annotated[
        Literal["text", "json"], typer.Option(help="How to write the log, on standard error.")
    ] = "text",
    access_log: Annotated[
        bool, typer.Option("--access-log", help="Log a line for every request.")
    ] = False,
) -> None:
    """Run the host for partners to call, and deliver the outbox."""
    from connector.host.server import serve

    given = tls_files(tls_cert, tls_key)
    if behind_proxy and given:
        raise UsageError("--behind-proxy serves plain HTTP, so it takes no certificate.")
    for proxy in proxies or ():
        try:
            ip_network(proxy)
        except ValueError:
            raise UsageError(
                f"--trusted-proxy: {proxy} is not an address or a network, such as 10.0.0.0/24."
            ) from None
    home = open_home(context)
    port = port or home.settings.host.port
    tls = None if behind_proxy else given or (home.certificate_file, home.key_file)
    serve(
        home,
        host,
        port,
        workers,
        tls,
        proxies=proxies or (),
        metrics=(metrics_host, metrics_port) if metrics_port else None,
        log_format=log_format,
        access_log=access_log,
    )


@certificate.command()
def renew(context: typer.Context) -> None:
    """Replace the self-signed certificate with a new one, for the address in the settings."""
    from connector.admin.certificates import renew

    renew(home := open_home(context))
    terminal.say(
        f"Send {home.certificate_file} to each partner who trusts the old one, and restart the "
        "host."
    )
