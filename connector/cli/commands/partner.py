"""`partner`."""

from pathlib import Path
from typing import Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, Name, duration, read_secret
from connector.errors import UsageError
from connector.phrases import counted, quoted

app = typer.Typer()
partner = typer.Typer(no_args_is_help=True, help="Register partners, and manage credentials.")
app.add_typer(partner, name="partner", rich_help_panel="Partners")


@partner.command("set", help='Change how we call a partner. "" clears an option.')
@partner.command("add", help="Register a partner. It sees nothing until you share.")
def add_or_set(
    context: typer.Context,
    name: Name,
    url: Annotated[str | None, typer.Option(help="Its PACT API: what comes before /3.")] = None,
    client_id: Annotated[
        str | None, typer.Option(metavar="ID", help="What it gave us to sign in with.")
    ] = None,
    client_secret_stdin: Annotated[
        bool, typer.Option("--client-secret-stdin", help="Read the secret from standard input.")
    ] = False,
    auth_url: Annotated[
        str | None, typer.Option(metavar="URL", help="Its token endpoint, if not discoverable.")
    ] = None,
    ca_file: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A certificate to trust for it, as PEM or DER. It is copied."
        ),
    ] = None,
    pact: Annotated[
        str | None, typer.Option(metavar="2|3|auto", help="Use only this version of PACT.")
    ] = None,
    scope: Annotated[str | None, typer.Option(help="To ask its token endpoint for.")] = None,
    audience: Annotated[str | None, typer.Option(help="To give its token endpoint.")] = None,
    resource: Annotated[str | None, typer.Option(help="To give its token endpoint.")] = None,
    pulls: Annotated[
        bool | None,
        typer.Option("--pull/--no-pull", help="--no-pull is for a customer who only takes events."),
    ] = None,
    event_source: Annotated[
        str | None,
        typer.Option(
            metavar="base|handler",
            help="What our events name as their source: our URL, or that with /2/events or "
            "/3/events.",
        ),
    ] = None,
    page_size: Annotated[
        str | None,
        typer.Option(metavar="N", help="How many footprints to ask for at a time, if not 1000."),
    ] = None,
    invitation: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the address, certificate and credentials from it."),
    ] = None,
) -> None:
    from connector.sync.partners import add_partner, change_partner

    versions = {None: None, "": "", "auto": "", "2": 2, "3": 3}
    if pact not in versions:
        raise UsageError(f"--pact must be 2, 3 or auto, not {pact}.")
    home, adding = open_home(context), context.info_name == "add"
    secret, ca_pem = (
        read_secret() if client_secret_stdin else None,
        ca_file and _read_pem(Path(ca_file)),
    )
    if invitation:
        from connector.admin.invitations import read_invitation

        given = read_invitation(invitation)
        url, client_id = url or given.url, client_id or given.client_id
        secret, ca_pem = secret or given.client_secret, ca_pem or given.certificate or ""
    saved = (add_partner if adding else change_partner)(
        home,
        name,
        url=url,
        client_id=client_id,
        client_secret=secret,
        auth_url=auth_url,
        ca_pem=ca_pem,
        version=versions[pact],
        scope=scope,
        audience=audience,
        resource=resource,
        pulls=pulls,
        event_source=event_source,
        page_size=page_size,
    )
    terminal.say(f"{'Added' if adding else 'Changed'} {saved.name}.")
    typed = quoted(saved.name)
    if saved.url:
        terminal.say(f"`partner test {typed}` tries the connection.")
    elif adding:
        terminal.say(f"To let a customer in: `partner invite {typed} -o invitation.json`.")
        terminal.say(f"To store a supplier's file: `receive {typed} FILE`.")


def _read_pem(path: Path) -> str:
    from connector.client.tls import pem_of

    return pem_of(path) or "empty"


@partner.command()
def invite(
    context: typer.Context,
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A new file.")],
) -> None:
    """Write our address and certificate, and new credentials, into one file for the partner."""
    from connector.admin.invitations import invite

    for warning in invite(open_home(context), name, output):
        terminal.say(f"warning: {warning}", "yellow")
    terminal.say(
        f"Wrote {output}. It holds a secret, so send it by a safe way, and then delete it."
    )


@partner.command()
def credentials(
    context: typer.Context,
    name: Name,
    overlap: Annotated[
        str, typer.Option(metavar="TIME", help="How long the secret before goes on working.")
    ] = "24h",
    as_json: Json = False,
    client_id: Annotated[
        str | None, typer.Option(metavar="ID", help="The id that the partner chose for itself.")
    ] = None,
    client_secret_stdin: Annotated[
        bool,
        typer.Option(
            "--client-secret-stdin", help="Read the secret that it chose from standard input."
        ),
    ] = False,
) -> None:
    """Issue or rotate what the partner signs in with. The secret is shown once."""
    from connector.sync.partners import accept_credentials, issue_credentials

    if (client_id is not None) != client_secret_stdin:
        raise UsageError(
            "To take credentials that the partner chose, give both --client-id and "
            "--client-secret-stdin. To have them made, give neither."
        )
    home, period = open_home(context), duration("--overlap", overlap)
    if client_id is None:
        issued = issue_credentials(home, name, period)
    else:
        issued = accept_credentials(home, name, client_id, read_secret(), period)
    values = {"url": home.settings.host.url, "client_id": issued.client_id}
    if client_id is None:
        values["client_secret"] = issued.client_secret
    if as_json:
        return terminal.out_json(values | {"previous_works_until": issued.previous_works_until})
    for key, value in values.items():
        terminal.out(f"{key + ':':15}{value}")
    if issued.previous_works_until:
        terminal.say(f"The secret before works until {reports.when(issued.previous_works_until)}.")
    if client_id is not None:
        return terminal.say(f"{name} can sign in with the credentials that it chose.")
    return terminal.say("Give these to the partner now: the secret cannot be shown again.")


@partner.command()
def revoke(context: typer.Context, name: Name) -> None:
    """End the partner's secrets and tokens at once. Its shares are kept."""
    from connector.sync.partners import revoke_credentials

    revoke_credentials(open_home(context), name)
    terminal.say(f"{name} can no longer sign in, and is sent nothing until it has new credentials.")


@partner.command()
def remove(
    context: typer.Context,
    name: Name,
    purge: Annotated[bool, typer.Option("--purge", help="Also delete what it sent us.")] = False,
) -> None:
    """Remove a partner with its credentials and shares. What it sent us is kept."""
    from connector.sync.partners import remove_partner

    deleted = remove_partner(open_home(context), name, purge=purge)
    if purge:
        terminal.say(f"Removed {name}, and deleted its {counted(deleted, 'footprint')}.")
    else:
        terminal.say(f"Removed {name}. `list --from {quoted(name)}` still shows what it sent.")


@partner.command()
def test(context: typer.Context, name: Name, as_json: Json = False) -> None:
    """Try the connection step by step, and name the step that fails."""
    from connector.sync.partners import client_for, find_partner

    home = open_home(context)
    with home.store.reading() as db:
        found = find_partner(db, name)
    with client_for(home, found, attempts=1) as client, terminal.working(f"Calling {name}"):
        steps = client.diagnose()
    if as_json:
        terminal.out_json({"partner": found.name, "steps": steps})
    else:
        rows = ([step.name, "ok" if step.ok else "FAILED", step.detail] for step in steps)
        terminal.out_table(["Step", "Result", "Detail"], rows)
    reports.finish(all(step.ok for step in steps))


@partner.command("list")
def list_(context: typer.Context, as_json: Json = False) -> None:
    """List the partners and what is shared with each."""
    from connector.admin.status import partner_statuses

    home = open_home(context)
    with home.store.reading() as db:
        partners = partner_statuses(db, home.clock())
    if as_json:
        return terminal.out_json({"partners": partners})
    if not partners:
        return terminal.say("There are none yet. Add one with `partner add NAME`.")
    return terminal.out_table(
        ["Name", "URL", "PACT", "Can sign in", "Sees", "Shares"],
        (
            [
                *(p.name, p.url, p.pact or "auto", "yes" if p.can_sign_in else "no", p.visible),
                "; ".join(p.shares[:5]) + ("; ..." if len(p.shares) > 5 else "") or "nothing",
            ]
            for p in partners
        ),
    )
