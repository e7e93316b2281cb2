"""Combustion for one unit of our own product, beside what its footprint declares.

Combustion is one part of a footprint. Nothing here makes a footprint, or changes one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from mapping.cdm.cells import Cells
from mapping.cdm.legacy import merge_legacy
from mapping.cdm.related import LookupFault
from mapping.cdm.units import Measure, UnitError
from mapping.decimals import plain
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.lines import Line, rounded
from mapping.findings import Finding, errors
from mapping.footprint import Footprint

FindOwn = Callable[[str], Footprint | None]
"""One of our stored footprints, by its row's key or name."""

_LOOKUP, _GOODS, _UNIT = "productfootprint", "goodsquantity", "goodsunit"


class _Unfit(ValueError):
    pass


@dataclass(slots=True)
class Comparison:
    footprint_id: str
    name: str
    unit: str
    measure: Measure
    declared: Fraction | None
    """Fossil kgCO2e for one of `unit`."""
    source: str = ""
    fossil: Fraction = Fraction(0)
    biogenic: Fraction = Fraction(0)
    batches: dict[object, Fraction] = field(default_factory=dict)
    """Rows with the same days, site and goods are fuels for one batch, which counts once."""

    @property
    def fossil_per_unit(self) -> Fraction:
        return self.fossil / sum(self.batches.values())

    @property
    def biogenic_per_unit(self) -> Fraction:
        return self.biogenic / sum(self.batches.values())

    @property
    def exceeds(self) -> bool:
        return self.declared is not None and self.fossil_per_unit > self.declared


class OwnCheck:
    def __init__(self, ledger: Ledger, find_own: FindOwn | None) -> None:
        self._ledger, self._find_own = ledger, find_own
        self._by_reference: dict[str, Comparison] = {}
        self._by_id: dict[str, Comparison] = {}

    def add(self, line: Line, cells: Cells) -> None:
        if _LOOKUP not in cells.row.values:
            return
        faults: list[Finding] = []
        columns = (_LOOKUP, _GOODS, _UNIT, "facilityid")
        goods = Cells(cells.table, cells.row, cells.related, faults, {}, columns)
        try:
            if line.emissions is None:
                raise _Unfit("its emissions are unknown.")
            if errors(faults) or (goods.get(_GOODS) or 0) <= 0:
                raise _Unfit(f"it needs a {_GOODS} above 0.")
            comparison = self._comparison(goods.get(_LOOKUP))
            made = Fraction(goods.get(_GOODS)) * self._ratio(cells, goods, comparison)
        except (_Unfit, LookupFault, UnitError) as fault:
            cells.add(
                codes.NOT_CHECKED, _LOOKUP, f"the row is not set beside its footprint: {fault}"
            )
            return
        comparison.source = comparison.source or line.source
        comparison.fossil += line.emissions - line.biogenic
        comparison.biogenic += line.biogenic
        comparison.batches[line.first, line.last, goods.get("facilityid"), made] = made * line.share

    def comparisons(self) -> list[Comparison]:
        """Call once, after the last row."""
        compared = [each for each in self._by_id.values() if each.batches]
        for each in compared:
            if each.exceeds and each.declared is not None:
                message = (
                    f"fuel burnt for {each.name} gives {plain(rounded(each.fossil_per_unit))} "
                    f"fossil kgCO2e per {each.unit}, more than the {plain(rounded(each.declared))} "
                    "that its whole footprint declares as fossilghgemissions. Check both."
                )
                self._ledger.findings.append(codes.EXCEEDS.at(each.source, _LOOKUP, message))
        return compared

    def _ratio(self, cells: Cells, goods: Cells, comparison: Comparison) -> Fraction:
        if _UNIT not in goods.values:
            message = f"it is empty, so the goods count in the footprint's unit, {comparison.unit}."
            cells.add(codes.ASSUMED, _UNIT, message)
            return Fraction(1)
        name, measure = self._ledger.measure(cells, _UNIT, goods.get(_UNIT))
        if (ratio := measure.ratio_to(comparison.measure)) is None:
            raise _Unfit(f'its goods are in "{name}", and the footprint in "{comparison.unit}".')
        return ratio

    def _comparison(self, reference: str) -> Comparison:
        if reference not in self._by_reference:
            found = self._from_input(reference) or self._from_store(reference)
            self._by_reference[reference] = self._by_id.setdefault(found.footprint_id, found)
        return self._by_reference[reference]

    def _from_input(self, reference: str) -> Comparison | None:
        related = self._ledger.related
        if not related.matches("ProductFootprint", reference):
            return None
        row = related.find("ProductFootprint", reference)
        if row is None:
            return None
        cells = Cells("ProductFootprint", row, related, [], {})
        merge_legacy(cells)
        if "declaredunit" not in cells.values:
            raise _Unfit(f"{row.source} has no unit.")
        unit, measure = self._ledger.units.named_measure(cells.get("declaredunit"))
        key, name = (str(each or reference) for each in cells.references)
        declared = cells.get("fossilghgemissions")
        return Comparison(
            key, name, unit, measure, None if declared is None else Fraction(declared)
        )

    def _from_store(self, reference: str) -> Comparison:
        own = self._find_own(reference) if self._find_own else None
        if own is None:
            raise _Unfit(f'"{reference}" is unknown. Add the ProductFootprint table, or import it.')
        fossil, unit = own.fossil_emissions, own.declared_unit
        declared = None if fossil is None else Fraction(fossil) / Fraction(own.basis)
        return Comparison(own.id, own.product_name, unit, Measure(unit), declared)
