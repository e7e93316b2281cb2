"""Sheets to typed rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import islice

from mapping.cdm.columns import Table, Type
from mapping.cdm.extras import LOOSE_HEADLINE, columns_for
from mapping.cdm.figures import HEADLINE
from mapping.cdm.rows import Cell, Row, Values
from mapping.cdm.schema import TABLES
from mapping.files import codes
from mapping.files.cells.values import Percent
from mapping.files.tables.cell_reader import CellTrouble, is_percentage, read_cell
from mapping.files.tables.headers import Target, Vocabulary
from mapping.files.tables.joining import Described, Joiner
from mapping.files.tables.links import LISTS, RULE_MAPPING, Link
from mapping.files.tables.loose_headline import doubts
from mapping.files.tables.names import FOOTPRINTS, other_activity
from mapping.files.tables.property_headers import property_headers
from mapping.files.tables.row_states import StateReader, role_of
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.style import Style
from mapping.files.tables.units.settling import FigureUnits
from mapping.findings import Finding, errors
from mapping.settings import MappingSettings

_CellReader = Callable[[str, object], Cell | None]
_STYLED = (Type.DECIMAL, Type.INTEGER, Type.DATE, Type.TIME)
_ROWS_SAMPLED = 20
_HEADLINES = columns_for("pcf_excluding_biogenic")
_POINTING = {
    LISTS["identifier"]: "sustainabilityproduct",
    LISTS["sku"]: "sustainabilityproduct",
    RULE_MAPPING: "productfootprint",
}
"""Tables whose rows point at a footprint or its product, and the lookup that does."""


class RowReader:
    """Takes the sheets of one file after another, and gathers their rows in `joiner`."""

    def __init__(
        self, settings: MappingSettings, findings: list[Finding], expected: str | None = None
    ) -> None:
        self.vocabulary = Vocabulary(settings, expected)
        self.joiner, self._wanted = Joiner(), TABLES.get(expected or "", FOOTPRINTS)
        self._settings, self._findings = settings, findings
        self._reported: set[tuple[str, str]] = set()
        self.unmatched: dict[str, list[str]] = {}
        """The headers that mean nothing here, each with its first few cells."""

    def read(self, source: str, sheets: Sequence[Sheet]) -> bool:
        """Whether any of the sheets is known to be a CDM table, used here or not."""
        style = Style(self._settings)
        known, unknown = [], list[Sheet]()
        for sheet in sheets:
            if table := self.vocabulary.recognise(sheet):
                targets = self._targets(table, sheet)
                units = FigureUnits(table, sheet, targets, self._settings, self._findings)
                for header in sheet.headers:
                    if header not in targets and header not in units.rows.beside:
                        self._report_unknown(table, sheet, header)
                _survey(sheet, targets, style, units)
                known.append((table, sheet, targets, units))
            else:
                self._findings.append(codes.UNKNOWN_TABLE.at(sheet.source, "", _unknown(sheet)))
                unknown += [] if sheet.declared else [sheet]
        for sheet in () if any(table is self._wanted for table, *_ in known) else unknown:
            for header in sheet.headers:
                if not self.vocabulary.target(self._wanted, header):
                    self._keep_unmatched(sheet, header)
        for table, sheet, targets, units in known:
            headers = {t.column.name: h.strip() for h, t in reversed(targets.items()) if not t.link}
            if loose := next((h for h, target in targets.items() if target.is_loose), None):
                headers[LOOSE_HEADLINE] = loose
            elif HEADLINE in headers and self.vocabulary.is_set(table, headers[HEADLINE]):
                headers[LOOSE_HEADLINE] = headers[HEADLINE]
            self.joiner.add_table(table.name)
            read = _cell_reader(sheet, targets, style)
            others = {h: self._meaning(table, sheet, h) for h in sheet.headers if h not in targets}
            states = StateReader(table, sheet, others, style)
            for line in sheet.lines:
                row, related = _row(units.rows.without_unit_cells(line), targets, headers, read)
                row.original = line.cells
                if not line.findings:
                    row.findings = [*row.findings, *units.settle(line, row, related)]
                if loose and not line.findings:
                    row.findings = [*row.findings, *doubts(loose, units.stated(loose, line), row)]
                self.joiner.add(table, row, related, states.read(line, row))
                if row.findings and table.name in _POINTING:
                    self._findings += _unattached(table, row)
        self._findings += style.findings(source)
        return bool(known) or any(sheet.declared for sheet in sheets)

    def _targets(self, table: Table, sheet: Sheet) -> dict[str, Target]:
        names = {header: self._name(table, sheet, header) for header in sheet.headers}
        targets = {h: found for h in names if (found := self.vocabulary.target(table, names[h]))}
        # A figure that is given again in another unit is read under its usual header.
        usual = [target for target in targets.values() if not target.adds_unit]
        targets = {h: t for h, t in targets.items() if not (t.adds_unit and t in usual)}
        if any(not t.is_loose and t.column.name in _HEADLINES for t in targets.values()):
            targets = {h: t for h, t in targets.items() if not t.is_loose}
        if table is FOOTPRINTS:
            is_set = self.vocabulary.is_set
            columns = {
                name: targets[header].column if header in targets else None
                for header, name in names.items()
                if (not targets[header].link if header in targets else not is_set(table, name))
            }
            properties = property_headers(columns)
            targets |= {h: Target(properties[n]) for h, n in names.items() if n in properties}
        return {header: targets[header] for header in names if header in targets}

    def _name(self, table: Table, sheet: Sheet, header: str) -> str:
        """The user's setting outranks a workbook's hidden map, which outranks the header."""
        logical = sheet.logical.get(header, header)
        if self.vocabulary.is_set(table, header):
            return header
        hidden = self.vocabulary.target(table, logical) or not self.vocabulary.target(table, header)
        return logical if hidden else header

    def _meaning(self, table: Table, sheet: Sheet, header: str) -> str:
        """What a header that fills no column stands for. It may tell the row's state."""
        logical = sheet.logical.get(header, header)
        for name in (header, logical):
            if self.vocabulary.is_set(table, name):
                return self.vocabulary.own_name(name) or ""
        return logical if role_of(logical) else header

    def _report_unknown(self, table: Table, sheet: Sheet, header: str) -> None:
        names = (self._name(table, sheet, header), header)
        if (
            (table.name, header) in self._reported
            or any(self.vocabulary.is_ignored(table, name) for name in names)
            or role_of(self._meaning(table, sheet, header))
        ):
            return
        # Related tables come with scores of columns that are of no use here, most of them empty.
        if table is not FOOTPRINTS and not sheet.lines.fill(header):
            return
        self._reported.add((table.name, header))
        if header in sheet.unnamed:
            message = "It has no header, so its cells were not used."
        else:
            self._keep_unmatched(sheet, header)
            near = self.vocabulary.nearest(table, header)
            message = (
                f"This is not a column of {table.name}, so it was not used. "
                + (f'The nearest name is "{near}". ' if near else "")
                + "Rename it, or say what it means under [mapping.columns]."
            )
        self._findings.append(codes.UNKNOWN_COLUMN.at(sheet.source, header.strip(), message))

    def _keep_unmatched(self, sheet: Sheet, header: str) -> None:
        cells = (line.cells.get(header) for line in islice(sheet.lines, _ROWS_SAMPLED))
        samples = dict.fromkeys(
            str(cell).removesuffix(".0" * isinstance(cell, float))[:60]
            for cell in cells
            if cell is not None
        )
        if header not in sheet.unnamed:
            self.unmatched.setdefault(header.strip(), list(samples)[:3])


def _unattached(table: Table, row: Row) -> Iterator[Finding]:
    """Such a row is found by its own lookup. If that is spoilt, no footprint reports the fault."""
    fields = ("", row.headers.get(_POINTING[table.name]))
    for error in errors(row.findings):
        if error.field in fields:
            message = f"{error.message} The footprint that it belongs to may lack this row."
            yield codes.ROW_SKIPPED.at(error.source, error.field, message)


def _unknown(sheet: Sheet) -> str:
    if sheet.declared:
        return f"This is the table {sheet.declared}, which holds no footprints."
    if activity := other_activity(sheet.names):
        return f"It is named for the table {activity}, which is not read."
    if not sheet.headers:
        return "It is empty."
    shown = ", ".join(f'"{header.strip()[:40]}"' for header in sheet.headers[:4])
    return (
        f"Neither its name nor its columns ({shown}) are those of a known CDM table. "
        'A sheet of footprints needs at least the headers "Product", "Unit" and "PCF (kg CO2e)". '
        "Rename yours, or say what they mean under [mapping.columns]."
    )


def _survey(sheet: Sheet, targets: Mapping[str, Target], style: Style, units: FigureUnits) -> None:
    kinds = {
        h: target.column.type for h, target in targets.items() if target.column.type in _STYLED
    }

    # Most cells repeat one above them, and only a value's first place is of interest.
    @lru_cache(maxsize=10_000)
    def note(kind: Type, cell: str | float | date) -> None:
        style.survey(kind, cell, line.source)

    shares = [header for header in kinds if is_percentage(targets[header].column)]
    for line in sheet.lines if kinds else ():
        if sheet.is_laid_out:
            units.columns.survey(line)
        for header in shares:
            if isinstance(cell := line.cells.get(header), Percent | str) and str(cell).endswith(
                "%"
            ):
                sheet.in_percent.add(targets[header].column.name)
        for header, kind in () if line.findings else kinds.items():
            if isinstance(cell := line.cells.get(header), (str, float, date)):
                note(kind, cell)


def _cell_reader(sheet: Sheet, targets: Mapping[str, Target], style: Style) -> _CellReader:
    def read(header: str, raw: object) -> Cell | None:
        return read_cell(raw, targets[header].column, sheet, style)

    remembered = lru_cache(maxsize=10_000, typed=True)(read)

    def read_unless_known(header: str, raw: object) -> Cell | None:
        is_long = isinstance(raw, str) and len(raw) > 200
        return read(header, raw) if is_long else remembered(header, raw)

    # Not for JSON: its cells may be lists, and 1.0 and 1.00 are equal as keys.
    return read if sheet.verbatim else read_unless_known


def _row(
    line: Line, targets: Mapping[str, Target], headers: dict[str, str], read: _CellReader
) -> tuple[Row, dict[Link, Described]]:
    values: Values = {}
    related: dict[Link, Described] = {}
    findings = list(line.findings)
    for header, raw in line.cells.items():
        # Under the wrong headers, its cells would spoil a product that other rows describe too.
        if not (target := targets.get(header)) or (target.link and line.findings):
            continue
        try:
            value = read(header, raw)
        except CellTrouble as trouble:
            value = trouble.value
            # The cells of a misshapen row are under the wrong headers, and one error says so.
            if not line.findings:
                findings.append(trouble.code.at(line.source, header.strip(), str(trouble)))
        if value is None:
            continue
        into, name = values, target.column.name
        if target.link:
            described = related.setdefault(target.link, Described())
            into, described.headers[name] = described.values, header.strip()
        if into.setdefault(name, value) != value:
            message = (
                f'Two columns both mean {name}, and hold "{into[name]}" and "{value}". '
                "Remove or rename one of them."
            )
            findings.append(codes.CONFLICTING_CELLS.at(line.source, header.strip(), message))
    return Row(values, line.source, headers, findings), related
