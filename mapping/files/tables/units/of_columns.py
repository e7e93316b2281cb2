"""What headers, headings, titles and notes say of the unit of whole columns."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from mapping.cdm.units import UnitError, Units
from mapping.files.cells.stated_units import (
    Statement,
    Statements,
    is_only_unit,
    placed,
    statements_in_label,
    statements_in_prose,
)
from mapping.files.tables.footers import readings
from mapping.files.tables.headers import Target
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.units.measured import Measured

_EVERYTHING = r"values?|figures?|numbers|data|results?|units?|all|angaben|werte|einheit"
_ABOUT_EVERYTHING = re.compile(r"\W*(?:all|alle)\b", re.I)
ABOUT_EMISSIONS = re.compile(rf"\b(?:{_EVERYTHING}|emission\w*|pcfs?|footprints?|ghg)\b", re.I)
_ABOUT_QUANTITIES = re.compile(r"\b(?:quantit\w+|amounts?|volumes?|mengen?)\b", re.I)
_ABOUT_ACTIVITY = re.compile(rf"\b(?:{_EVERYTHING}|purchas\w+|consumption|fuels?|use)\b", re.I)
_ABOUT_MASS = re.compile(r"\b(?:mass(?:es)?|weights?|gewichte?)\b", re.I)
_ABOUT_MONEY = re.compile(r"[$€£]|\b(?:eur|usd|gbp|chf|spend|costs?|prices?)\b", re.I)


def take_unit_row(
    sheet: Sheet, targets: Mapping[str, Target], kinds: Mapping[str, Measured]
) -> None:
    """A row under the header that has units where figures belong, and no figure, is part of it."""
    if not len(sheet.lines):
        return
    line = sheet.lines[0]
    has_unit = any(is_only_unit(str(line.cells.get(header, ""))) for header in kinds)
    if has_unit and not any(readings(line.cells.get(header)) for header in targets):
        sheet.unit_lines.append(line)
        sheet.remove_first_line()


class ColumnStatements:
    """`stated` has them by header."""

    def __init__(
        self,
        sheet: Sheet,
        targets: Mapping[str, Target],
        kinds: Mapping[str, Measured],
        units: Units,
    ) -> None:
        self._sheet, self._targets, self._kinds, self._units = sheet, targets, kinds, units
        self._is_footprints = Measured.EMISSIONS in kinds.values()
        self.stated = {h: placed(statements_in_label(h), "the header") for h in kinds}
        if kinds:
            self._gather()

    def survey(self, line: Line) -> None:
        """A heading among the rows may change the unit of those below it."""
        for header in self._kinds:
            cell = line.cells.get(header)
            if cell is not None and (not isinstance(cell, str) or cell[:1].isdigit()):
                return
        for cell in line.cells.values() if self._kinds and len(line.cells) < 20 else ():
            if isinstance(cell, str) and (len(line.cells) < 3 or is_only_unit(cell)):
                found = [s for s in statements_in_prose(cell) if s.substance or len(line.cells) < 2]
                self._add_to_all(tuple(found), _near(line.source), doubtful=True)

    def _gather(self) -> None:
        for line in self._sheet.unit_lines:
            for header, cell in line.cells.items():
                self._add(header, placed(statements_in_label(str(cell)), _near(line.source)))
        headings = [
            (line, header)
            for line in self._sheet.above
            for header in line.cells
            if header in self._kinds and header != self._sheet.headers[0]
            if not _ABOUT_EVERYTHING.match(str(line.cells[header]))
        ]
        for line, header in headings:
            self._add_heading(line, header)
        for line in (*self._sheet.above, *self._sheet.notes):
            words = [str(c) for h, c in line.cells.items() if (line, h) not in headings]
            self._add_to_all(statements_in_prose(" ".join(words)), _near(line.source))
        for name in self._sheet.names[:1]:
            found = statements_in_prose(name.replace("_", " "))
            self._add_to_all(tuple(s for s in found if s.substance or s.per), "its name")
        for cell, comment in self._sheet.comments.items():
            found = statements_in_prose(comment)
            place = f'the comment on "{cell[:60]}"'
            if cell in self._kinds:
                self._add(cell, placed(found, place, doubtful=True))
            else:
                gases = tuple(each for each in found if each.substance)
                self._add_to_all(gases, place, doubtful=True)

    def _add(self, header: str, statements: Statements) -> None:
        if header in self._kinds:
            known = {replace(each, place="", text="") for each in self.stated[header]}
            self.stated[header] += tuple(
                each for each in statements if replace(each, place="", text="") not in known
            )

    def _add_heading(self, line: Line, first: str) -> None:
        """It stands over its column and those to the right, up to the next heading."""
        text, headers = str(line.cells[first]), self._sheet.headers
        found = statements_in_label(text) if is_only_unit(text) else statements_in_prose(text)
        found = placed(found, _near(line.source))
        if self._kinds[first] is not Measured.EMISSIONS and any(
            each.substance == "CO2e" for each in found
        ):
            self._add_to_all(found, _near(line.source))
            return
        self._add(first, found)
        for header in takewhile(lambda h: h not in line.cells, headers[headers.index(first) + 1 :]):
            if self._kinds.get(header) is self._kinds[first] is not Measured.QUANTITY:
                has_unit = any(each.unit for each in self.stated[header])
                self._add(header, tuple(each for each in found if each.per or not has_unit))

    def _add_to_all(self, statements: Statements, place: str, *, doubtful: bool = False) -> None:
        for each in statements:
            for header, kind in self._kinds.items():
                is_plain = self._concerns(each, header, kind)
                if is_plain is not None:
                    is_doubtful = doubtful or not is_plain
                    self._add(header, (each.at(place, doubtful=is_doubtful),))

    def _concerns(self, stated: Statement, header: str, kind: Measured) -> bool | None:
        """Whether a title or a note is about the column: plainly, perhaps (False) or not (None)."""
        text = stated.text
        is_bare = is_only_unit(text)
        is_plain = is_bare or bool(ABOUT_EMISSIONS.search(text))
        has_unit = any(each.unit and each.place == "the header" for each in self.stated[header])
        if stated.per:
            # "Footprints per product" says what the rows are.
            if stated.per_whole and "co2" not in text.lower():
                return None
            return {Measured.EMISSIONS: is_plain, Measured.CARBON: False}.get(kind)
        if stated.substance == "CO2e":
            return {Measured.EMISSIONS: is_plain, Measured.CARBON: None if has_unit else False}.get(
                kind
            )
        if stated.substance == "C":
            return True if kind is Measured.CARBON else None
        if _ABOUT_MASS.search(text) and self._is_footprints:
            return (
                True
                if kind is Measured.MASS or self._targets[header].column.name == "weight"
                else None
            )
        if self._targets[header].link:
            return None
        if _ABOUT_QUANTITIES.search(text) or not self._is_footprints:
            if kind is not Measured.QUANTITY or (not stated.unit and _ABOUT_MONEY.search(text)):
                return None
            is_named = _ABOUT_QUANTITIES.search(text)
            return bool(is_named or (stated.unit and (is_bare or _ABOUT_ACTIVITY.search(text))))
        if kind is not Measured.EMISSIONS or _ABOUT_MONEY.search(text) or not self._is_mass(stated):
            return None
        return bool(stated.unit and re.search("emission|pcf|footprint|co2", text, re.I))

    def _is_mass(self, stated: Statement) -> bool:
        try:
            return not stated.unit or self._units.measure(stated.unit).unit == "kilogram"
        except UnitError:
            return True


def _near(source: str) -> str:
    """`row 3`, since the finding names the file."""
    return " ".join(source.rsplit(" ", 2)[-2:])
