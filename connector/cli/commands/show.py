"""`show`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import From, Json
from connector.cli.reports import when

if TYPE_CHECKING:
    from connector.admin.history import History, Step

app = typer.Typer()


@app.command(rich_help_panel="Footprints")
def show(
    context: typer.Context,
    footprint_id: Annotated[str, typer.Argument(metavar="ID", help="An id, or its start.")],
    partner: From = None,
    document: Annotated[
        bool, typer.Option("--document", help="Print only the document or row as it came.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show one footprint, with its history and findings."""
    from connector.admin.history import history

    with open_home(context).store.reading() as db:
        found = history(db, footprint_id, partner)
    if document:
        terminal.out_document(found.entry.document)
    elif as_json:
        terminal.out_json(_as_json(found))
    else:
        _print(found)


def _place(found: "History") -> dict[str, Any]:
    from connector.store.own import OwnFootprint

    entry = found.entry
    if isinstance(entry, OwnFootprint):
        return {"partner": None, "source": entry.source, "versions": sorted(entry.bodies)}
    return {"partner": entry.partner, "listed": entry.listed, "versions": [entry.version]}


def _as_json(found: "History") -> dict[str, Any]:
    footprint = found.footprint
    return {
        "id": footprint.id,
        "status": footprint.status,
        "superseded_by": found.superseded_by,
        **_place(found),
        "per_unit": footprint.per_unit(footprint.pcf_excluding_biogenic),
        "whole_product": footprint.for_whole_product(footprint.pcf_excluding_biogenic),
        "footprint": footprint,
        "findings": found.entry.findings,
        "history": found.chain,
        "states": found.states,
        "visible_to": found.visible_to,
        "fetches": found.fetches,
    }


def _print(found: "History") -> None:
    from mapping.changes import field_text
    from mapping.decimals import plain
    from mapping.footprint import FIELDS

    footprint, place = found.footprint, _place(found)
    figure, unit = footprint.pcf_excluding_biogenic, footprint.declared_unit
    versions = " and ".join(f"v{version}" for version in place["versions"])
    terminal.out(f"{footprint.product_name}, of {footprint.company_name}", "bold")
    terminal.out(
        f"{plain(footprint.per_unit(figure))} kgCO2e per {unit}; "
        f"{plain(footprint.for_whole_product(figure))} for the product's "
        f"{plain(footprint.amount)} {unit}"
    )
    if place["partner"]:
        unlisted = ", who no longer lists it" if place["listed"] is False else ""
        terminal.out(f"Received in {versions} from {place['partner']}{unlisted}")
    else:
        terminal.out(f"From {place['source']}; served in {versions}")
        terminal.out(f"Shared with {', '.join(found.visible_to) or 'nobody'}")
    if found.superseded_by:
        terminal.out(f"Superseded by {found.superseded_by}", "bold")
    for fetch in found.fetches:
        terminal.out(f"Fetched by {fetch.partner}, last at {when(fetch.last_at)}")
    terminal.out()
    values = ((field.v3 or field.v2, field_text(footprint, field)) for field in FIELDS)
    terminal.out_table(["Field", f"Value (figures per 1 {unit})"], (v for v in values if v[1]))
    _print_steps("History", found.chain, footprint.id)
    _print_steps("States under this id", found.states, None)
    if found.entry.findings:
        terminal.out()
        terminal.out("Findings", "bold")
    for finding in found.entry.findings:
        field = f'"{finding.field}": ' if finding.field else ""
        terminal.out(
            f"{finding.severity}: {field}{terminal.hint(finding.message)} [{finding.code}]"
        )


def _print_steps(title: str, steps: list["Step"], this: str | None) -> None:
    if len(steps) < 2:
        return
    terminal.out()
    terminal.out(title, "bold")
    for step in steps:
        mark = "  (this one)" if step.id == this else ""
        terminal.out(f"{step.id}  {when(step.at)}  {step.status}{mark}")
        if step.headline_change:
            terminal.out(f"    {step.headline_change}", "bold")
        for change in step.differences:
            terminal.out(
                f"    {change.field}: {change.before or 'none'} -> {change.after or 'none'}"
            )
