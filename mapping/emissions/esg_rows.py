"""Totals as rows of the ESG model."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from mapping.cdm.rows import Cell, Values
from mapping.cdm.units import Measure, UnitError
from mapping.decimals import plain
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.breakdown import RowKey
from mapping.emissions.lines import PLACES, Total, rounded

TABLE = "ESG.PartyScopePurposeGreenhouseGasEquivalentEmissions"

_LIMIT = 10 ** (18 - PLACES)
_NOTE = "PartyScopePurposeGreenhouseGasEquivalentEmissionsNote"
_MOST_NAMED = 40
"""Footprint ids in a note, which takes 2,048 characters."""


def esg_rows(ledger: Ledger) -> list[Values]:
    """One for each party, scope and purpose. Where nothing is covered there is none, not a zero."""
    totals = {key: each.total for key, each in sorted(ledger.breakdown.by_row.items())}
    totals = {key: total for key, total in totals.items() if total.covered}
    for key in dict.fromkeys(map(ledger.settings.row_of, ledger.settings.targets)):
        if _target(ledger, key) is not None and key not in totals:
            message = "no total has party {}, Scope {} and purpose {}, so its target is not shown."
            ledger.findings.append(
                codes.IDLE_TARGET.at("[emissions]", "targets", message.format(*key))
            )
    unit = _unit(ledger) if totals else None
    rows = (_row(ledger, key, total, unit) for key, total in totals.items() if unit)
    return [row for row in rows if row]


class _Unit(NamedTuple):
    id: Cell | None
    name: str
    kilograms: Fraction


def _row(ledger: Ledger, key: RowKey, total: Total, unit: _Unit) -> Values | None:
    party, scope, purpose = key
    exact, place = total.emissions / unit.kilograms, f"Scope {scope} of party {party}"
    amount, target = rounded(exact), _target(ledger, key)
    percent = rounded(total.biogenic / total.emissions * 100 if total.emissions else Fraction(0))
    if max(amount.copy_abs(), percent.copy_abs()) >= _LIMIT:
        message = (
            f"{plain(amount)} {unit.name} is too large for its row. Set unit_id under [emissions] "
            "to that of tonnes."
        )
        ledger.findings.append(codes.TOO_LARGE.at(place, "Co2EEmissionsUnits", message))
        return None
    if Fraction(amount) != exact:
        message = f"it was rounded to {plain(amount)}."
        ledger.findings.append(codes.ROUNDED.at(place, "Co2EEmissionsUnits", message))
    # The indicator is only for emissions that are wholly biogenic, or not at all.
    is_pure = total.biogenic in (0, total.emissions)
    cells: dict[str, Cell | None] = {
        "PartyId": party,
        "GreenhouseGasEmissionsScopeId": ledger.settings.scope_ids[scope - 1],
        "GreenhouseGasEmissionsPurposeTypeId": purpose,
        "PeriodStartDate": ledger.period.start,
        "PeriodEndDate": ledger.period.end,
        "CalculationAlgorithmId": ledger.settings.algorithm_id,
        "Co2EEmissionsUnits": amount,
        "Co2ETargetEmissionsUnits": target and rounded(Fraction(target) / unit.kilograms),
        "Co2EEmissionsUomId": unit.id,
        "BiogenicEmissionIndicator": bool(total.biogenic) if is_pure else None,
        "BiogenicEmissionFactor": percent,
        _NOTE: _note(ledger, key, total, unit),
    }
    return {name: cell for name, cell in cells.items() if cell is not None}


def _target(ledger: Ledger, key: RowKey) -> Decimal | None:
    """One for this very period comes before one for any."""
    settings, period = ledger.settings, ledger.period
    fitting = [
        target
        for target in settings.targets
        if settings.row_of(target) == key
        and target.start in (None, period.start)
        and target.end in (None, period.end)
    ]
    fitting.sort(key=lambda target: (target.start is None, target.end is None))
    return fitting[0].kgco2e if fitting else None


def _unit(ledger: Ledger) -> _Unit | None:
    """None, with an error, if a figure could be taken for one in another unit."""
    wanted, said = ledger.settings.unit_id, ledger.settings.unit
    size = Fraction(1000 if said == "tCO2e" else 1)
    for row in ledger.related.tables.get("ESG.UnitOfMeasure", ()):
        key, name = row.values.get("UnitOfMeasureId"), str(row.values.get("UnitOfMeasureName"))
        kilograms, names_gas = _kilograms(ledger, name)
        if key == wanted or (wanted is None and names_gas and kilograms == size):
            if kilograms and (not said or kilograms == size):
                return _Unit(key, "kgCO2e" if kilograms == 1 else name, kilograms)
            message = f'{wanted} is "{name}", which is not {said or "a mass of CO2e"}. Correct it.'
            ledger.findings.append(codes.UNITS.at("[emissions]", "unit_id", message))
            return None
    return _Unit(wanted, said or "kgCO2e", size)


def _kilograms(ledger: Ledger, name: str) -> tuple[Fraction | None, bool]:
    mass, gases = re.subn(
        r"(?i) ?(?:of )?co2[ -]?eq?$", "", unicodedata.normalize("NFKC", name).strip()
    )
    try:
        return ledger.units.measure(mass).ratio_to(Measure("kilogram")), bool(gases)
    except UnitError:
        return None, False


def _note(ledger: Ledger, key: RowKey, total: Total, unit: _Unit) -> str:
    scope, categories = key[1], sorted(ledger.breakdown.categories[key])
    which = f", category {', '.join(map(str, categories))}" if categories else ""
    note = (
        f"Scope {scope}{which}, in {unit.name} with biogenic included. The end date is exclusive. "
    )
    if total.covered < total.rows:
        note += "Incomplete: "
    note += f"{total.covered} of {total.rows} rows covered."
    if total.removals:
        note += f" Removals, not taken off: {plain(rounded(total.removals / unit.kilograms))}."
    if used := sorted(ledger.breakdown.footprints[key]):
        more = f" and {len(used) - _MOST_NAMED} more" if len(used) > _MOST_NAMED else ""
        note += f" Footprints used: {', '.join(used[:_MOST_NAMED])}{more}."
    return note
