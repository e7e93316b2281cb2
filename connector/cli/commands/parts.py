"""`parts`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from connector.cli import reports, terminal
from connector.cli.homes import open_home
from connector.cli.inputs import DateOrder, DecimalMark, Encoding, reading_settings
from connector.cli.options import Json
from connector.phrases import counted, quoted

if TYPE_CHECKING:
    from connector.sync.parts.coverage import Coverage

app = typer.Typer()
parts = typer.Typer(no_args_is_help=True, help="What we buy, and who has sent its footprint.")
app.add_typer(parts, name="parts", rich_help_panel="Suppliers")

Supplier = Annotated[str | None, typer.Option(metavar="NAME", help="Only this supplier's.")]


@parts.command("import")
def import_(
    context: typer.Context,
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help='Tables with "Part number" and "Supplier".'),
    ],
    whole: Annotated[
        bool, typer.Option("--replace", help="Remove the stored parts that these tables lack.")
    ] = False,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Store what we buy, and from whom. An unknown supplier becomes a partner."""
    from connector.sync.parts.listing import import_parts

    home = open_home(context)
    settings = reading_settings(home.path, encoding, decimal_mark, date_order)
    report, added = import_parts(
        home, inputs, settings=settings, whole=whole, every_finding=as_json
    )
    if as_json:
        terminal.out_json(report.as_json() | {"new_partners": added})
    else:
        reports.show_trouble([report])
        words = {
            "new": "new",
            "changed": "changed",
            "unchanged": "unchanged",
            "deprecated": "removed",
            "refused": "refused",
        }
        told = [f"{count:,} {words[outcome]}" for outcome, count in (+report.counts).items()]
        terminal.out(f"Parts: {', '.join(told) or 'none'}.")
        if added:
            names = "; ".join(added[:10] + ["..."] * (len(added) > 10))
            terminal.out(f"{counted(len(added), 'new partner')}: {names}")
    reports.finish(report.ok)


@parts.command("list")
def list_(context: typer.Context, supplier: Supplier = None, as_json: Json = False) -> None:
    """Show each part with its state and footprint, and the coverage by part and by spend."""
    from connector.sync.partners import find_partner
    from connector.sync.parts.coverage import coverage

    home = open_home(context)
    with home.store.reading() as db:
        found = coverage(home, db)
        if supplier and (name := find_partner(db, supplier).name):
            found.parts = found.by_supplier().get(name, [])
            found.suggestions = [it for it in found.suggestions if it.supplier == name]
    if as_json:
        terminal.out_json(found.as_json())
    elif found.parts:
        show_coverage(found)
    else:
        terminal.say("There are no parts yet. `parts import FILE` stores a parts list.")


def show_coverage(found: "Coverage") -> None:
    from connector.sync.parts.coverage import STATES, counts, shares

    terminal.out_table(
        ["Part", "Supplier", "State", "Waited", "Footprint", "Valid until"],
        (
            [
                *(it.part.number, it.part.supplier, it.state, _days(it.waited(found.now))),
                *((it.footprint.id, it.footprint.valid_until.date()) if it.footprint else ("", "")),
            ]
            for it in found.parts
        ),
    )
    terminal.out()
    by_supplier = {name: counts(standings) for name, standings in found.by_supplier().items()}
    rows = ([name, *(states[state] for state in STATES)] for name, states in by_supplier.items())
    terminal.out_table(["Supplier", *map(str.title, STATES)], rows)
    by_part, by_spend = shares(found.parts)
    spend = "" if by_spend is None else f", and {by_spend}% of the spend"
    terminal.out(f"Covered: {by_part}% of {counted(len(found.parts), 'part')}{spend}.", "bold")
    for it in found.suggestions:
        command = f"`parts link {quoted(it.part)} --footprint {it.footprint}`"
        terminal.say(
            f'{it.supplier} sent "{it.product}", which matches no part. If it is {it.part}: '
            f"{command}"
        )
    suggested = {it.footprint for it in found.suggestions}
    waiting = {it.part.supplier for it in found.parts if not it.footprint}
    for spare in found.unmatched:
        if spare.partner in waiting and spare.id not in suggested:
            terminal.say(
                f'{spare.partner} sent "{spare.product_name}", which matches no part. To link it: '
                f"`parts link PART --footprint {spare.id}`"
            )


@parts.command()
def link(
    context: typer.Context,
    part: Annotated[str, typer.Argument(metavar="PART", help="Our part number.")],
    product: Annotated[
        str | None, typer.Option(metavar="ID", help='The supplier\'s id for it. "" ends a link.')
    ] = None,
    footprint: Annotated[
        str | None, typer.Option(metavar="ID", help="A footprint that the supplier sent for it.")
    ] = None,
    supplier: Supplier = None,
) -> None:
    """Say which of its supplier's products a part is."""
    from connector.sync.parts.coverage import coverage
    from connector.sync.parts.listing import link_part

    home = open_home(context)
    linked = link_part(home, part, product=product, footprint=footprint, supplier=supplier)
    with home.store.reading() as db:
        standings = coverage(home, db, suggest=False).by_supplier()[linked.supplier]
    state = next(it.state for it in standings if it.part.number == linked.number)
    terminal.out(f"{linked.number} from {linked.supplier} is {state}.")


@parts.command()
def request(
    context: typer.Context,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Suppliers. By default, all.")
    ] = None,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="For the forms and e-mail drafts.")
    ] = Path("requests"),
    as_json: Json = False,
) -> None:
    """Ask for what is missing or expiring: a host by event, and any other by a form to e-mail."""
    from connector.sync import push
    from connector.sync.parts.requesting import request_parts

    home = open_home(context)
    with terminal.working("Asking"):
        asked = request_parts(home, names or (), folder)
        hosts = [each.supplier for each in asked if not each.form]
        deliveries = push(home, hosts) if hosts else []
    if as_json:
        terminal.out_json({"suppliers": asked, "deliveries": [it.as_json() for it in deliveries]})
    elif asked:
        terminal.out_table(
            ["Supplier", "Part", "Waited", "Asked by"],
            (
                [each.supplier, it["part"], _days(it["waitedDays"]), each.email or "event"]
                for each in asked
                for it in each.parts
            ),
        )
        reports.show_deliveries(deliveries)
        if len(hosts) < len(asked):
            terminal.say(
                "No e-mail was sent: open each draft and send it. "
                "Store each answer with `receive SUPPLIER FILE`."
            )
    else:
        terminal.say("No part is missing or expiring.")
    reports.finish(all(delivery.ok for delivery in deliveries))


def _days(count: object) -> str:
    return counted(count, "day") if isinstance(count, int) else ""
