"""Every sum that a report shows, added up as the lines go by."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from mapping.emissions.lines import Line, Sum, Total, rounded
from mapping.emissions.settings import EmissionsSettings
from mapping.identifiers import distinct_urns

RowKey = tuple[int, int, int]
"""The party, the scope and the purpose of one of the ESG model's rows."""


@dataclass(slots=True)
class Gap:
    """A part or product that was bought and is in no total."""

    item: str
    supplier: str | None
    currency: str | None
    rows: int = 0
    spend: Decimal = Decimal(0)


class Breakdown:
    def __init__(self, settings: EmissionsSettings) -> None:
        self._purposes = {str(name): number for name, number in settings.purposes.items()}
        self._purpose = settings.purpose_id
        self._sums: dict[str, defaultdict[str, Sum]] = defaultdict(lambda: defaultdict(Sum))
        self.by_row: defaultdict[RowKey, Sum] = defaultdict(Sum)
        self.categories: defaultdict[RowKey, set[int]] = defaultdict(set)
        self.footprints: defaultdict[RowKey, set[str]] = defaultdict(set)
        self._weights: defaultdict[tuple[str, str, Decimal], Fraction] = defaultdict(Fraction)
        """Absolute emissions, by method, kind of data and primary data share."""
        self._spend: defaultdict[tuple[str | None, bool], Decimal] = defaultdict(Decimal)
        self._gaps: dict[tuple[str, str | None, str | None], Gap] = {}
        self._wanted: set[str] = set()

    def add(self, line: Line) -> None:
        name = f"category{line.category}" if line.category else f"scope{line.scope}"
        key = (line.party_id, line.scope, self._purposes.get(name, self._purpose))
        self.by_row[key].add(line)
        is_fuel, sums = line.activity == "fuel", self._sums
        sums["scope"][line.heading].add(line)
        sums["activity"][line.activity].add(line)
        sums["facility"][line.facility or "(none)"].add(line)
        whose = (line.what or "(none)") if is_fuel else (line.supplier or "(unknown)")
        sums["fuel" if is_fuel else "supplier"][whose].add(line)
        if line.spend:
            self._spend[line.currency, line.emissions is not None] += abs(line.spend)
        if line.emissions is not None:
            sums["method"][line.method or ""].add(line)
            kind = (line.quality or "not stated").lower()
            self._weights[line.method or "", kind, line.primary_share or Decimal(0)] += abs(
                line.emissions
            )
            self.categories[key].update(filter(None, [line.category]))
            self.footprints[key].update(filter(None, [line.footprint_id]))
        elif not is_fuel:
            about = (line.part or line.what, line.supplier, line.currency)
            gap = self._gaps.get(about) or self._gaps.setdefault(about, Gap(*about))
            gap.rows += 1
            gap.spend += line.spend or 0
            self._wanted.update(filter(None, [line.wanted]))

    def by(self, what: str) -> dict[str, Total]:
        """By `scope`, in their order; or by `activity`, `facility`, `fuel`, `supplier` or `method`,
        the largest first.
        """
        totals = [(name, each.total) for name, each in self._sums[what].items()]
        if what == "scope":
            return dict(sorted(totals, key=lambda pair: (len(pair[0]), pair[0])))
        return dict(sorted(totals, key=lambda pair: (-pair[1].emissions, pair[0])))

    @property
    def wanted(self) -> list[str]:
        return list(distinct_urns(sorted(self._wanted)))

    @property
    def gaps(self) -> list[Gap]:
        """Those that matter most come first: by spend, and then by rows."""
        order = sorted(self._gaps.values(), key=lambda it: (it.item, it.supplier or ""))
        return sorted(order, key=lambda gap: (-gap.spend, -gap.rows))

    @property
    def percent_of_spend(self) -> dict[str | None, Decimal]:
        """Covered, by currency, since none is converted. Rounded down."""
        spend = self._spend
        return {
            it: spend[it, True] * 1000 // (spend[it, True] + spend[it, False]) / 10
            for it in sorted({currency for currency, _ in spend}, key=str)
        }

    def _shares(self, place: int, names: tuple[str, ...] = ()) -> dict[str, Decimal]:
        """Percentages of the emissions. A return weighs as a purchase does."""
        parts = dict.fromkeys(names, Fraction(0))
        for key, weight in sorted(self._weights.items()):
            if weight:
                parts[str(key[place])] = parts.get(str(key[place]), Fraction(0)) + weight
        whole = sum(parts.values())
        return {name: rounded(part / whole * 100, 1) for name, part in parts.items() if whole}

    @property
    def methods(self) -> dict[str, Decimal]:
        return self._shares(0)

    @property
    def quality(self) -> dict[str, Decimal]:
        return self._shares(1, ("actual", "metered", "estimated"))

    @property
    def primary_data_share(self) -> Decimal | None:
        """Of purchases, weighted by absolute emissions. One that is not known counts as 0."""
        weights = [(key[2], it) for key, it in self._weights.items() if key[0] != "fuel"]
        whole = sum(weight for _, weight in weights)
        primary = sum((Fraction(share) * weight for share, weight in weights), Fraction(0))
        return rounded(primary / whole, 1) if whole else None
