"""The names that tables and columns go by: CDM, logical and display, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, lru_cache

from mapping.cdm.columns import Column, Table
from mapping.cdm.extras import (
    EXTRA_COLUMNS,
    PLAIN_COLUMNS,
    PREFIX,
    PROPERTY,
    PROPERTY_COLUMNS,
    STANDARDS_USED,
    columns_for,
)
from mapping.cdm.figures import IN_CARBON
from mapping.cdm.schema import TABLES
from mapping.findings import Finding
from mapping.footprint import FIELDS

FOOTPRINTS = TABLES["ProductFootprint"]

_FOOTPRINT_COLUMNS = {**FOOTPRINTS.by_name, **EXTRA_COLUMNS, **PROPERTY_COLUMNS, **PLAIN_COLUMNS}
_FOOTPRINT_ALIASES = {
    "Product": "sustainabilityproductitem",
    "Product name": "sustainabilityproductitem",
    **dict.fromkeys(("Produkt", "Produit", "Producto", "Prodotto"), "sustainabilityproductitem"),
    **dict.fromkeys(("Country", "Country of origin", "Land", "Pays", "País"), "countryregioncode"),
    **dict.fromkeys(("Einheit", "Unité", "Unidad", "UoM", "Unit of measure"), "declaredunit"),
    "Audit": "productfootprintassurance",
    "Company IDs": "pact_companyids",
    "Product IDs": "pact_productids",
    "Product description": "pact_productdescription",
    "CPC code": "pact_productcategorycpc",
    f"Fossil carbon content {IN_CARBON}": "fossilcarboncontent",
    f"Biogenic carbon content {IN_CARBON}": "biogeniccarboncontent",
    "Mass of one unit (kg)": "pact_productmassperdeclaredunit",
    "crossSectoralStandardsUsed": STANDARDS_USED,
    "pcf.crossSectoralStandardsUsed": STANDARDS_USED,
    "pcf.characterizationFactors": "characterizationfactors",
}
_OTHER_COLUMNS = {
    name: columns_for(field.name)
    for field in FIELDS
    for name in (field.cdm, field.v2, field.v3)
    if name
}
"""By what a finding may call a field: the columns that can hold it."""
_TABLE_ALIASES = {
    "ProductFootprint": ("footprint",),
    "ProductSustainability": ("product",),
    "Account": ("company",),
    "CountryRegion": ("country",),
    "ProductFootprintAudit": ("audit",),
}
_OTHER_ACTIVITIES = (
    *("BusinessTravel", "CapitalGood", "EmployeeCommuting", "EndOfLifeTreatmentOfSoldProducts"),
    *("FugitiveEmission", "IndustrialProcess", "Investment", "MobileCombustion", "PartnerEmission"),
    *("PurchasedEnergy", "TransportationAndDistribution", "WasteGeneratedInOperations"),
)


@lru_cache(maxsize=8192)
def simplified(name: str) -> str:
    """Letters and digits alone, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def columns_of(table: Table) -> dict[str, Column]:
    """By CDM name, with the extra columns of the footprint table."""
    return _FOOTPRINT_COLUMNS if table is FOOTPRINTS else table.by_name


def spelled(column: Column, prefix: str) -> str:
    """Its CDM name, with the user's prefix if it is an extra column."""
    return (
        prefix + column.name.removeprefix(PREFIX) if column.name in EXTRA_COLUMNS else column.name
    )


def under_headers(findings: Iterable[Finding], headers: Mapping[str, str]) -> list[Finding]:
    """Findings about a footprint name CDM's columns, and a person looks for their own headers."""

    def header(name: str) -> str:
        others = _OTHER_COLUMNS.get(name) or (PREFIX + name.rpartition(".")[2].lower(),)
        return next((headers[column] for column in (name, *others) if column in headers), name)

    return [replace(f, field=header(f.field)) if headers else f for f in findings]


def find_column(table: Table, name: str, prefix: str = PREFIX) -> Column | None:
    return column_names(table.name, prefix).get(simplified(name))


@cache
def column_names(table_name: str, prefix: str) -> dict[str, Column]:
    """Where names collide, a CDM name beats a logical one, and that a display name."""
    table = TABLES[table_name]
    ranked = sorted(table.columns, key=lambda column: (column.deprecated, not column.required))
    extras = list(EXTRA_COLUMNS.values()) if table is FOOTPRINTS else []
    spellings = [
        *((column.name, column) for column in (*ranked, *extras)),
        *((column.logical_name, column) for column in ranked),
        *((f"{column.logical_name}_value", column) for column in ranked if column.targets),
        *((spelled(column, prefix), column) for column in extras),
        *((column.display, column) for column in (*ranked, *extras)),
        *((column.display.removesuffix("(kgCO2e)"), column) for column in ranked),
        ("id", table.key),
    ]
    if table is FOOTPRINTS:
        spellings += [
            (alias, columns_of(table)[name]) for alias, name in _FOOTPRINT_ALIASES.items()
        ]
        spellings.append(("msdyn_companytype", table.by_name["companyType"]))
    elif "valuechainpartnerid" in table.by_name:
        spellings.append(("Value chain partner", table.by_name["valuechainpartnerid"]))
    plain = PLAIN_COLUMNS.values() if table is FOOTPRINTS else ()
    spellings += [(alias, column) for column in (*ranked, *plain) for alias in column.aliases]
    names = {simplified(name): column for name, column in reversed(spellings) if simplified(name)}
    return _property_names(names) | names if table is FOOTPRINTS else names


def property_column(path: str) -> Column:
    """The column that holds a PACT property, with PACT's sign and range."""
    name = path.rpartition(".")[2].lower()
    return PROPERTY_COLUMNS.get(PROPERTY + name) or EXTRA_COLUMNS[PREFIX + name]


def _property_names(taken: Mapping[str, Column]) -> dict[str, Column]:
    """PACT's names, bare or dotted. `property_headers` decides on those that CDM has too."""
    names = {}
    for path in filter(None, (path for field in FIELDS for path in (field.v2, field.v3))):
        parts = path.split(".")
        column = taken.get(simplified(parts[-1])) or property_column(path)
        for start in range(len(parts)):
            # A plain word, such as "Created" or "Verification", shows nothing by itself.
            if not (name := ".".join(parts[start:])).isalpha() or not name.islower():
                names[simplified(name)] = column
    # `companyName` is the name of the row that the company lookup leads to.
    del names["companyname"]
    return names


def find_tables(name: str) -> list[Table]:
    """Those that the name of a file, a sheet or a property could mean."""
    text = simplified(name[:200])
    names = _table_names()
    return names.get(text) or names.get(_unwrapped(text), [])


def other_activity(names: Iterable[str]) -> str | None:
    """Such a table has the columns of fuel use or purchases, and belongs to another total."""
    stems = {_unwrapped(simplified(name[:200])).removeprefix("msdyn").rstrip("s") for name in names}
    return next((name for name in _OTHER_ACTIVITIES if name.lower().rstrip("s") in stems), None)


def _unwrapped(text: str) -> str:
    """An export is named for its view: `Active Product footprints 1-31-2026 9-15-00 AM`."""
    text = re.sub(r"^(?:active|inactive|all|my|esg)", "", text)
    return re.sub(r"(?:\d|(?<=\d)[ap]m|copy|export)+$", "", text)


@cache
def _table_names() -> dict[str, list[Table]]:
    names: dict[str, list[Table]] = {}
    for table in TABLES.values():
        spellings = (table.name, table.entity, table.display, table.logical_name, table.entity_set)
        singular = {
            simplified(name).removeprefix(start)
            for name in (*spellings, *_TABLE_ALIASES.get(table.name, ()))
            for start in ("", "msdyn")
            if name
        }
        for name in singular | {re.sub("y$", "ie", name) + "s" for name in singular}:
            names.setdefault(name, []).append(table)
    return names
