"""An inventory of emissions, for people."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from connector.cli import terminal
from mapping.decimals import plain
from mapping.emissions import Inventory, Line
from mapping.emissions.breakdown import Gap
from mapping.emissions.lines import Total, kilograms

_MOST_LISTED = 50


def show_inventory(inventory: Inventory) -> None:
    """Biogenic CO2 and removals stand beside the scopes and not in them, as in the GHG Protocol."""
    period = inventory.period
    terminal.out(f"Emissions from {period.start} to before {period.end}, in kgCO2e", "bold")
    breakdown = inventory.breakdown
    for what in ("scope", "fuel", "supplier"):
        _totals(what.title(), breakdown.by(what))
    if set(facilities := breakdown.by("facility")) - {"(none)"}:
        _totals("Facility", facilities)
    purchases = breakdown.by("activity").get("purchase")
    _purchases(
        (it for it in inventory.lines if it.activity == "purchase"),
        purchases.rows if purchases else 0,
    )
    _gaps(breakdown.gaps)
    _own_footprints(inventory)
    terminal.out()
    if quality := inventory.quality:
        shares = ", ".join(f"{plain(percent)}% {kind}" for kind, percent in quality.items())
        terminal.out(f"Data, by emissions: {shares}.")
    if purchases and (methods := breakdown.methods):
        shares = ", ".join(f"{plain(percent)}% {name}" for name, percent in methods.items())
        terminal.out(f"Methods, by emissions: {shares}.")
    if (primary := breakdown.primary_data_share) is not None:
        terminal.out(f"Primary data share of purchases: {plain(primary)}%.")
    for currency, percent in breakdown.percent_of_spend.items():
        terminal.out(
            f"Covered: {plain(percent)}% of the spend{f' in {currency}' if currency else ''}."
        )
    sums = breakdown.by("activity").values()
    total = Total(
        sum(it.rows for it in sums), sum(it.covered for it in sums), Fraction(0), Fraction(0)
    )
    line = f"Covered: {total.covered:,} of {total.rows:,} rows"
    line += f" ({plain(total.percent_covered)}%)." if total.rows else "."
    if total.covered < total.rows:
        line += " The others are in no total."
    if inventory.outside:
        line += f" Outside the period: {inventory.outside:,}."
    terminal.out(line, "yellow" if total.covered < total.rows else "")


def _totals(title: str, totals: Mapping[str, Total]) -> None:
    has_removals = any(total.removals for total in totals.values())
    rows = [
        (
            name,
            *(
                kilograms(amount) if total.covered else "unknown"
                for amount in (total.fossil, total.biogenic, *[total.removals] * has_removals)
            ),
            f"{total.covered:,} of {total.rows:,}",
        )
        for name, total in islice(totals.items(), _MOST_LISTED)
    ]
    beside = ("Biogenic", *["Removals"] * has_removals)
    _table((title, "Emissions", *beside, "Rows covered"), rows, len(totals))


def _table(headers: Sequence[str], rows: Sequence[Sequence[object]], count: int) -> None:
    if rows:
        terminal.out()
        terminal.out_table(headers, rows)
    if count > len(rows):
        terminal.out(f"and {count - len(rows):,} more; --details and --json list all", "dim")


def _gaps(gaps: list[Gap]) -> None:
    rows = [
        (it.item, it.supplier, it.rows, f"{it.spend:,f} {it.currency or ''}" if it.spend else "")
        for it in gaps[:10]
    ]
    _table(("Not covered", "Supplier", "Rows", "Spend"), rows, len(gaps))


def _purchases(lines: Iterable[Line], count: int) -> None:
    rows = [
        (
            line.last,
            line.what,
            "" if line.quantity is None else f"{line.quantity:,f} {line.unit}",
            "unknown" if line.emissions is None else kilograms(line.emissions),
            line.footprint_id or (f"factor {line.factor_id}" if line.factor_id else "none"),
        )
        for line in islice(lines, min(count, _MOST_LISTED))
    ]
    _table(("Bought", "Product", "Quantity", "kgCO2e", "Footprint used"), rows, count)


def _own_footprints(inventory: Inventory) -> None:
    rows = [
        (
            each.name,
            each.unit,
            kilograms(each.fossil_per_unit, 8),
            "none" if each.declared is None else kilograms(each.declared, 8),
            "exceeds it" if each.exceeds else "",
        )
        for each in inventory.comparisons
    ]
    if rows:
        terminal.out()
        terminal.out_table(
            ("Our footprint", "Per", "Fossil combustion", "Declared fossil", ""), rows
        )
        terminal.out("Combustion is one part of a footprint, and not one to publish.", "dim")
