"""Numbers as people write them, with either decimal mark."""

import re
from decimal import Decimal

from mapping.decimals import MAX_DIGITS, within_limits
from mapping.files.cells.values import DecimalMark

_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in b"0123456789.,+-%"}
# Spaces of every width and Swiss apostrophes only ever group digits. Dashes stand for a minus.
_PLAINER = (
    str.maketrans(
        dict.fromkeys("\u00a0\u2007\u2009\u202f'\u2019", " ") | dict.fromkeys("\u2212\u2013", "-")
    )
    | _FULL_WIDTH
)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+)"
    lakhs = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    ungrouped = rf"(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d{{1,4}})?"
    return re.compile(rf"[+-]?(?:{ungrouped}|(?:{thousands}|{lakhs})(?:{mark}\d+)?)", re.ASCII)


_STYLES: dict[DecimalMark, tuple[re.Pattern[str], dict[int, int | None]]] = {
    "point": (_pattern(r"\.", ","), str.maketrans("", "", ", ")),
    "comma": (_pattern(",", r"\."), str.maketrans(",", ".", ". ")),
}


def number_readings(text: str) -> dict[DecimalMark, Decimal]:
    """What the text means under each decimal mark that it fits. A percent sign is passed over."""
    if len(text) > 3 * MAX_DIGITS:
        return {}
    text = text.translate(_PLAINER).strip().removesuffix("%").strip()
    # Accountants put a negative number in brackets, and SAP puts the minus last.
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    readings = {}
    for mark, (pattern, to_plain) in _STYLES.items():
        if pattern.fullmatch(text) and within_limits(number := Decimal(text.translate(to_plain))):
            readings[mark] = number
    return readings


def from_float(number: float) -> Decimal:
    """The decimal that a workbook's cell stands for: 0.1 is 0.1, and so is 0.3 - 0.2.

    A spreadsheet shows 15 digits. Where those end in a run of zeros, the rest is binary noise.
    """
    shown = f"{number:.15g}"
    text = shown if shown == f"{number:.12g}" else repr(number).removesuffix(".0")
    return Decimal(format(Decimal(text), "f"))
