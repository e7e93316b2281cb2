"""Tells the totals and the notes of a table from its rows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from math import isfinite

from mapping.cdm.columns import Column, Type
from mapping.decimals import EXACT
from mapping.files import codes
from mapping.files.cells.numbers import from_float, number_readings
from mapping.files.cells.stated_units import is_only_unit, statements_in_prose
from mapping.files.cells.values import UNCALCULATED, Formatted, Percent
from mapping.files.tables.sheet import Line, Sheet
from mapping.findings import Finding

_WORD = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|average|totale|totaal|sous-total"
    r"|(?:gesamt|zwischen)?summe|gesamt|(?:gesamt|teil)?ergebnis"
)
TOTAL_WORD = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)
_TOTAL = re.compile(rf"(?:{_WORD})(?: (?:FY ?)?20\d\d)? ?:?", re.IGNORECASE)
_NOTE = re.compile(
    r"[*†¹²³]|\(?\d\d?[).] |\[\d\d?\]|.*:$|\S+ \S+ \S+ .*[.!]$"
    r"|(?:notes?|remarks?|comments?|sources?|legend|hinweise?|anmerkung(?:en)?|quelle|stand) ?:"
    r"|(?:notes?|remarks|confidential|vertraulich)$|page \d|all (?:values|figures)|end of "
    r"|(?:prepared|created|exported|generated|printed|approved|checked|reviewed|updated|erstellt)"
    r" (?:by|on|at|from|with|von|am)\b",
    re.IGNORECASE,
)
_NUMERIC = (Type.DECIMAL, Type.INTEGER)
_LONGEST_FOOTER = 200


def readings(cell: object) -> Mapping[str, Decimal]:
    """By decimal mark. Empty if the cell is no number."""
    if isinstance(cell, str):
        return {str(mark): number for mark, number in number_readings(cell).items()}
    if isinstance(cell, Formatted):
        cell = cell.number
    if isinstance(cell, Percent):
        return dict.fromkeys(("point", "comma"), cell.shown)
    if isinstance(cell, float | int) and not isinstance(cell, bool) and isfinite(cell):
        return dict.fromkeys(("point", "comma"), from_float(cell))
    return {}


def drop_footers(sheet: Sheet, columns: Mapping[str, Column]) -> list[Finding]:
    """Takes them from the sheet's lines, and keeps what they say among its notes."""
    if len(sheet.lines) < 2:
        return []
    table = _Table(sheet, columns)
    tail = table.tail()
    totals = table.totals({*sheet.named_totals, *tail})
    dropped = sorted({*totals, *table.notes(tail, totals)})
    findings = []
    for place in dropped:
        line = sheet.lines[place]
        if place not in totals:
            sheet.notes.append(line)
        kind = "a total" if place in totals else "a note"
        first = next(iter(line.cells.values()))
        shown = "Its formula" if first == UNCALCULATED else f'"{str(first).strip()[:60]}"'
        message = f"{shown} was taken for {kind}, and not read as a row."
        findings.append(codes.ROW_SKIPPED.at(line.source, "", message))
    sheet.lines.remove_at(set(dropped))
    return findings


class _Table:
    def __init__(self, sheet: Sheet, columns: Mapping[str, Column]) -> None:
        self._sheet, self._columns = sheet, columns
        self._numeric = {header for header, column in columns.items() if column.type in _NUMERIC}
        self._first = sheet.lines[0]

    def tail(self) -> range:
        """The places of the last lines, as far back as each could be a total or a note."""
        lines = self._sheet.lines
        start = len(lines)
        while start > max(1, len(lines) - _LONGEST_FOOTER):
            line = lines[start - 1]
            if not (self._could_be_total(line) or self._could_be_note(line)):
                break
            start -= 1
        return range(start, len(lines))

    def totals(self, places: set[int]) -> set[int]:
        lines = self._sheet.lines
        found, unsure = set[int](), set[int]()
        for place in places:
            if place and self._could_be_total(line := lines[place]):
                is_named = any(map(_TOTAL.fullmatch, self._words(line)))
                is_formula = all(cell == UNCALCULATED for cell in line.cells.values())
                is_sure = (is_named and self._lacks_words(line)) or is_formula
                (found if is_sure else unsure).add(place)
        return found | set(self._adding_up(unsure, found)) if unsure else found

    def notes(self, tail: range, totals: set[int]) -> Iterator[int]:
        """A name with nothing beside it is a row that is not finished, and must be an error."""
        is_apart = False
        for place in tail:
            line = self._sheet.lines[place]
            is_apart = is_apart or place in totals or place in self._sheet.after_gaps
            if place in totals or not self._could_be_note(line):
                continue
            first = str(next(iter(line.cells.values()))).strip()
            is_sentence = " " in first and len(line.cells) == 1
            if _NOTE.match(first) or (is_sentence and (is_apart or _states_unit(first))):
                is_apart = True
                yield place

    def _words(self, line: Line) -> list[str]:
        """Its cells that are neither figures nor their units. A total may add up codes too."""
        is_named = any(_TOTAL.fullmatch(str(cell).strip()) for cell in line.cells.values())
        return [
            str(cell).strip()
            for header, cell in line.cells.items()
            if not self._is_figure(header, cell) and not is_only_unit(str(cell)) and cell != "-"
            if not (is_named and readings(cell))
        ]

    def _is_figure(self, header: str, cell: object) -> bool:
        is_numeric = header in self._numeric or header not in self._columns
        return is_numeric and (cell == UNCALCULATED or bool(readings(cell)))

    def _lacks_words(self, line: Line) -> bool:
        return len(self._words(line)) < len(self._words(self._first))

    def _could_be_total(self, line: Line) -> bool:
        words = self._words(line)
        if not line.cells or len(words) > 1:
            return False
        return bool(TOTAL_WORD.search(words[0])) if words else self._lacks_words(line)

    def _could_be_note(self, line: Line) -> bool:
        """Not in a list of names, where one cell is a whole row."""
        first = self._first.cells
        return (
            0 < len(line.cells) < min(4, len(first))
            and (len(first) > 5 or not self._numeric.isdisjoint(first))
            and not any(readings(line.cells.get(header)) for header in self._numeric)
            and isinstance(next(iter(line.cells.values())), str | date)
        )

    def _adding_up(self, places: set[int], totals: set[int]) -> Iterator[int]:
        """Those whose figures are the sum or the mean of all rows above, or of the last group."""
        lines = self._sheet.lines
        headers = {h for p in places for h, c in lines[p].cells.items() if self._is_figure(h, c)}
        whole, group = _Sums(), _Sums()
        for place in range(max(places) + 1):
            cells = {h: cell for h, cell in lines[place].cells.items() if h in headers}
            is_total = place in places and (whole.match(cells) or group.match(cells))
            if is_total:
                yield place
            if is_total or place in totals:
                group = _Sums()
            else:
                whole.add(cells)
                group.add(cells)


class _Sums:
    """By header and decimal mark, since the file's mark is not settled yet."""

    def __init__(self) -> None:
        self._sums: dict[tuple[str, str], Decimal] = {}
        self._counts = Counter[tuple[str, str]]()

    def add(self, cells: Mapping[str, object]) -> None:
        for header, cell in cells.items():
            for mark, number in readings(cell).items():
                self._sums[header, mark] = EXACT.add(self._sums.get((header, mark), 0), number)
                self._counts[header, mark] += 1

    def match(self, cells: Mapping[str, object]) -> bool:
        figures = {h: found for h, cell in cells.items() if (found := readings(cell))}
        return bool(figures) and all(
            any(self._gives((header, mark), number) for mark, number in found.items())
            for header, found in figures.items()
        )

    def _gives(self, key: tuple[str, str], number: Decimal) -> bool:
        """To the digits that the number shows, of which a spreadsheet's sum has 12 right."""
        if key not in self._sums:
            return False
        last_digit = Decimal(1).scaleb(max(int(number.as_tuple().exponent), number.adjusted() - 11))
        total = self._sums[key]
        return any(abs(n - number) * 2 <= last_digit for n in (total, total / self._counts[key]))


def _states_unit(text: str) -> bool:
    return any(each.substance or " in " in text for each in statements_in_prose(text))
