"""`check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from connector.cli import terminal
from connector.cli.options import Json, read_secret
from connector.errors import UsageError

if TYPE_CHECKING:
    from connector.conformance import Report

app = typer.Typer()


def _event_option(metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="With --events", **more)


@app.command(rich_help_panel="Testing")
def check(
    url: Annotated[str, typer.Argument(help="The host: what comes before /2 or /3.")],
    client_id: Annotated[str, typer.Option(metavar="ID", help="To sign in to it with.")],
    client_secret_stdin: Annotated[
        bool, typer.Option("--client-secret-stdin", help="Read the secret from standard input.")
    ] = False,
    pact: Annotated[
        int | None,
        typer.Option(metavar="2|3", min=2, max=3, help="By default, each version on offer."),
    ] = None,
    ca_file: Annotated[
        Path | None, typer.Option(metavar="PEM", help="A certificate to trust.")
    ] = None,
    auth_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The token endpoint, if not discoverable.")
    ] = None,
    scope: Annotated[str | None, typer.Option(help="To ask the token endpoint for.")] = None,
    audience: Annotated[str | None, typer.Option(help="To give the token endpoint.")] = None,
    resource: Annotated[str | None, typer.Option(help="To give the token endpoint.")] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Run only this check, or those like `v3.filter.*`. Repeatable."
        ),
    ] = None,
    max_footprints: Annotated[
        int, typer.Option(metavar="N", min=2, help="Read no list further than this.")
    ] = 20_000,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.1, max=3600, help="For each reply.")
    ] = 30,
    as_json: Json = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the report as JUnit XML.")
    ] = None,
    events: Annotated[
        bool, typer.Option("--events", help="Also send events and requests, and take callbacks.")
    ] = False,
    callback_url: Annotated[
        str | None, _event_option("URL", "The listener's address, as the host knows it.")
    ] = None,
    callback_port: Annotated[
        int | None,
        _event_option("N", "By default a loopback URL's, or a free one.", min=1, max=65535),
    ] = None,
    callback_host: Annotated[str, _event_option("H", "The address to bind.")] = "127.0.0.1",
    callback_cert: Annotated[
        Path | None, _event_option("PEM", "The listener's certificate. Without it, plain HTTP.")
    ] = None,
    callback_key: Annotated[Path | None, _event_option("PEM", "Its private key.")] = None,
    callback_client_id: Annotated[
        str | None,
        _event_option(
            "ID",
            "What the host signs in with. Its secret is the second line of standard input. "
            "By default any credentials are taken.",
        ),
    ] = None,
    wait: Annotated[float, _event_option("SECONDS", "For each callback.", min=0, max=86_400)] = 30,
) -> None:
    """Test any PACT host against the specification. Without --events, it only reads."""
    from connector.conformance import Callbacks, Target, check_host
    from connector.conformance.junit import junit_xml

    if not client_secret_stdin:
        raise UsageError("Add --client-secret-stdin, and give the secret on standard input.")
    if not events and any((callback_url, callback_port, callback_cert, callback_client_id)):
        raise UsageError("The --callback options are for --events. Add it, or leave them out.")
    if bool(callback_cert) != bool(callback_key):
        raise UsageError("Give --callback-cert and --callback-key together.")
    if junit and (junit.is_dir() or not junit.parent.is_dir()):
        raise UsageError(f"--junit: {junit} must be a file in a folder that exists.")
    target = Target(
        url, client_id, read_secret(), auth_url, ca_file, scope, audience, resource, timeout
    )
    callbacks = Callbacks(
        host=callback_host,
        port=callback_port,
        url=callback_url,
        tls=(callback_cert, callback_key) if callback_cert and callback_key else None,
        login=(callback_client_id, read_secret("Callback secret")) if callback_client_id else None,
        wait=wait,
    )
    with terminal.working("Checking"):
        report = check_host(
            target,
            version=None if pact is None else 2 if pact == 2 else 3,
            events=callbacks if events else None,
            only=only or (),
            max_footprints=max_footprints,
        )
    if junit:
        junit.write_bytes(junit_xml(report))
    if as_json:
        terminal.out_json(report.as_json())
    else:
        _show(report)
    if not report.ok:
        raise typer.Exit(1)


def _show(report: "Report") -> None:
    terminal.out_table(
        ("Check", "Level", "Result", "Detail"),
        (
            (it.id, it.level, "FAIL" if it.status == "fail" else it.status, it.message)
            for it in report.results
        ),
    )
    for result in report.failures:
        terminal.out()
        terminal.out(result.id, "bold red" if result.level == "MUST" else "bold yellow")
        for line in result.details():
            terminal.out(f"  {line}", "dim" if line.startswith(("> ", "< ")) else "")
    terminal.out()
    terminal.out(
        "{passed} passed, {failed_must} MUST and {failed_should} SHOULD failed, "
        "{skipped} skipped.".format(**report.summary()),
        "bold green" if report.ok else "bold red",
    )
