"""The emissions of one period, with the rows that they come from and the gaps that they have."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mapping.cdm.rows import Tables, Values
from mapping.cdm.schema import TABLES
from mapping.emissions import codes, esg_rows, fuel, purchases
from mapping.emissions.activity import Ledger
from mapping.emissions.lines import Activity, Line, Period, Total, rounded
from mapping.emissions.offers import Offer
from mapping.emissions.own_check import Comparison, FindOwn, OwnCheck
from mapping.emissions.settings import EmissionsSettings
from mapping.findings import Finding
from mapping.identifiers import distinct_urns
from mapping.settings import MappingSettings

ACTIVITY_TABLES = (fuel.TABLE, purchases.CDM_TABLE, purchases.PLAIN_TABLE)


@dataclass(slots=True, kw_only=True)
class Inventory:
    period: Period
    lines: list[Line]
    """One for each row in the period, covered or not."""
    outside: int
    """How many rows lie wholly outside the period."""
    rows: list[Values]
    """Of PartyScopePurposeGreenhouseGasEquivalentEmissions."""
    comparisons: list[Comparison]
    findings: list[Finding]

    @property
    def tables(self) -> dict[str, list[Values]]:
        return {esg_rows.TABLE: self.rows}

    def total(self, scope: int | None = None) -> Total:
        return Total.of(line for line in self.lines if scope in (None, line.scope))

    def totals(
        self, by: Callable[[Line], str], activity: Activity | None = None
    ) -> dict[str, Total]:
        groups: dict[str, list[Line]] = {}
        for line in self.lines:
            if activity in (None, line.activity):
                groups.setdefault(by(line), []).append(line)
        return {name: Total.of(lines) for name, lines in groups.items()}

    @property
    def uncovered(self) -> list[str]:
        """The URNs of the products for which a footprint should be requested."""
        return sorted(distinct_urns(line.wanted for line in self.lines if line.wanted))

    @property
    def quality(self) -> dict[str, Decimal]:
        """Percentages of the emissions by kind of data. A return weighs as a purchase does."""
        weights = dict.fromkeys(("actual", "metered", "estimated"), Fraction(0))
        for line in self.lines:
            if line.emissions:
                kind = (line.quality or "not stated").lower()
                weights[kind] = weights.get(kind, 0) + abs(line.emissions)
        whole = sum(weights.values())
        return {kind: rounded(part / whole * 100, 1) for kind, part in weights.items() if whole}

    def as_json(self) -> dict[str, list[Any]]:
        """The CDM table, and beside it the report's own tables."""
        return {
            TABLES[esg_rows.TABLE].entity: self.rows,
            "lines": [line_record(line) for line in self.lines],
            "coverage": [
                {
                    "activity": name,
                    "rows": it.rows,
                    "covered": it.covered,
                    "percent": it.percent_covered,
                }
                for name, it in self.totals(lambda line: line.activity).items()
            ],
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
            "findings": self.findings,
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
    }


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
) -> Inventory:
    """`offers` are the suppliers' footprints, and are read only if there is a purchase."""
    ledger = Ledger(tables, period, mapping or MappingSettings(), settings or EmissionsSettings())
    check = OwnCheck(ledger, find_own)
    fuel.count_fuel(ledger, check)
    purchases.Purchases(ledger, offers).count()
    for table in ACTIVITY_TABLES:
        if table in tables and not tables[table]:
            message = "the table has no rows. Check its export."
            ledger.findings.append(codes.EMPTY.at(table, "", message))
    if not ledger.lines:
        message = f"No row lies from {period.start} to before {period.end}. Check the dates."
        ledger.findings.append(codes.EMPTY.at("", "", message))
    return Inventory(
        period=period,
        lines=ledger.lines,
        outside=ledger.outside,
        rows=esg_rows.esg_rows(ledger),
        comparisons=check.comparisons(),
        findings=ledger.findings,
    )
