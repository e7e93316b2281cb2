"""What rows of fuel use and of purchases share: their days, their quantity and their party."""

from collections.abc import Iterator
from datetime import date
from hashlib import blake2b

from mapping.cdm import codes as cdm_codes
from mapping.cdm.cells import Cells, neutral
from mapping.cdm.related import Related, name_folded
from mapping.cdm.rows import Row, Tables
from mapping.cdm.schema import TABLES
from mapping.cdm.units import Measure, UnitError, Units
from mapping.emissions import codes
from mapping.emissions.breakdown import Breakdown
from mapping.emissions.lines import Activity, Line, Period
from mapping.emissions.long_list import LongList
from mapping.emissions.settings import EmissionsSettings
from mapping.files.codes import TIME_DROPPED
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid
from mapping.settings import MappingSettings

_START, _END, _UNIT = "consumptionstartdate", "consumptionenddate", "organizationalunitid"
_NAMES = ("name", "sustainabilityaccountname", "companyname")
_DAY = {"Purchases": "date"}
_SHARED = (
    _START,
    _END,
    _UNIT,
    "transactiondate",
    "date",
    "dataqualitytype",
    "facility",
    "facilityid",
)


class Ledger:
    """The input's tables, and the lines and findings made of them so far."""

    def __init__(
        self, tables: Tables, period: Period, mapping: MappingSettings, settings: EmissionsSettings
    ) -> None:
        self.period, self.mapping, self.settings = period, mapping, settings
        self.related = Related(tables)
        self.units = Units(self.related, mapping)
        self.lines, self.findings = LongList[Line](), LongList[Finding]()
        self.breakdown = Breakdown(settings)
        self.outside = 0
        self._parties = {name_folded(name): party for name, party in settings.parties.items()}

    def rows(
        self, table: str, activity: Activity, columns: tuple[str, ...]
    ) -> Iterator[tuple[Line, Cells]]:
        """Each row that is, or may be, in the period. A line with an error stays a gap."""
        key, first_with = TABLES[table].key.name, dict[object, str]()
        first_like: dict[bytes, str] = {}
        rows = self.related.tables.get(table, ())
        has_sheets = len(rows) > 1 and _sheet(rows[0].source) != _sheet(rows[len(rows) - 1].source)
        for row in rows:
            cells = Cells(table, row, self.related, [], {}, (*_SHARED, *columns))
            line = Line(source=row.source, activity=activity, quality=cells.get("dataqualitytype"))
            if days := _days(cells, activity):
                line.first, line.last = days
                line.share = self.period.share_of(*days)
            if not line.share:
                self.outside += 1
                if line.last and (self.period.start - line.last).days == 1:
                    # East of Greenwich, midnight on the first day is stored as the evening before.
                    self.findings.extend(f for f in cells.findings if f.code == TIME_DROPPED.name)
                continue
            if first := key in row.values and first_with.get(row.values[key]):
                message = f"{first} has the same id. Remove one, or give each its own."
                cells.add(codes.BAD_ROW, key, message)
            elif has_sheets:
                _tell_if_repeated(cells, first_like)
            if key in row.values:
                first_with.setdefault(row.values[key], row.source)
            if line.share != 1:
                message = f"{line.share} of its days are in the period, and so much was counted."
                cells.add(codes.PRORATED, _END, message)
            line.party_id = self._party(cells)
            place = cells.get("facilityid")
            line.facility = cells.get("facility") or self.name_of("Facility", place) or place
            yield line, cells
            self.lines.append(line)
            self.breakdown.add(line)
            self.findings.extend(cells.findings)

    def quantity(
        self, line: Line, cells: Cells, *pairs: tuple[str, str], pack: Measure | None = None
    ) -> Measure | None:
        """From the first pair of a quantity column and its unit's that is filled.

        `pack` is what the row's unit stands for, if it is none that is known.
        """
        given = (pair for pair in pairs if pair[0] in cells.values or pair[0] in cells.unreadable)
        quantity, unit = next(given, pairs[0])
        line.quantity = cells.get(quantity)
        if line.quantity == 0 and (other := next((c for c, _ in pairs if cells.get(c)), None)):
            message = f'it is 0, and was counted as that. To count "{other}" instead, empty it.'
            cells.add(codes.ASSUMED, quantity, message)
        for column in (quantity, unit):
            if column not in cells.values and column not in cells.unreadable:
                cells.add(
                    codes.BAD_ROW, column, "it is empty, so the row was not counted. Fill it."
                )
        if unit not in cells.values:
            return None
        try:
            line.unit, measure = self.measure(cells, unit, cells.get(unit))
        except UnitError as error:
            line.unit = cells.get(unit)
            if pack:
                return pack
            cells.add(cdm_codes.UNIT, unit, str(error))
            return None
        return measure

    def measure(self, cells: Cells, column: str, reference: str) -> tuple[str, Measure]:
        """A unit's name and size. Raises `UnitError`."""
        name, measure = self.units.named_measure(reference)
        if other := self.units.overruled_size(reference):
            message = (
                f'"{name}" was read as {measure}, but its Unit row makes it {other}. '
                "Correct that row, or say which is meant under [mapping.units]."
            )
            cells.add(cdm_codes.CONFLICT, column, message)
        return name, measure

    def name_of(self, table: str, reference: str | None) -> str | None:
        """The name of the row that a lookup points at. None for an id with no row."""
        if reference is None:
            return None
        for row in self.related.matches(table, reference)[:1] if table in TABLES else ():
            return str(next((row.values[c] for c in _NAMES if c in row.values), reference))
        return None if as_uuid(reference) else reference

    def _party(self, cells: Cells) -> int:
        reference = cells.get(_UNIT)
        if reference and self._parties:
            rows = self.related.matches("OrganizationalUnit", reference)[:1]
            key = TABLES["OrganizationalUnit"].key.name
            for name in (reference, *(row.values.get(c) for row in rows for c in ("name", key))):
                if name_folded(name) in self._parties:
                    return self._parties[name_folded(name)]
            if not rows and as_uuid(reference) and not all(map(as_uuid, self._parties)):
                message = (
                    "no OrganizationalUnit row has this id, so its name is unknown and it counts "
                    f"for party {self.settings.party_id}. Add that table to the input."
                )
                cells.add(codes.ASSUMED, _UNIT, message)
        return self.settings.party_id


def is_sound(cells: Cells) -> bool:
    return not errors(cells.findings)


def _content(row: Row) -> bytes:
    cells = sorted((name, neutral(cell)) for name, cell in row.values.items())
    return blake2b(repr(cells).encode(errors="replace"), digest_size=12).digest()


def _tell_if_repeated(cells: Cells, first_like: dict[bytes, str]) -> None:
    """Equal rows of one sheet are several deliveries. In two, they are likely to be one."""
    first = first_like.setdefault(_content(cells.row), cells.row.source)
    if _sheet(first) != _sheet(cells.row.source):
        message = f"{first} says the same, and both were counted. If they are one, give it once."
        cells.add(codes.REPEATED, "", message)


def _sheet(source: str) -> str:
    return source.rsplit(" ", 2)[0]


def _days(cells: Cells, activity: Activity) -> tuple[date, date] | None:
    """The first and the last, both included. Fuel counts when burnt, and goods when bought."""
    day = _DAY.get(cells.table, "transactiondate")
    spans = [(_START, _END), (day, day)]
    for start, end in spans if activity == "fuel" else reversed(spans):
        if cells.unreadable & {start, end}:
            return None
        if end in cells.values:
            first, last = (cells.get(start) or cells.get(end)).date(), cells.get(end).date()
            if first <= last:
                return first, last
            cells.add(codes.BAD_ROW, end, f"{last} is before the start, {first}. Correct one.")
            return None
    column = _END if activity == "fuel" else day
    cells.add(codes.BAD_ROW, column, "it is empty, so the row is in no period. Write its date.")
    return None
