"""The files that go with an inventory: every line for an auditor, and the products to request."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mapping.emissions.inventory import Inventory, line_record, total_record
from mapping.emissions.lines import Line, rounded
from mapping.files.csv.writer import write_csv
from mapping.files.excel.writer import new_book
from mapping.files.io.atomic import replacing

_COLUMN_OF = {
    "scope": "total",
    "method": "method",
    "facility": "facility",
    "supplier": "supplier",
    "fuel": "item",
}


def write_details(inventory: Inventory, path: Path) -> None:
    """As CSV, or as a workbook that also has the totals, factors and footprints."""
    headers = list(line_record(Line(source="", activity="fuel")))
    with replacing(path) as stream:
        if path.suffix.lower() == ".csv":
            write_csv(stream, headers, map(_cells, inventory.lines), marked=True)
            return
        with new_book(stream) as book:
            for name, titles, rows in _sheets(inventory, headers):
                sheet, number = book.add_sheet(name, titles, [24] * len(titles)), 0
                for number, cells in enumerate(rows, 1):
                    book.write_row(sheet, number, [_short(cell) for cell in cells])
                sheet.autofilter(0, 0, number, len(titles) - 1)


def _cells(line: Line) -> list[Any]:
    return list((line_record(line) | {"warnings": " ".join(line.warnings)}).values())


def _short(cell: Any) -> Any:
    return cell[:30_000] or None if isinstance(cell, str) else cell


def _sheets(
    inventory: Inventory, headers: list[str]
) -> Iterator[tuple[str, list[str], Iterable[Sequence[Any]]]]:
    breakdown, period = inventory.breakdown, inventory.period
    yield (
        "Totals",
        [
            "By",
            "Total",
            "Rows",
            "Rows covered",
            "kgCO2e",
            "Of that, biogenic",
            "Removals, beside it",
            "Its rows in Lines",
        ],
        (
            [what, *total_record(what, name, total).values(), f"Filter the column {column}."]
            for what, column in _COLUMN_OF.items()
            for name, total in breakdown.by(what).items()
        ),
    )
    yield "Lines", ["total", *headers], ([line.heading, *_cells(line)] for line in inventory.lines)
    yield (
        "Footprints",
        [
            *("footprintId", "Partner", "Company", "Product", "Product ids", "Unit"),
            *("Stated kgCO2e per unit", "Removals within that", "kg per unit"),
            *(
                "Period from",
                "Period to",
                "Valid from",
                "Valid to",
                "Primary data share",
                "Warnings",
            ),
        ],
        (
            [
                *(it.id, it.partner, it.company, it.product, "; ".join(it.product_ids), it.unit),
                *(
                    rounded(it.per_unit, 15),
                    rounded(it.removals, 15),
                    it.mass and rounded(it.mass, 15),
                ),
                *(it.period or (None, None)),
                *(it.days or (None, None)),
                *(it.primary_share, " ".join(str(replace(w, source="")) for w in it.warnings)),
            ]
            for it in inventory.footprints
        ),
    )
    factors = {(it.factor_id, it.method, it.reason) for it in inventory.lines if it.factor_id}
    yield "Factors", ["factorId", "Method", "Factor and source"], sorted(factors)
    gaps = ([it.item, it.supplier, it.rows, it.spend, it.currency] for it in breakdown.gaps)
    yield "Not covered", ["Part or product", "Supplier", "Rows", "Spend", "Currency"], gaps
    findings = (
        [it.severity.value, it.source, it.field, it.message, it.code] for it in inventory.findings
    )
    yield "Findings", ["Severity", "source", "Column", "Message", "Code"], findings
    about: list[list[Any]] = [
        ["From", period.start],
        ["To before", period.end],
        ["Rows outside the period", inventory.outside],
        ["Primary data share of purchases", breakdown.primary_data_share],
        *(
            [f"Percent of the spend covered{f' in {currency}' if currency else ''}", percent]
            for currency, percent in breakdown.percent_of_spend.items()
        ),
        ["A footprint's period", "Both its first day and its last are included."],
        ["A line", "kgCO2e is quantity x kgCO2ePerUnit x shareInPeriod, or spend x its factor."],
    ]
    yield "About", ["What", "Value"], about


def write_uncovered(inventory: Inventory, path: Path) -> None:
    """One id a line. With no gaps the file is emptied, so that nothing is requested twice."""
    with replacing(path) as stream:
        stream.writelines(f"{' '.join(urn.split())}\n".encode() for urn in inventory.uncovered)
