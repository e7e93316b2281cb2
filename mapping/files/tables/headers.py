"""What a header means, and which table a set of headers belongs to."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from mapping.cdm.columns import Column, Table, Type
from mapping.cdm.extras import PLAIN_COLUMNS
from mapping.cdm.figures import HEADLINE
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.cells.stated_units import without_unit
from mapping.files.tables.links import Link, find_link
from mapping.files.tables.loose_headline import is_loose_headline
from mapping.files.tables.names import (
    FOOTPRINTS,
    column_names,
    columns_of,
    find_column,
    find_tables,
    other_activity,
    simplified,
)
from mapping.files.tables.row_states import role_of
from mapping.files.tables.sheet import Sheet
from mapping.files.tables.units.measured import MEASURED
from mapping.settings import MappingSettings

NOT_READ = "(not read)"
"""What the name of a sheet or a column ends in that is only for people."""
FORMATTED = "@OData.Community.Display.V1.FormattedValue"
LOOKUP_TABLE = "@Microsoft.Dynamics.CRM.lookuplogicalname"
RELATED_HEADER = re.compile(r"(.+?) \(((?:[^()]|\([^()]*\))+)\) \(((?:[^()]|\([^()]*\))+)\)")
"""`Column (Lookup) (Table)`."""

_PLAIN_TELLING = {
    "Purchases": ("productid", "partnumber", "footprintid", "factorid"),
    "Parts": ("partnumber",),
    "Factors": ("kgco2e",),
}
_DATAVERSE_OWN = re.compile(
    r"(?:(?:created|modified)(?:on|by|onbehalfby)|overriddencreatedon|recordcreatedon|owner(?:id)?"
    r"|owning(?:businessunit|team|user)|organizationid|status(?:code|reason)?|statecode"
    r"|importsequencenumber|timezoneruleversionnumber|utcconversiontimezonecode|versionnumber"
    r"|ttlinseconds|partitionid|sink(?:created|modified)on|isdelete|createdonpartition"
    r"|(?:donotmodify)?rowchecksum|checksumlogicalname|donotmodifymodifiedon)"
    r"(?:value|name|yominame|type|entitytype|delegate)?"
)


@dataclass(frozen=True, slots=True)
class Target:
    """The column that a header fills: one of the row's own, or of a row that `link` leads to."""

    column: Column
    link: Link | None = None
    adds_unit: bool = field(default=False, compare=False)
    """The header is the column's name and a unit."""
    is_loose: bool = field(default=False, compare=False)
    """The header is an everyday name for the headline figure."""


class Vocabulary:
    """The known names, and the user's own from `[mapping.columns]`."""

    def __init__(self, settings: MappingSettings, expected: str | None = None) -> None:
        """A sheet with the `expected` table's required columns is that table."""
        self._prefix, self._expected = settings.prefix, TABLES.get(expected or "")
        self._own = {_plain(header): name for header, name in settings.columns.items()}
        self._own_loosely: dict[str, str | None] = {}
        for header, name in settings.columns.items():
            # `CO2 (+)` and `CO2 (-)` differ by punctuation alone, and must be spelled out.
            if self._own_loosely.setdefault(simplified(header), name) != name:
                self._own_loosely[simplified(header)] = None
        self._known: dict[str, bool] = {}
        for header, name in settings.columns.items():
            if name and not any(self.is_set(table, header) for table in TABLES.values()):
                near = self.nearest(FOOTPRINTS, name)
                raise InputError(
                    f'[mapping.columns] "{header}": "{name}" is not a column.'
                    + (f' The nearest name is "{near}".' if near else "")
                )

    def target(self, table: Table, header: str) -> Target | None:
        if len(header) > 300 or header.rstrip().endswith(NOT_READ):
            return None
        if self.is_set(table, header):
            return self._own_target(table, header)
        found = self._target(table, header.strip()) or self._with_unit(table, header)
        if not found and table is FOOTPRINTS and is_loose_headline(header):
            return Target(table.by_name[HEADLINE], is_loose=True)
        return found

    def is_set(self, table: Table, header: str) -> bool:
        """Whether `[mapping.columns]` says what the header means in this table."""
        own = self.own_name(header)
        return own is not None and bool(not own or self._own_target(table, header) or role_of(own))

    def is_ignored(self, table: Table, header: str) -> bool:
        """Dataverse's bookkeeping, a repeat of another column, or what the user set to `""`."""
        name = simplified(header)
        repeated = re.sub("(?:yominame|name|entitytype|type)$", "", name)
        return (
            self.own_name(header) == ""
            or header.rstrip().endswith(NOT_READ)
            or "@odata." in header.lower()
            or "@Microsoft." in header
            or bool(_DATAVERSE_OWN.fullmatch(simplified(header.partition(".")[0])))
            or bool(_DATAVERSE_OWN.fullmatch(simplified(header.rpartition(".")[2])))
            or (repeated.startswith("msdyn") and bool(find_column(table, repeated)))
        )

    def knows(self, header: str) -> bool:
        if header not in self._known:
            self._known[header] = any(self.target(table, header) for table in TABLES.values())
        return self._known[header]

    def nearest(self, table: Table, header: str) -> str | None:
        """In the header's own kind of name."""
        names = column_names(table.name, self._prefix)
        for near in get_close_matches(simplified(header[:100]), names, 1, 0.7):
            column = names[near]
            spellings = (column.name, column.logical_name)
            if column.name in PLAIN_COLUMNS:
                return column.aliases[0]
            return next((name for name in spellings if simplified(name) == near), column.display)
        return None

    def recognise(self, sheet: Sheet) -> Table | None:
        headers = [sheet.logical.get(header, header) for header in sheet.headers]
        if sheet.declared:
            return self._best(find_tables(sheet.declared), headers)
        if table := self._expected:
            found = {target.column.name for target in self._matches(table, headers).values()}
            if found >= {column.name for column in table.columns if column.required}:
                return table
        named = self._best(next(filter(None, map(find_tables, sheet.names)), []), headers)
        if named and not headers:
            return named
        fitting = self._best([t for t in TABLES.values() if self._fits(t, headers)], headers)
        if not named and fitting is not FOOTPRINTS and other_activity(sheet.names):
            return None
        # A file of footprints may well be called products.csv.
        if named and fitting and self._score(fitting, headers) > self._score(named, headers):
            return fitting
        return named if named and self._score(named, headers) else fitting

    def own_name(self, header: str) -> str | None:
        return self._own.get(_plain(header), self._own_loosely.get(simplified(header)))

    def _own_target(self, table: Table, header: str) -> Target | None:
        own = self.own_name(header) or ""
        first, _, rest = own.partition(".")
        if rest and table in find_tables(first):
            own = rest
        return self._target(table, own) if own else None

    def _with_unit(self, table: Table, header: str) -> Target | None:
        """The column of a header such as `Quantity (t)`."""
        if (name := without_unit(header)) == header:
            return None
        found = self._target(table, name) or self._target(table, f"{name} (kg)")
        return replace(found, adds_unit=True) if found and found.column.name in MEASURED else None

    def _target(self, table: Table, header: str) -> Target | None:
        if "@" in header:
            return self._annotation(table, header)
        if column := find_column(table, header, self._prefix):
            return Target(column)
        name = simplified(header)
        if name.startswith("donotmodify"):
            rest = name.removeprefix("donotmodify")
            column = table.key if table in find_tables(rest) else find_column(table, rest)
            return Target(column) if column else None
        if found := RELATED_HEADER.fullmatch(header.rstrip(" *")):
            return self._related(table, found[2], found[1], found[3])
        if found := re.fullmatch(r"([^.:]+)[.:](.+)", header):
            return self._related(table, found[1], found[2])
        # Synapse Link and the maker portal put a lookup's name and table in columns beside it.
        for ending, annotation in (("name", FORMATTED), ("entitytype", LOOKUP_TABLE)):
            if name.endswith(ending) and (
                target := self._annotation(table, name.removesuffix(ending) + annotation)
            ):
                return target
        return None

    def _annotation(self, table: Table, header: str) -> Target | None:
        name, _, annotation = header.partition("@")
        lookup = find_column(table, name)
        if not lookup or lookup.type is not Type.LOOKUP:
            return None
        if f"@{annotation}" == LOOKUP_TABLE:
            column = table.by_name.get(f"{lookup.name}Type")
            return Target(column) if column else None
        return self._related(table, name, "name") if f"@{annotation}" == FORMATTED else None

    def _related(self, table: Table, via: str, name: str, other: str = "") -> Target | None:
        link = find_link(table, via, other)
        for related in link.tables if link else ():
            # Export to Excel's map and `$expand` give logical names, which differ by table.
            if column := find_column(TABLES[related], name):
                return Target(column, link)
        return None

    def _matches(self, table: Table, headers: Iterable[str]) -> dict[str, Target]:
        return {header: found for header in headers if (found := self.target(table, header))}

    def _score(self, table: Table, headers: Sequence[str]) -> int:
        return len(self._matches(table, headers))

    def _best(self, tables: Iterable[Table], headers: Sequence[str]) -> Table | None:
        """The first in the schema's order wins a tie, which puts footprints first."""
        return max(tables, key=lambda table: self._score(table, headers), default=None)

    def _fits(self, table: Table, headers: Sequence[str]) -> bool:
        """Whether the headers alone show the table. Many tables have a name and a description."""
        matches = self._matches(table, headers)
        own = {target.column.name for target in matches.values() if not target.link}
        key_names = {simplified(table.key.name), simplified(table.key.logical_name)}
        if key_names & set(map(simplified, matches)) and len(matches) > 1:
            return not any(self._is_lookup_elsewhere(table, header, headers) for header in matches)
        if table is FOOTPRINTS:
            figures = [c.name for c in columns_of(table).values() if c.type is Type.DECIMAL]
            firm = {it.column.name for it in matches.values() if not (it.link or it.is_loose)}
            if firm.isdisjoint(figures) and any(
                self._fits(TABLES[n], headers) for n in ("Purchases", "Factors")
            ):
                return False
            return len(own) >= 2 and not own.isdisjoint(figures)
        telling = [c.name for c in table.columns if c.required and c.name != "name"]
        lookups = [name for name in telling if table.by_name[name].targets]
        if telling and (lookups or telling)[0] not in own:
            return False
        if not table.logical_name and telling and table.name == table.entity:
            # A plain table is cut from a ledger, and may have any number of other columns.
            wanted = _PLAIN_TELLING[table.name]
            if own.issuperset(telling) and not own.isdisjoint(wanted):
                return True
            if own.isdisjoint(wanted):
                return False
        return len(matches) * 2 > len(headers) and any(
            sum(bool(find_column(other, header)) for other in TABLES.values()) == 1
            for header in matches
        )

    def _is_lookup_elsewhere(self, table: Table, header: str, headers: Sequence[str]) -> bool:
        """`accountid` is the key of accounts, and also how other tables point at one."""
        if find_column(table, header) is not table.key:
            return False
        others = (other for other in TABLES.values() if other is not table)
        pointing = any((c := find_column(other, header)) and c.targets for other in others)
        return pointing and self._score(table, headers) * 2 <= len(headers) < 100


def _plain(header: str) -> str:
    return "".join(header.casefold().split())
