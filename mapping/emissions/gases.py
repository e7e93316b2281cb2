"""A fuel's factor from Sustainability Manager's own tables: each gas times its GWP."""

from collections.abc import Callable
from fractions import Fraction
from unicodedata import normalize

from mapping.cdm.cells import Cells
from mapping.cdm.related import is_active, name_folded
from mapping.cdm.rows import Row
from mapping.cdm.units import Measure, UnitError
from mapping.decimals import plain
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.fuel_factor import Factor, NoFactor
from mapping.emissions.lines import rounded
from mapping.findings import Finding, errors

FACTORS, LOOKUPS, GASES = "EmissionFactor", "EmissionLookup", "GreenhouseGas"
LIBRARIES = "FactorLibrary"
_LIBRARY, _BIOGENIC = "calculationlibraryId", "biogenicco2factor"
_WITH_A_GWP = ("ch4", "n2o", "hfcs", "pfcs", "sf6", "nf3")
_IN_CO2E = ("co2", "otherghgs")
_CONDITIONS = ("referencedata2id", "referencedata3id", "referencedata4id")


def factor_from_gases(
    ledger: Ledger, reference: str, name: str, tell: Callable[[list[Finding]], None]
) -> Factor | None:
    """None if no factor mapping names the fuel. Raises `NoFactor` and `LookupFault`."""
    keys = [row.values.get("fueltypeId") for row in ledger.related.matches("FuelType", reference)]
    lookups = ledger.related.pointing_at((reference, name, *keys), LOOKUPS, "referencedataid")
    if not lookups:
        return None
    cells = Cells(FACTORS, _chosen(ledger, lookups, name), ledger.related, [], {})
    try:
        if faults := errors(cells.findings):
            raise NoFactor(f'"{faults[0].field}": {faults[0].message}')
        factor = _factor(ledger, cells, name)
    except (NoFactor, UnitError) as fault:
        raise NoFactor(
            f'the factor of "{name}" ({cells.row.source}) is unusable: {fault}'
        ) from None
    tell(cells.findings)
    return factor


def _chosen(ledger: Ledger, lookups: list[Row], fuel: str) -> Row:
    found: list[tuple[str, str, Row]] = []
    for lookup in (it for it in lookups if it.values.keys().isdisjoint(_CONDITIONS)):
        row = ledger.related.find(FACTORS, lookup.values.get("factorid", ""))
        if row and is_active(row):
            library = str(lookup.values.get(_LIBRARY) or row.values.get(_LIBRARY) or "")
            found.append((library, ledger.name_of(LIBRARIES, library) or library, row))
    if not found:
        raise NoFactor(
            f'no factor mapping of "{fuel}" leads to an active emission factor by the fuel alone.'
        )
    listed = ", ".join(sorted({f'"{name}"' for _, name, _ in found}))
    if wanted := ledger.settings.library:
        found = [it for it in found if name_folded(wanted) in map(name_folded, it[:2])]
        if not found:
            raise NoFactor(f'"{fuel}" has no factor in the library "{wanted}", only in {listed}.')
    if len({name_folded(name) for _, name, _ in found}) > 1:
        raise NoFactor(f'"{fuel}" has factors in {listed}. Set library under [emissions].')
    if len(sources := sorted({row.source for *_, row in found})) > 1:
        raise NoFactor(f'"{fuel}" is mapped to both {sources[0]} and {sources[1]}. Keep one.')
    return found[0][2]


def _factor(ledger: Ledger, cells: Cells, fuel: str) -> Factor:
    if not cells.get("unit"):
        raise NoFactor("its unit is empty.")
    unit, per = ledger.measure(cells, "unit", cells.get("unit"))
    terms, parts = [], {}
    for gas in (gas for gas in (*_IN_CO2E, *_WITH_A_GWP, _BIOGENIC) if cells.get(gas)):
        gwp = _gwp(ledger, gas) if gas in _WITH_A_GWP else Fraction(1)
        parts[gas] = (mass := _kilograms(ledger, cells, gas)) * gwp
        terms.append(f"{plain(rounded(mass, 15))} kg {gas} x {plain(rounded(gwp))}")
    biogenic = parts.pop(_BIOGENIC, Fraction(0))
    stated = _kilograms(ledger, cells, "co2e") if cells.get("co2e") else None
    total = sum(parts.values(), Fraction(0))
    if stated and not parts:
        total = stated
        terms.insert(0, f"{plain(rounded(stated, 15))} kg co2e")
    elif stated and abs(stated - total) * 100 > total:
        message = f"the gases add up to {plain(rounded(total))} kg, which was used in its place."
        cells.add(codes.ASSUMED, "co2e", message)
    if not terms and all(cells.get(gas) is None for gas in ("co2", "co2e")):
        raise NoFactor("it gives no gas and no CO2e.")
    total += biogenic
    if cells.get("isbiofuel") and not biogenic and "co2" in parts:
        biogenic = parts["co2"]
        cells.add(codes.ASSUMED, "isbiofuel", "it is a biofuel, so its CO2 counts as biogenic.")
    origin = f"{' + '.join(terms) or 0} for one {unit}, from {cells.row.source}."
    return Factor(fuel, total, per, f"kg CO2e/{unit}", biogenic / (total or 1), origin)


def _kilograms(ledger: Ledger, cells: Cells, gas: str) -> Fraction:
    column = f"{gas}unit"
    if not cells.get(column):
        raise NoFactor(f"{cells.header(column)} is empty.")
    name, measure = ledger.measure(cells, column, cells.get(column))
    if cells.get(gas) < 0 or not (ratio := measure.ratio_to(Measure("kilogram"))):
        raise NoFactor(f'{cells.get(gas)} "{name}" is no mass of {gas}.')
    return Fraction(cells.get(gas)) * ratio


def _gwp(ledger: Ledger, gas: str) -> Fraction:
    found: dict[str, set[Fraction]] = {}
    for row in filter(is_active, ledger.related.tables.get(GASES, ())):
        cells = Cells(GASES, row, ledger.related, [], {})
        names = {
            normalize("NFKC", cells.get(column) or "").lower() for column in ("name", "datafield")
        }
        if not names.isdisjoint((gas, f"msdyn_{gas}")) and cells.get("gwpfactor") is not None:
            found.setdefault(cells.get("arversion") or "", set()).add(
                Fraction(cells.get("gwpfactor"))
            )
    wanted = ledger.settings.ipcc_report
    if len(found) > 1 and not wanted:
        raise NoFactor(
            f"{gas} has GWPs of {' and '.join(sorted(found))}. Set ipcc_report under [emissions]."
        )
    gwps = found.get(wanted, set()) if wanted else next(iter(found.values()), set())
    if len(gwps) != 1:
        raise NoFactor(
            f"the greenhouse gases have {'several' if gwps else 'no'} GWP{'s' * bool(gwps)} for "
            f"{gas}{f' in {wanted}' if wanted else ''}. Give that table, with one."
        )
    return gwps.pop()
