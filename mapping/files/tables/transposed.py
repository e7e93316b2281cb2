"""A table with its fields down a column and a record in each column beside it."""

import ast
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from mapping.files.cells.numbers import number_readings
from mapping.files.cells.stated_units import is_only_unit
from mapping.files.cells.values import Broken, Cells, Formatted, Percent, is_empty
from mapping.files.tables.names import simplified

_NAME_COLUMNS = 5
"""How many columns from the left are searched for the names."""
_UNITS = re.compile("units?|einheit|uom|unitofmeasure(?:ment)?")
_EXPLAINING = re.compile(
    r"(?:methodology|userfriendly|accepted|allowed|reporting|technical|data|field)\w*|section|rule"
    r"|validation|descriptions?|definition|category|comments?|notes?|remarks?|required|mandatory"
    r"|type|format|guidance|help|explanation|source|link\w*|no|nr|beschreibung|hinweis"
)
_NESTED = {
    "productorsectorspecificrules": ("rule1.", "operator rulenames otheroperatorname"),
    "secondaryemissionfactorsources": ("source ", "name version"),
    "verification": (
        "audit.",
        "coverage level boundary providername completedat standardname comments",
    ),
    "extensions": ("extension ", "specversion dataschema documentation data"),
}
"""WBCSD's workbook lists an object's properties under it, by names that a footprint has too."""


@dataclass(slots=True)
class Turned:
    names: list[object]
    records: list[tuple[int, list[object]]]
    """Each with its column, from 0."""
    units: list[tuple[int, list[object]]]
    remarks: list[tuple[int, Cells]]
    """The rows that are no field, by their number."""
    skipped: list[int]
    """Columns that may have been meant as records."""
    are_examples: bool


def find_names(rows: Sequence[Cells], knows: Callable[[str], bool]) -> tuple[int, int]:
    """The column with the most known names, and how many it has."""
    scores = [
        len({c for row in rows if isinstance(c := _at(row, column), str) and c and knows(c)})
        for column in range(_NAME_COLUMNS)
    ]
    return scores.index(max(scores)), max(scores)


def turn(
    rows: Sequence[tuple[int, Cells]], name_column: int, knows: Callable[[str], bool]
) -> Turned:
    def is_known(row: Cells) -> bool:
        return knows(str(_at(row, name_column)))

    def values(row: Cells) -> int:
        return sum(not is_empty(cell) for cell in row[name_column + 1 :])

    first = next((place for place, (_, row) in enumerate(rows) if is_known(row)), 0)
    above = [row for _, row in rows[:first]]
    captions = max(filter(_has_captions, above), key=values, default=())
    fields: list[Cells] = []
    remarks = [entry for entry in rows[:first] if entry[1] is not captions]
    for number, row in rows[first:]:
        if not is_empty(_at(row, name_column)) and (is_known(row) or values(row) or _nests(row)):
            fields.append(row)
        else:
            remarks.append((number, row))
    records, examples, units, skipped = [], [], [], []
    for column in range(name_column + 1, max(map(len, fields), default=0)):
        cells = [_at(row, column) for row in fields]
        caption = simplified(str(_at(captions, column)))
        filled = [cell for cell in cells if not is_empty(cell) and cell != "-"]
        if not filled or _EXPLAINING.fullmatch(caption):
            continue
        if _UNITS.fullmatch(caption) or all(c == "%" or is_only_unit(str(c)) for c in filled):
            units.append((column, cells))
        elif not any(map(_is_value, filled)):
            skipped.append(column)
        elif caption.startswith(("example", "beispiel")):
            examples.append((column, cells))
        else:
            records.append((column, cells))
    skipped += (column for column, _ in examples if records)
    names = list(_qualified([_at(row, name_column) for row in fields]))
    chosen = [(column, list(map(_unlisted, cells))) for column, cells in records or examples]
    _join_source(names, [cells for _, cells in chosen])
    return Turned(names, chosen, units, remarks, sorted(skipped), are_examples=not records)


def _at(row: Cells, column: int) -> object:
    return row[column] if column < len(row) else ""


def _has_captions(row: Cells) -> bool:
    words = [simplified(str(cell)) for cell in row if not is_empty(cell)]
    return len(words) > 1 and any(
        _EXPLAINING.fullmatch(word) or word.startswith(("example", "value", "attribute", "propert"))
        for word in words
    )


def _nests(row: Cells) -> bool:
    return any(_parent(cell) in _NESTED for cell in row[:_NAME_COLUMNS])


def _parent(name: object) -> str:
    return simplified(str(name).partition(":")[0])


def _is_value(cell: object) -> bool:
    """A record has a figure or a date somewhere, and a column of advice has none."""
    if isinstance(cell, str):
        return bool(number_readings(cell))
    return isinstance(cell, float | int | date | Percent | Formatted | Broken)


def _qualified(names: list[object]) -> Iterator[object]:
    prefix, children = "", ""
    for name in names:
        if simplified(str(name)) in children.split():
            yield f"{prefix}{name}"
        else:
            prefix, children = _NESTED.get(_parent(name), ("", ""))
            yield name


def _join_source(names: list[object], records: list[list[object]]) -> None:
    """A database and its version go into their list's one cell."""
    if "source name" not in names[1:-1]:
        return
    place = names.index("source name")
    for cells in records if names[place + 1] == "source version" else ():
        if is_empty(cells[place - 1]):
            cells[place - 1] = f"{cells[place]} {cells[place + 1]}".strip()
            cells[place] = cells[place + 1] = ""


def _unlisted(cell: object) -> object:
    """WBCSD's workbook writes a list as `['a', 'b']`."""
    if isinstance(cell, str) and re.fullmatch(r"\[(?: *'[^'\\;\n\r\0]*' *(?:,|(?=\])))*\]", cell):
        return "; ".join(ast.literal_eval(cell))
    return cell
