"""An inventory of emissions, for people."""

from collections.abc import Mapping
from fractions import Fraction

from connector.cli import terminal
from mapping.decimals import plain
from mapping.emissions import Inventory, Line
from mapping.emissions.lines import Total, rounded

_MOST_LISTED = 50


def show_inventory(inventory: Inventory) -> None:
    """Biogenic emissions stand beside the scopes and not in them, as in the GHG Protocol."""
    period = inventory.period
    terminal.out(f"Emissions from {period.start} to before {period.end}, in kgCO2e", "bold")
    ordered = sorted({line.category or 0 for line in inventory.lines})
    scopes = inventory.totals(lambda line: _scope(line.category))
    _totals("Scope", {_scope(each): scopes[_scope(each)] for each in ordered})
    _totals("Fuel", _largest_first(inventory.totals(lambda it: it.what or "(none)", "fuel")))
    suppliers = inventory.totals(lambda line: line.supplier or "(unknown)", "purchase")
    _totals("Supplier", _largest_first(suppliers))
    _purchases([line for line in inventory.lines if line.activity == "purchase"])
    _own_footprints(inventory)
    terminal.out()
    if quality := inventory.quality:
        shares = ", ".join(f"{plain(percent)}% {kind}" for kind, percent in quality.items())
        terminal.out(f"Data, by emissions: {shares}.")
    total = inventory.total()
    line = f"Covered: {total.covered:,} of {total.rows:,} rows"
    line += f" ({plain(total.percent_covered)}%)." if total.rows else "."
    if total.covered < total.rows:
        line += " The others are in no total."
    if inventory.outside:
        line += f" Outside the period: {inventory.outside:,}."
    terminal.out(line, "yellow" if total.covered < total.rows else "")


def kilograms(amount: Fraction, places: int = 3) -> str:
    """With thousands apart. What is not zero never shows as zero."""
    return f"{rounded(amount, places) or rounded(amount, 15):,f}"


def _scope(category: int | None) -> str:
    return f"Scope 3, category {category}" if category else "Scope 1"


def _largest_first(totals: Mapping[str, Total]) -> dict[str, Total]:
    return dict(sorted(totals.items(), key=lambda pair: (-pair[1].emissions, pair[0])))


def _totals(title: str, totals: Mapping[str, Total]) -> None:
    rows = [
        (
            name,
            kilograms(total.fossil) if total.covered else "unknown",
            kilograms(total.biogenic) if total.covered else "unknown",
            f"{total.covered:,} of {total.rows:,}",
        )
        for name, total in totals.items()
    ]
    if rows:
        terminal.out()
        terminal.out_table((title, "Fossil", "Biogenic", "Rows covered"), rows)


def _purchases(lines: list[Line]) -> None:
    rows = [
        (
            line.last,
            line.what,
            "" if line.quantity is None else f"{line.quantity:,f} {line.unit}",
            "unknown" if line.emissions is None else kilograms(line.emissions),
            line.footprint_id or "none",
        )
        for line in lines[:_MOST_LISTED]
    ]
    if rows:
        terminal.out()
        terminal.out_table(("Bought", "Product", "Quantity", "kgCO2e", "Footprint used"), rows)
    if len(lines) > len(rows):
        terminal.out(f"and {len(lines) - len(rows):,} more; --details and --json list all", "dim")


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
