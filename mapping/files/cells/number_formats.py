"""What a workbook's number format makes of a number: a percentage, a code, or one with a unit."""

import operator
import re
from functools import lru_cache
from math import isfinite

from mapping.decimals import EXACT, trimmed
from mapping.files.cells.numbers import from_float
from mapping.files.cells.stated_units import statements_in_label
from mapping.files.cells.values import Formatted, Percent

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_SCALING = re.compile(r"[0#?](,+)(?![0#?,])")
"""Each comma after the last digit shows the number a thousand times smaller."""
_ABBREVIATED = {"k": 1, "m": 2}


def changes_meaning(code: str) -> bool:
    digits = _LITERAL.sub("", code)
    return "%" in digits or bool(_zeros(code)) or any(map(any, map(_label, _SECTION.findall(code))))


def as_shown(cell: object, code: str) -> object:
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not isfinite(cell):
        return cell
    if _is_percent(code):
        return Percent(trimmed(from_float(cell).scaleb(2, EXACT)))
    if zeros := _zeros(code):
        digits = str(int(cell))
        return digits.zfill(zeros) if cell == int(cell) and len(digits) < zeros else cell
    label, thousands = _label(_section(code, cell))
    return Formatted(cell, label, thousands) if label or thousands else cell


@lru_cache(maxsize=1024)
def _is_percent(code: str) -> bool:
    return "%" in _LITERAL.sub("", code)


@lru_cache(maxsize=1024)
def _zeros(code: str) -> int:
    """How many digits a format such as `00000` pads a code to."""
    digits = _LITERAL.sub("", code)
    return len(digits) if re.fullmatch("0{2,40}", digits) and not _label(code)[0] else 0


def _section(code: str, number: float) -> str:
    """The one for positive numbers, unless the format chooses by size."""
    if ";" not in code:
        return code
    sections: list[str] = _SECTION.findall(code)
    for section in sections:
        condition = _CONDITION.search(section)
        if not condition or _COMPARISONS[condition[1]](number, float(condition[2])):
            return section
    return ""


@lru_cache(maxsize=1024)
def _label(section: str) -> tuple[str, int]:
    """The unit that it prints, and how many times it divides the number by 1,000."""
    label = "".join("".join(parts) or " " for parts in _LITERAL.findall(section)).strip()
    digits = _LITERAL.sub("", section)
    thousands = len(found[1]) if (found := _SCALING.search(digits)) else 0
    # `0,"k"` shows 12,000 as 12k, which is the same number.
    first, _, rest = label.partition(" ")
    if thousands and _ABBREVIATED.get(first.lower()) == thousands:
        label, thousands = rest, 0
    # LibreOffice and people leave letters that mean nothing in a format unquoted.
    label = label or re.sub(r"^[0#?,. ]*", "", digits) * bool(re.match("[0#?]", digits))
    return label if statements_in_label(label) else "", thousands
