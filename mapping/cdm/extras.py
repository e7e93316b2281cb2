"""Extra columns, which hold what CDM has no column for, and the mark of a received footprint."""

from functools import cache

from mapping.cdm.columns import Column, Type
from mapping.cdm.schema import MOST
from mapping.footprint import FIELDS, Field, Kind
from mapping.identifiers import derived_id

PREFIX = "pact_"
"""Of an extra column in a `Row`, whatever prefix its file or its Dataverse table uses."""

PROPERTY = "property_"
"""Of a column that its file heads by PACT's bare name, where that is read unlike the extra one."""

V3_HEADLINE = f"{PROPERTY}pcfexcludingbiogenicuptake"
STANDARDS_USED = f"{PROPERTY}crosssectoralstandardsused"

RECEIVED_MARK = "pact-received:"
"""What a received footprint's `origincorrelationid` starts with. The rest makes it unique."""

_TYPES = {
    Kind.INTEGER: Type.INTEGER,
    Kind.BOOLEAN: Type.BOOLEAN,
    Kind.TIME: Type.TIME,
    Kind.NUMBER: Type.DECIMAL,
    Kind.FIGURE: Type.DECIMAL,
    Kind.PERCENT: Type.DECIMAL,
    Kind.RATING: Type.DECIMAL,
}


def _names(field: Field) -> tuple[str, ...]:
    paths = filter(None, (field.v3, field.v2))
    return tuple(dict.fromkeys(PREFIX + path.rpartition(".")[2].lower() for path in paths))


def _column(name: str, field: Field) -> Column:
    type_ = _TYPES.get(field.kind, Type.TEXT)
    if type_ is Type.DECIMAL:
        return Column(name, name, type_, logical=name, low=-MOST, high=MOST)
    return Column(name, name, type_, logical=name)


EXTRA_NAMES = {field.name: _names(field) for field in FIELDS}
"""By the neutral field. v3's name, which is the one written, comes before v2's."""

EXTRA_FIELDS = {name: field for field in FIELDS for name in EXTRA_NAMES[field.name]}

EXTRA_COLUMNS = {name: _column(name, field) for name, field in EXTRA_FIELDS.items()}
"""Every extra column that a ProductFootprint row may have. Lists and structures are text."""

PROPERTY_FIELDS = {
    PROPERTY + name.removeprefix(PREFIX): field
    for name, field in EXTRA_FIELDS.items()
    if field.kind in (Kind.FIGURE, Kind.NUMBER) or field.name == "standards"
} | {STANDARDS_USED: EXTRA_FIELDS[f"{PREFIX}crosssectoralstandards"]}

PROPERTY_COLUMNS = {name: _column(name, field) for name, field in PROPERTY_FIELDS.items()}
"""These are only ever read, and only from files."""

PART, BUYERS_PART, BARCODE = "plain_partnumber", "plain_buyerspartnumber", "plain_barcodenumber"
YEAR = "plain_year"
PLAIN_COLUMNS = {
    name: Column(name, name, Type.TEXT, logical="", aliases=tuple(aliases.split(", ")))
    for name, aliases in {
        PART: "Part number, Part no, Part, Your part number, Supplier part number, Product ID, "
        "Product code, Product number, Material number, Material no, Article number, Article no, "
        "Item number, Item no, Item code, SKU, Artikelnummer, Artikel-Nr, Teilenummer, Référence",
        BUYERS_PART: "Customer's part number, Customer part number, Customer part no",
        BARCODE: "GTIN, EAN, UPC, Barcode",
        YEAR: "Year, Reference year, Reporting year, Data year, Jahr, Bezugsjahr, Année, Año, Anno",
    }.items()
}
"""What a sheet has that was never meant to be CDM. They too are only read."""

LOOSE_HEADLINE = "plain_headline"
"""Is among a row's headers if the headline figure is under an everyday name, or the user's own."""


@cache
def columns_for(name: str) -> tuple[str, ...]:
    """Every column of a footprint's row that can hold the neutral field, CDM's own first."""
    field = EXTRA_FIELDS[EXTRA_NAMES[name][0]]
    properties = (column for column, held in PROPERTY_FIELDS.items() if held is field)
    return (*filter(None, [field.cdm]), *properties, *EXTRA_NAMES[name])


def received_key(partner: str, id: str) -> str:
    """The primary key of a partner's footprint. No partner can choose it."""
    return derived_id("received", partner, id.lower())


def is_received_mark(origin: str | None) -> bool:
    return (origin or "").lower().startswith(RECEIVED_MARK)


def received_mark(partner: str, id: str) -> str:
    """Unique for each row, because Dataverse has a key on `origincorrelationid`."""
    return f"{RECEIVED_MARK}{received_key(partner, id)}:{partner}"[:100]
