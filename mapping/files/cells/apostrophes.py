"""Keeps text from being run as a formula, or tidied on the way back, with a leading apostrophe.

Whether text needs the apostrophe does not depend on those that it already starts with. So the
reader can tell ours from the text's own, and everything reads back as it was.
"""

import re
import unicodedata

SPREADSHEET_ERROR = re.compile(
    r"#(?:N/A|NV|NULL!|DIV/0!|VALUE!|WERT!|REF!|BEZUG!|NAME\?|NUM!|SPILL!|CALC!|#{3,})"
)
ROUNDED_CODE = re.compile(r"\d(?:[.,]\d+)?[Ee]\+0?\d\d")
"""What a spreadsheet makes of a long code."""

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_INVISIBLE = "\u200b\ufeff"


def guard(text: str, *, formulas: bool = True) -> str:
    """`formulas` is false for a workbook, where a cell's type already says that it is text."""
    is_safe = not formulas and not text.startswith("<r>") and unguard(text) == (text, False)
    return f"'{text}" if _needs_guard(text) and (not is_safe or _looks_broken(text)) else text


def unguard(cell: str) -> tuple[str, bool]:
    """The text of a cell, and whether it was marked as literal. Other text is tidied."""
    if cell.startswith("'") and _needs_guard(cell):
        return cell[1:], True
    # `="007"` is how programs keep leading zeros in a CSV file that is meant for Excel.
    if cell.startswith('="') and (found := _EXCEL_TEXT.fullmatch(cell)):
        return found[1], False
    return _tidy(cell), False


def _tidy(text: str) -> str:
    # A Mac may give an accent as a character of its own, which would make another name of it.
    text = unicodedata.normalize("NFC", text)
    return text.strip().strip(_INVISIBLE).strip().replace("\r\n", "\n").replace("\r", "\n")


def _looks_broken(text: str) -> bool:
    return bool(SPREADSHEET_ERROR.fullmatch(text) or ROUNDED_CODE.fullmatch(text))


def _needs_guard(text: str) -> bool:
    core = text.lstrip("'")
    # XlsxWriter takes text that starts with <r> for markup of its own, and does not escape it.
    return core.startswith((*_FORMULA_STARTS, "<r>")) or core != _tidy(core) or _looks_broken(core)
