"""The emissions of one period, with the rows that they come from and the gaps that they have."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mapping.cdm.rows import Tables, Values
from mapping.cdm.schema import TABLES
from mapping.emissions import codes, esg_rows, fuel, purchases
from mapping.emissions.activity import Ledger
from mapping.emissions.breakdown import Breakdown
from mapping.emissions.lines import Activity, Line, Period, Sum, Total, rounded
from mapping.emissions.offers import Offer
from mapping.emissions.own_check import Comparison, FindOwn, OwnCheck
from mapping.emissions.settings import EmissionsSettings
from mapping.findings import Finding
from mapping.parts import Part
from mapping.settings import MappingSettings

ACTIVITY_TABLES = (fuel.TABLE, purchases.CDM_TABLE, purchases.PLAIN_TABLE)


@dataclass(slots=True, kw_only=True)
class Inventory:
    period: Period
    lines: Sequence[Line]
    """One for each row in the period, covered or not."""
    outside: int
    """How many rows lie wholly outside the period."""
    rows: list[Values]
    """Of PartyScopePurposeGreenhouseGasEquivalentEmissions."""
    comparisons: list[Comparison]
    findings: Sequence[Finding]
    breakdown: Breakdown = field(default_factory=lambda: Breakdown(EmissionsSettings()))
    footprints: list[Offer] = field(default_factory=list)
    """Those that were used."""

    def __post_init__(self) -> None:
        for line in () if self.breakdown.by_row else self.lines:
            self.breakdown.add(line)

    @property
    def tables(self) -> dict[str, list[Values]]:
        return {esg_rows.TABLE: self.rows}

    def total(self, scope: int | None = None) -> Total:
        return Total.of(line for line in self.lines if scope in (None, line.scope))

    def totals(
        self, by: Callable[[Line], str], activity: Activity | None = None
    ) -> dict[str, Total]:
        sums: defaultdict[str, Sum] = defaultdict(Sum)
        for line in self.lines:
            if activity in (None, line.activity):
                sums[by(line)].add(line)
        return {name: each.total for name, each in sums.items()}

    @property
    def uncovered(self) -> list[str]:
        """The ids of the products whose footprints would close a gap."""
        return self.breakdown.wanted

    @property
    def quality(self) -> dict[str, Decimal]:
        """Percentages of the emissions by kind of data. A return weighs as a purchase does."""
        return self.breakdown.quality

    def _coverage(self) -> Iterator[dict[str, Any]]:
        by_currency = self.breakdown.percent_of_spend
        for name, it in sorted(self.breakdown.by("activity").items()):
            rows = {"activity": name, "rows": it.rows, "covered": it.covered}
            spend: dict[str, Any] = {
                "percentOfSpend": next(iter(by_currency.values()))
                if len(by_currency) == 1
                else None,
                "percentOfSpendByCurrency": {
                    str(key): it for key, it in by_currency.items() if key
                },
                "primaryDataShare": self.breakdown.primary_data_share,
            }
            yield {**rows, "percent": it.percent_covered, **(spend if name == "purchase" else {})}

    def as_json(self) -> dict[str, list[Any]]:
        """The CDM table, and beside it the report's own tables."""
        return {
            TABLES[esg_rows.TABLE].entity: self.rows,
            "lines": [line_record(line) for line in self.lines],
            "coverage": list(self._coverage()),
            **{
                name: [total_record(what, *pair) for pair in self.breakdown.by(what).items()]
                for name, what in {"scopes": "scope", "facilities": "facility"}.items()
            },
            "methods": [
                total_record("method", name, it) | {"percent": self.breakdown.methods.get(name)}
                for name, it in self.breakdown.by("method").items()
            ],
            "gaps": self.breakdown.gaps,
            "uncovered": [{"productId": urn} for urn in self.uncovered],
            "dataQuality": [{"kind": kind, "percent": it} for kind, it in self.quality.items()],
            "ownFootprints": [
                {
                    "footprintId": each.footprint_id,
                    "name": each.name,
                    "unit": each.unit,
                    "combustionFossil": rounded(each.fossil_per_unit),
                    "combustionBiogenic": rounded(each.biogenic_per_unit),
                    "declaredFossil": _optional(each.declared),
                    "exceeds": each.exceeds,
                }
                for each in self.comparisons
            ],
            "findings": list(self.findings),
        }


def line_record(line: Line) -> dict[str, Any]:
    return {
        "source": line.source,
        "activity": line.activity,
        "scope": line.scope,
        "category": line.category,
        "item": line.what,
        "firstDay": line.first,
        "lastDay": line.last,
        "quantity": line.quantity,
        "unit": line.unit,
        "shareInPeriod": rounded(line.share),
        "kgCO2ePerUnit": None if line.factor is None else rounded(line.factor, 15),
        "kgCO2e": _optional(line.emissions),
        "biogenicKgCO2e": None if line.emissions is None else rounded(line.biogenic),
        "dataQuality": line.quality,
        "supplier": line.supplier,
        "partner": line.partner,
        "footprintId": line.footprint_id,
        "method": line.method,
        "removalsKgCO2e": rounded(line.removals),
        "factorId": line.factor_id,
        "reason": line.reason,
        "warnings": line.warnings,
        "part": line.part,
        "spend": line.spend,
        "currency": line.currency,
        "facility": line.facility,
        "primaryDataShare": line.primary_share,
    }


def total_record(what: str, name: str, total: Total) -> dict[str, Any]:
    amounts = {
        "kgCO2e": total.emissions,
        "biogenicKgCO2e": total.biogenic,
        "removalsKgCO2e": total.removals,
    }
    known = {key: rounded(amount) if total.covered else None for key, amount in amounts.items()}
    return {what: name, "rows": total.rows, "covered": total.covered, **known}


def _optional(amount: Fraction | None) -> Decimal | None:
    return None if amount is None else rounded(amount)


def calculate(
    tables: Tables,
    period: Period,
    offers: Iterable[Offer] = (),
    *,
    mapping: MappingSettings | None = None,
    settings: EmissionsSettings | None = None,
    find_own: FindOwn | None = None,
    parts: Iterable[Part] = (),
    findings: Iterable[Finding] = (),
) -> Inventory:
    """`offers` are the suppliers' footprints, and are read only if there is a purchase.

    `findings` are those of reading the inputs, which come first in the result.
    """
    ledger = Ledger(tables, period, mapping or MappingSettings(), settings or EmissionsSettings())
    ledger.findings.extend(findings)
    check = OwnCheck(ledger, find_own)
    fuel.count_fuel(ledger, check)
    bought = purchases.Purchases(ledger, offers, parts)
    bought.count()
    for table in ACTIVITY_TABLES:
        if table in tables and not tables[table]:
            message = "the table has no rows. Check its export."
            ledger.findings.append(codes.EMPTY.at(table, "", message))
    if not ledger.breakdown.by_row:
        message = f"No row lies from {period.start} to before {period.end}. Check the dates."
        ledger.findings.append(codes.EMPTY.at("", "", message))
    return Inventory(
        period=period,
        lines=ledger.lines.finished(),
        outside=ledger.outside,
        rows=esg_rows.esg_rows(ledger),
        comparisons=check.comparisons(),
        findings=ledger.findings.finished(),
        breakdown=ledger.breakdown,
        footprints=list(bought.used.values()),
    )
