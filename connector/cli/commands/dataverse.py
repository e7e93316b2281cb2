"""`dataverse`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, read_secret
from connector.phrases import counted

if TYPE_CHECKING:
    from connector.dataverse import Outcome
    from connector.sync.dataverse.link import Link
    from connector.sync.reports import Report

app = typer.Typer()
dataverse = typer.Typer(no_args_is_help=True, help="Read and write the live CDM tables.")
app.add_typer(dataverse, name="dataverse", rich_help_panel="Exchange")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and do nothing.")]


@dataverse.command()
def secret(context: typer.Context) -> None:
    """Store the client secret, or the certificate's password. It is read from standard input."""
    from connector.sync.dataverse.link import settings_of, store_secret

    home = open_home(context)
    client_id = settings_of(home).client_id
    store_secret(home, read_secret())
    terminal.say(f"Stored the secret of {client_id}. Try it with `dataverse test`.")


@dataverse.command()
def test(context: typer.Context, as_json: Json = False) -> None:
    """Sign in, and report tables, columns and privileges that are missing."""
    from connector.dataverse import diagnose

    link = _link(context)
    with terminal.working("Testing"):
        checks = list(diagnose(link.api, link.home.settings.mapping.prefix))
    if as_json:
        terminal.out_json({"checks": checks})
    else:
        terminal.out_table(["Check", "", ""], [(c.name, c.status, c.detail) for c in checks])
    reports.finish(all(check.status != "fail" for check in checks))


@dataverse.command()
def setup(
    context: typer.Context,
    solution: Annotated[
        str, typer.Option(metavar="NAME", help="The unmanaged solution. It is made if it is new.")
    ] = "PACTConnector",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Add the columns for values that CDM has no place for, such as a supplier's own id."""
    from connector.dataverse.extra_columns import set_up

    link = _link(context)
    with terminal.working("Setting up"):
        done = set_up(link.api, link.home.settings.mapping.prefix, solution, dry_run=dry_run)
    if as_json:
        terminal.out_json(asdict(done) | {"dry_run": dry_run})
    else:
        for name in done.created:
            terminal.out(name)
        terminal.say(
            f"{'Would create' if dry_run else 'Created'} {counted(len(done.created), 'column')} "
            f"in the solution {solution}; {len(done.present)} were there already."
        )
    if done.unfit:
        terminal.fail(f"Delete these, and run it again: {', '.join(done.unfit)}.")
    reports.finish(not done.unfit)


@dataverse.command()
def read(
    context: typer.Context,
    dry_run: DryRun = False,
    any_company: Annotated[
        bool, typer.Option("--any-company", help="Take rows of other companies too.")
    ] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Read every row, and not only what has changed.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Import our footprints from Dataverse."""
    from connector.sync.dataverse.exchange import read

    with terminal.working("Reading"):
        report = read(
            _link(context),
            any_company=any_company,
            full=full,
            dry_run=dry_run,
            every_finding=as_json,
        )
    if as_json:
        terminal.out_json(report.as_json())
    _conclude(report, "From", dry_run, as_json)


@dataverse.command()
def write(context: typer.Context, dry_run: DryRun = False, as_json: Json = False) -> None:
    """Write suppliers' footprints into Dataverse."""
    from connector.sync.dataverse.exchange import write

    changes: list[dict[str, Any]] = []

    def note(outcome: "Outcome") -> None:
        names = ("action", "partner", "id", "product_name", "key", "operations")
        changes.append({name: getattr(outcome, name) for name in names})

    on_change = note if dry_run or as_json else None
    with terminal.working("Planning" if dry_run else "Writing"):
        report = write(_link(context), dry_run=dry_run, every_finding=as_json, on_change=on_change)
    if as_json:
        terminal.out_json(report.as_json() | {"changes": changes})
    else:
        for change in changes:
            terminal.out("{action} {partner} {id} {product_name}".format_map(change), "bold")
            terminal.out(f"  {', '.join(change['operations'])}")
    _conclude(report, "Into", dry_run, as_json)


def _link(context: typer.Context) -> "Link":
    from connector.sync.dataverse.link import Link

    return context.with_resource(Link(open_home(context)))


def _conclude(report: "Report", heading: str, dry_run: bool, as_json: bool) -> None:
    if not as_json:
        reports.show_trouble([report])
        if report.counts or not report.error:
            reports.show_counts([report], heading)
        if dry_run:
            terminal.say("This was a dry run: no footprint was changed.")
    if report.error and not report.counts:
        raise typer.Exit(2)
    reports.finish(report.ok)
