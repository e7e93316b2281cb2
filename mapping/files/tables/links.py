"""The ways in which one flat row can also describe rows of other tables."""

import re
from dataclasses import dataclass

from mapping.cdm.columns import Table
from mapping.cdm.schema import TABLES
from mapping.files.tables.names import FOOTPRINTS, find_column, find_tables, simplified

RULE_MAPPING = "ProductFootprintRuleMapping"
PRODUCT = "sustainabilityproductitem"
LISTS = {
    "rule": "ProductOrSectorSpecificRuleset",
    "identifier": "DeprecatedProductIdentifier",
    "sku": "SustainabilityItemSKU",
}
"""What a footprint or its product has several of. Their columns are numbered: `rule2.operator`."""


@dataclass(frozen=True, slots=True)
class Link:
    name: str
    """A lookup column, or one of `LISTS`."""
    tables: tuple[str, ...]
    """Where it may lead."""
    number: int = 0
    """Which of a list's entries. 0 for a lookup."""


def find_link(table: Table, via: str, related: str = "") -> Link | None:
    """`related` names the table at the other end, where the header does."""
    listed = re.fullmatch(rf"({'|'.join(LISTS)})([1-9][0-9]{{0,3}})?", simplified(via))
    if listed and table is FOOTPRINTS:
        return Link(listed[1], (LISTS[listed[1]],), int(listed[2] or 1))
    lookup = find_column(table, via)
    if not lookup:
        # A lookup to several tables is expanded as `msdyn_company_account`, or with a word between.
        for column in (column for column in table.columns if len(column.targets) > 1):
            if simplified(via).startswith(start := simplified(column.logical_name)):
                lookup, related = column, simplified(via).removeprefix(start).split("msdyn")[-1]
    tables = tuple(name for name in lookup.targets if name in TABLES) if lookup else ()
    if not lookup or not tables:
        return None
    named = tuple(other.name for other in find_tables(related) if other.name in tables)
    return Link(lookup.name, named or tables)
