"""`request` and `inbox`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.options import Json, Name
from connector.errors import UsageError

if TYPE_CHECKING:
    from connector.home import Home
    from connector.store.requests import Request

app = typer.Typer()
inbox = typer.Typer(no_args_is_help=True, help="Answer customers' requests.")
app.add_typer(inbox, name="inbox", rich_help_panel="Exchange")

Number = Annotated[str, typer.Argument(metavar="NUMBER", help="As `inbox list` shows it.")]


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


@app.command(rich_help_panel="Exchange")
def request(
    context: typer.Context,
    name: Name,
    products: Annotated[
        list[str] | None,
        _option("--product", "ID", "A part number, barcode or URN. May be repeated."),
    ] = None,
    products_file: Annotated[
        Path | None,
        _option("--products-file", "FILE", "A product id on each line; a request for each."),
    ] = None,
    companies: Annotated[list[str] | None, _option("--company", "ID", "The data owner.")] = None,
    geographies: Annotated[
        list[str] | None, _option("--geography", "PLACE", "A region, country or subdivision.")
    ] = None,
    classifications: Annotated[
        list[str] | None, _option("--classification", "URN", "A product classification.")
    ] = None,
    statuses: Annotated[
        list[str] | None, _option("--status", "STATUS", "Active or Deprecated.")
    ] = None,
    valid_on: Annotated[str, _option("--valid-on", "DATE", "Valid at this time.")] = "",
    valid_after: Annotated[str, _option("--valid-after", "DATE", "Validity starts later.")] = "",
    valid_before: Annotated[str, _option("--valid-before", "DATE", "Validity ends earlier.")] = "",
    comment: Annotated[str, _option("--comment", "TEXT", "For the person who answers.")] = "",
    as_json: Json = False,
) -> None:
    """Ask a supplier for a footprint. The answer comes to our running host."""
    from connector.sync import ask
    from connector.sync.product_ids import read_product_ids
    from mapping.identifiers import check_urn, company_urn
    from mapping.pact.criteria import Criteria

    try:
        criteria = Criteria.from_pairs(
            [
                *(("productId", code) for code in products or ()),
                *(("companyId", company_urn(code)) for code in companies or ()),
                *(("classification", check_urn(urn)) for urn in classifications or ()),
                *(("geography", place) for place in geographies or ()),
                *(("status", status.title()) for status in statuses or ()),
                *(
                    ("validOn", valid_on),
                    ("validAfter", valid_after),
                    ("validBefore", valid_before),
                ),
            ]
        )
    except ValueError as error:
        raise UsageError(f"{error}.") from None
    if not {"Active", "Deprecated"}.issuperset(criteria.statuses):
        raise UsageError("--status must be Active or Deprecated.")
    wanted = [criteria]
    if products_file:
        each = [*criteria.product_ids, *read_product_ids(products_file)]
        wanted = [replace(criteria, product_ids=(urn,)) for urn in dict.fromkeys(each)]
    home = open_home(context)
    _send(home, ask(home, name, wanted, comment), as_json)


@inbox.command("list")
def list_(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Include answered ones.")] = False,
    as_json: Json = False,
) -> None:
    """List the requests that wait for an answer."""
    from datetime import UTC, datetime

    from connector.admin.status import request_json
    from connector.sync.events.answering import settle_requests, version_obstacle

    home = open_home(context)
    settle_requests(home)
    since = datetime.fromtimestamp(0, UTC) if everything else None
    with home.store.reading() as db:
        requests = db.requests.listed(incoming=True, answered_since=since)
        obstacles = [version_obstacle(db, r) for r in requests if r.state == "waiting"]
    for obstacle in filter(None, obstacles):
        terminal.say(f"warning: {obstacle}", "yellow")
    if as_json:
        return terminal.out_json({"requests": list(map(request_json, requests))})
    if not requests:
        hint = "" if home.settings.requests.hold else " None will, until [requests] hold is set."
        return terminal.say(f"No request is waiting.{hint}")
    return terminal.out_table(
        ["No.", "Partner", "Asked", "For", "Comment", "State", "Held until"],
        (
            [
                *(r.id, r.partner, reports.when(r.asked_at), r.wanted, r.comment, r.state),
                reports.when(r.held_until) if r.state == "waiting" else "",
            ]
            for r in requests
        ),
    )


@inbox.command()
def fulfil(
    context: typer.Context,
    number: Number,
    footprints: Annotated[
        list[str] | None, _option("--footprint", "ID", "Share this footprint, and answer with it.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Answer a request with the footprints that you name, or with shared ones that match."""
    from connector.sync.events.answering import fulfil

    home = open_home(context)
    _send(home, [fulfil(home, number, footprints or ())], as_json)


@inbox.command()
def reject(
    context: typer.Context,
    number: Number,
    reason: Annotated[str | None, _option("--reason", "TEXT", "The asker will read it.")] = None,
    as_json: Json = False,
) -> None:
    """Turn a request down."""
    from connector.sync.events.answering import reject

    home = open_home(context)
    _send(home, [reject(home, number, reason)], as_json)


def _send(home: "Home", requests: list["Request"], as_json: bool) -> None:
    from connector.admin.status import request_json
    from connector.sync import push

    with terminal.working("Sending"):
        (delivery,) = push(home, [requests[0].partner])
    with home.store.reading() as db:
        requests = [db.requests.get(request.id) or request for request in requests]
    if as_json:
        terminal.out_json({"requests": list(map(request_json, requests)), "error": delivery.error})
    else:
        for request in requests:
            reason = f" {request.reason}" if request.reason and not request.incoming else ""
            terminal.out(f"Request {request.id} ({request.wanted}): {request.state}.{reason}")
    if delivery.error:
        terminal.fail(f"{delivery.partner}: {delivery.error}")
        terminal.say("It is in the outbox. The running host tries again, and so does `sync`.")
    elif not as_json and any(request.state == "waiting" for request in requests):
        terminal.say("The answer comes to our running host, and `status` will show it.")
    reports.finish(not delivery.error and not delivery.refused)
