"""Totals as rows of the ESG model."""

import re
import unicodedata
from fractions import Fraction

from mapping.cdm.rows import Cell, Values
from mapping.decimals import plain
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.lines import PLACES, Line, Total, rounded

TABLE = "ESG.PartyScopePurposeGreenhouseGasEquivalentEmissions"

_LIMIT = 10 ** (18 - PLACES)
_NOTE = "PartyScopePurposeGreenhouseGasEquivalentEmissionsNote"
_MOST_NAMED = 40
"""Footprint ids in a note, which takes 2,048 characters."""


def esg_rows(ledger: Ledger) -> list[Values]:
    """One for each party, scope and purpose. Where nothing is covered there is none, not a zero."""
    settings = ledger.settings
    purposes: dict[str, int] = {str(name): number for name, number in settings.purposes.items()}
    groups: dict[tuple[int, int, int], list[Line]] = {}
    for line in ledger.lines:
        name = f"category{line.category}" if line.category else "scope1"
        key = (line.party_id, line.scope, purposes.get(name, settings.purpose_id))
        groups.setdefault(key, []).append(line)
    rows = (_row(ledger, key, groups[key]) for key in sorted(groups))
    _report_idle_targets(ledger, groups)
    return [row for row in rows if row]


def _report_idle_targets(ledger: Ledger, groups: dict[tuple[int, int, int], list[Line]]) -> None:
    for key in dict.fromkeys(map(ledger.settings.row_of, ledger.settings.targets)):
        if _target(ledger, key) is not None and not Total.of(groups.get(key, [])).covered:
            message = "no total has party {}, Scope {} and purpose {}, so its target is not shown."
            ledger.findings.append(
                codes.IDLE_TARGET.at("[emissions]", "targets", message.format(*key))
            )


def _row(ledger: Ledger, key: tuple[int, int, int], lines: list[Line]) -> Values | None:
    party, scope, purpose = key
    total = Total.of(lines)
    if not total.covered:
        return None
    amount, place = rounded(total.emissions), f"Scope {scope} of party {party}"
    percent = rounded(total.biogenic / total.emissions * 100 if total.emissions else Fraction(0))
    if max(amount.copy_abs(), percent.copy_abs()) >= _LIMIT:
        message = f"{plain(amount)} kgCO2e is too large for its row. Use a shorter period."
        ledger.findings.append(codes.TOO_LARGE.at(place, "Co2EEmissionsUnits", message))
        return None
    if Fraction(amount) != total.emissions:
        message = f"it was rounded to {plain(amount)}."
        ledger.findings.append(codes.ROUNDED.at(place, "Co2EEmissionsUnits", message))
    cells: dict[str, Cell | None] = {
        "PartyId": party,
        "GreenhouseGasEmissionsScopeId": ledger.settings.scope_ids[scope - 1],
        "GreenhouseGasEmissionsPurposeTypeId": purpose,
        "PeriodStartDate": ledger.period.start,
        "PeriodEndDate": ledger.period.end,
        "Co2EEmissionsUnits": amount,
        "Co2ETargetEmissionsUnits": _target(ledger, key),
        "Co2EEmissionsUomId": _unit_id(ledger),
        "BiogenicEmissionIndicator": bool(total.biogenic),
        "BiogenicEmissionFactor": percent,
        _NOTE: _note(scope, lines, total),
    }
    return {name: cell for name, cell in cells.items() if cell is not None}


def _target(ledger: Ledger, key: tuple[int, int, int]) -> Cell | None:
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


def _unit_id(ledger: Ledger) -> Cell | None:
    if ledger.settings.unit_id is not None:
        return ledger.settings.unit_id
    for row in ledger.related.tables.get("ESG.UnitOfMeasure", ()):
        name = unicodedata.normalize("NFKC", str(row.values.get("UnitOfMeasureName")))
        if re.fullmatch(r"kg ?co2[ -]?eq?", name.strip(), re.IGNORECASE):
            return row.values.get("UnitOfMeasureId")
    return None


def _note(scope: int, lines: list[Line], total: Total) -> str:
    categories = sorted(
        {line.category for line in lines if line.category and line.factor is not None}
    )
    which = f", category {', '.join(map(str, categories))}" if categories else ""
    note = f"Scope {scope}{which}, in kgCO2e with biogenic included. The end date is exclusive. "
    if total.covered < total.rows:
        note += "Incomplete: "
    note += f"{total.covered} of {total.rows} rows covered."
    if used := sorted({line.footprint_id for line in lines if line.footprint_id}):
        more = f" and {len(used) - _MOST_NAMED} more" if len(used) > _MOST_NAMED else ""
        note += f" Footprints used: {', '.join(used[:_MOST_NAMED])}{more}."
    return note
