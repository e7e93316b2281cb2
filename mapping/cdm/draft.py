"""A footprint being read: the values of its real columns, weighed against its extra columns."""

from collections.abc import Callable
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.extras import (
    BUYERS_PART,
    EXTRA_FIELDS,
    LOOSE_HEADLINE,
    PROPERTY,
    PROPERTY_FIELDS,
    STANDARDS_USED,
)
from mapping.cdm.notation import parse_list, parse_structure, parse_urns, tidy
from mapping.cdm.options import STANDARDS, STATUSES
from mapping.decimals import EXACT, plain
from mapping.footprint import Field, Kind
from mapping.identifiers import as_uuid, company_urn, distinct_urns, is_urn, product_urn
from mapping.settings import MappingSettings
from mapping.times import format_time
from mapping.vocabulary import BIOGENIC_METHODOLOGIES, IPCC_REPORT, STANDARDS_V2

_SHORTEST_CUT = 90
"""No column is shorter than 100 characters, and cutting may leave space to trim."""
_CHOICES = {
    "status": ("Active", "Deprecated"),
    "ccu_approach": ("Cut-off", "Credit"),
    "biogenic_methodology": BIOGENIC_METHODOLOGIES,
}
_FIELDS = EXTRA_FIELDS | PROPERTY_FIELDS
_STANDARD_LISTS = (f"{PROPERTY}crosssectoralstandards", STANDARDS_USED)
_STANDARDS = {name: name for name in (*STANDARDS_V2, "PAS2050")} | STANDARDS


def adds_to(real: Any, extra: Any) -> bool:
    """Whether the extra value says all that the real one does: a longer list, text or time."""
    if real is None or real == extra:
        return True
    if isinstance(real, str) and isinstance(extra, str):
        return (len(real) >= _SHORTEST_CUT and tidy(extra).startswith(real)) or tidy(extra) == real
    if isinstance(real, datetime) and isinstance(extra, datetime):
        return real.time() == time() and real.date() == extra.date()
    if isinstance(real, tuple) and isinstance(extra, tuple):
        return all(item in extra for item in real)
    return False


def shown_cell(value: Any) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return format_time(value)
    text = "; ".join(map(str, value)) if isinstance(value, tuple) else str(value)
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


class Draft:
    def __init__(self, cells: Cells, settings: MappingSettings) -> None:
        self.cells, self.settings = cells, settings
        self.values: dict[str, Any] = {}
        """By the neutral model's field."""
        self.extras: dict[str, Any] = {}
        """Those not yet weighed, by the neutral model's field."""
        self.extra_columns: dict[str, str] = {}
        self.ids_without_codes: tuple[str, ...] | None = None
        self.for_amount: set[str] = set()
        """The figures that are stated for the whole amount, and not for one unit."""
        for column, cell in cells.values.items():
            if column in _FIELDS and column != STANDARDS_USED:
                self._read_extra(column, _FIELDS[column], cell)
        if older := cells.get(STANDARDS_USED):
            # v2 lists its standards twice, and all that either list names count.
            newer = self.extras.pop("standards", ())
            self._read_extra(STANDARDS_USED, _FIELDS[STANDARDS_USED], older)
            if both := (*newer, *self.extras.get("standards", ())):
                self.extras["standards"] = tuple(dict.fromkeys(both))

    def settle(self, name: str, real: Any, agree: Callable[[Any, Any], bool] = adds_to) -> Any:
        """Sets a field from its real column, or from its extra one if that only adds to it."""
        value = real
        if (extra := self.extras.pop(name, None)) is not None:
            if real is None or agree(real, extra):
                value = extra
            else:
                self.overrule(name)
        if value is not None:
            self.values[name] = value
        return value

    def overrule(self, name: str) -> None:
        column = self.extra_columns[name]
        self.cells.add(
            codes.EXTRA_LOSES,
            column,
            f"{shown_cell(self.cells.get(column))} contradicts CDM's own columns, which were used. "
            "Correct it or empty it.",
        )

    def urns(self, column: str, name: str = "product_ids") -> tuple[str, ...]:
        """The ids in a cell, with each bare code made into a URN."""
        found = []
        for code in parse_urns(str(self.cells.get(column) or "")):
            is_product = name == "product_ids"
            found.append(
                product_urn(code, self.settings.domain) if is_product else company_urn(code)
            )
            if found[-1] != code:
                self.cells.add(codes.CODE_AS_URN, column, f'"{code}" is "{found[-1]}" in PACT.')
        return distinct_urns(found)

    @property
    def is_plain(self) -> bool:
        """Whether it is a supplier's row or an everyday sheet's, of which little is asked."""
        headers = self.cells.row.headers
        return bool(self.settings.sender) or LOOSE_HEADLINE in headers or BUYERS_PART in headers

    def _read_extra(self, column: str, field: Field, cell: Any) -> None:
        if column == f"{PROPERTY}biogeniccarbonwithdrawal" and isinstance(cell, Decimal):
            cell = EXACT.minus(cell.copy_abs())  # v2's releases differ on its sign.
        try:
            listed = column in _STANDARD_LISTS
            if field.name in ("product_ids", "company_ids"):
                value = self.urns(column, field.name)
            else:
                value = _standards(str(cell)) if listed else _parsed(field, cell)
        except ValueError as error:
            self.cells.add(codes.INVALID, column, f"{shown_cell(cell)} cannot be used: {error}.")
            return
        if value == ():
            return
        if self.extras.setdefault(field.name, value) != value:
            other = self.cells.header(self.extra_columns[field.name])
            message = f'{shown_cell(cell)} differs from "{other}", which means the same. Empty one.'
            self.cells.add(codes.INVALID, column, message)
        self.extra_columns.setdefault(field.name, column)


def _parsed(field: Field, cell: Any) -> Any:
    kind = field.kind
    if kind is Kind.STRUCTURE:
        return parse_structure(field.name, str(cell))
    if kind is Kind.UUID:
        return _uuid(str(cell))
    if kind is Kind.UUIDS:
        return tuple(dict.fromkeys(_uuid(item) for item in parse_list(str(cell))))
    if kind is Kind.URNS:
        items = parse_urns(str(cell))
        if wrong := [item for item in items if not is_urn(item)]:
            raise ValueError(f'"{wrong[0]}" is not a URN, which starts with "urn:"')
        return distinct_urns(items)
    if field.name == "ipcc_reports":
        parts = (part for item in parse_list(str(cell)) for part in item.split(","))
        reports = tuple(dict.fromkeys(part.strip().upper() for part in parts))
        if not all(map(IPCC_REPORT.fullmatch, reports)):
            raise ValueError('write IPCC reports as "AR5;AR6"')
        return reports
    if field.name == "status":
        cell = STATUSES.get(str(cell).capitalize(), cell)
    if kind is Kind.TEXTS:
        return tuple(dict.fromkeys(parse_list(str(cell))))
    if field.name in _CHOICES:
        for choice in _CHOICES[field.name]:
            if choice.casefold() == str(cell).casefold():
                return choice
        raise ValueError(f"it is not one of {', '.join(_CHOICES[field.name])}")
    if kind in (Kind.FIGURE, Kind.NUMBER, Kind.PERCENT, Kind.RATING, Kind.INTEGER):
        return _number(field, cell)
    return cell


def _standards(text: str) -> tuple[str, ...]:
    """The list is open, so a comma parts only names that are known."""
    items = parse_list(text)
    parts = [part.strip() for item in items for part in item.split(",")]
    if all(part in _STANDARDS for part in parts):
        items = tuple(_STANDARDS[part] for part in parts)
    return tuple(dict.fromkeys(items))


def _uuid(text: str) -> str:
    if uuid := as_uuid(text):
        return uuid
    raise ValueError(f'"{text}" is not a UUID')


def _number(field: Field, cell: Any) -> Decimal | int:
    if not isinstance(cell, Decimal | int):
        raise ValueError("it is not a number")
    if fault := field.range_fault(cell, 3):
        raise ValueError(f"it must be {fault}")
    return cell if field.kind is Kind.INTEGER else Decimal(cell)
