"""A fuel's emission factor, from the ESG model's FuelType table, or else gas by gas."""

import re
import unicodedata
from fractions import Fraction

from mapping.cdm.cells import Cells
from mapping.cdm.related import LookupFault
from mapping.cdm.units import UnitError
from mapping.decimals import plain, trimmed
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.fuel_factor import Factor, NoFactor
from mapping.emissions.gases import factor_from_gases
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid

_TABLE, _UNITS = "ESG.FuelType", "ESG.UnitOfMeasure"
_FACTOR, _UNIT = "FuelEmissionFactorUnits", "FuelEmissionFactorUomId"
_SHARE, _INDICATOR = "BiogenicEmissionFactor", "BiogenicEmissionIndicator"
_COLUMNS = ("FuelTypeName", _FACTOR, _UNIT, _SHARE, _INDICATOR)
_RATE = re.compile(
    r"(?P<mass>.+?)(?: ?(?:of )?(?P<gas>CO2(?P<all>[ -]?e(?:q(?:uivalents?)?\.?)?)?))?"
    r"(?: ?/ ?| per )(?P<per>.+)",
    re.IGNORECASE,
)


class Factors:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._known: dict[str, Factor | str] = {}
        self._told: set[Finding] = set()

    def of(self, reference: str) -> Factor:
        """`reference` is a fuel's id or name, in either model's table. Raises `NoFactor`."""
        if reference not in self._known:
            try:
                self._known[reference] = self._read(reference)
            except (NoFactor, LookupFault) as fault:
                self._known[reference] = str(fault)
        factor = self._known[reference]
        if isinstance(factor, str):
            raise NoFactor(factor)
        return factor

    def _read(self, reference: str) -> Factor:
        related = self._ledger.related
        given = reference
        if as_uuid(reference) and (carbon := related.find("FuelType", reference)):
            reference = str(carbon.values.get("name", ""))
        row = related.find(_TABLE, reference)
        has_none = not row or _FACTOR not in row.values
        if has_none and (found := factor_from_gases(self._ledger, given, reference, self._tell)):
            return found
        if not row:
            raise NoFactor(
                f'"{reference}" has no emission factor. Add it to the ESG model\'s FuelType table, '
                f"with FuelTypeName, {_FACTOR} and {_UNIT}. Or give Sustainability Manager's "
                "factor "
                "mappings, emission factors and greenhouse gases."
            )
        findings: list[Finding] = []
        cells = Cells(_TABLE, row, related, findings, {}, _COLUMNS)
        name = cells.get("FuelTypeName") or reference
        try:
            if faults := errors(findings):
                raise NoFactor(f'"{faults[0].field}": {faults[0].message}')
            factor = self._factor(name, cells)
        except (NoFactor, LookupFault, UnitError) as fault:
            raise NoFactor(f'the factor of "{name}" ({row.source}) is unusable: {fault}') from None
        self._tell(findings)
        return factor

    def _tell(self, findings: list[Finding]) -> None:
        self._ledger.findings.extend(each for each in findings if each not in self._told)
        self._told.update(findings)

    def _factor(self, name: str, cells: Cells) -> Factor:
        for column in (_FACTOR, _UNIT):
            if column not in cells.values:
                raise NoFactor(f"{column} is empty. Fill it.")
        if cells.get(_FACTOR) < 0:
            raise NoFactor(f"{_FACTOR} is negative. Correct it.")
        row = self._ledger.related.find(_UNITS, cells.get(_UNIT))
        unit = str(row.values.get("UnitOfMeasureName", "") if row else cells.get(_UNIT))
        if not row and unit.isdigit():
            raise NoFactor(f"no UnitOfMeasure row has the id {unit}. Add that table to the input.")
        rate = _RATE.fullmatch(" ".join(unicodedata.normalize("NFKC", unit).split()))
        try:
            mass = self._ledger.measure(cells, _UNIT, rate["mass"])[1] if rate else None
        except UnitError:
            if rate and rate["gas"]:
                raise
            mass = None  # Such as "kg CH4", which no setting should turn into CO2e.
        if not rate or not mass or mass.unit != "kilogram":
            raise NoFactor(f'"{unit}" is not a mass of CO2e per unit, such as "g CO2e/L".')
        if rate["gas"] and not rate["all"]:
            cells.add(codes.CO2_ONLY, _UNIT, f'"{unit}" leaves out CH4 and N2O. Use a CO2e factor.')
        kilograms = Fraction(cells.get(_FACTOR)) * Fraction(mass.factor)
        _, per = self._ledger.measure(cells, _UNIT, rate["per"])
        origin = f"{plain(cells.get(_FACTOR))} {unit}, from {cells.row.source}."
        return Factor(name, kilograms, per, unit, _share(cells), origin)


def _share(cells: Cells) -> Fraction:
    percent, indicator = cells.get(_SHARE), cells.get(_INDICATOR)
    if percent is not None:
        if not 0 <= percent <= 100:
            raise NoFactor(f"{_SHARE} is {percent}, which is no percentage. Correct it.")
        if 0 < percent <= 1:
            message = (
                f"it is in percent, so {plain(percent)}% counts as biogenic. "
                f"If you mean {plain(trimmed(percent * 100))}%, write that."
            )
            cells.add(codes.ASSUMED, _SHARE, message)
        return Fraction(percent) / 100
    if indicator is None:
        message = f"neither it nor {_SHARE} is filled, so the fuel counts as fossil. Fill one."
        cells.add(codes.SHARE_UNKNOWN, _INDICATOR, message)
    return Fraction(1 if indicator else 0)
