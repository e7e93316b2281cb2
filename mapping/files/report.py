"""Findings as a workbook, for sending back to whoever filled in the rows."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePath

from mapping.files.atomic import replacing
from mapping.files.workbook_output import new_book
from mapping.findings import Finding, Severity

_HEADERS = {
    "File": 28,
    "Sheet": 22,
    "Row": 7,
    "Column": 34,
    "Severity": 10,
    "Message": 110,
    "Code": 26,
}
_PLACE = re.compile(r'(.*?)(?: sheet "(.*)")?(?: (?:row|line|footprint) ([0-9]{1,9}))?', re.DOTALL)
_COLOURS = {Severity.ERROR: "#F8D0CC", Severity.WARNING: "#FFF0C2"}
_MAX_ROWS = 1_000_000


def write_report(findings: Iterable[Finding], path: Path) -> None:
    """In the order of files and rows, with a row's errors first."""
    levels = list(Severity)
    ranked = sorted(findings, key=lambda finding: levels.index(finding.severity))
    placed = sorted(((_place(f.source), f) for f in ranked[:_MAX_ROWS]), key=lambda pair: pair[0])
    with replacing(path) as stream, new_book(stream) as book:
        sheet = book.add_sheet("Findings", list(_HEADERS), list(_HEADERS.values()))
        for number, ((file, name, row), finding) in enumerate(placed, 1):
            said = (finding.field, finding.severity.value, finding.message, finding.code)
            cells: list[str | int] = [file, name, row, *(text[:2000] for text in said)]
            book.write_row(sheet, number, [cell or None for cell in cells])
        if left_out := ranked[_MAX_ROWS:]:
            book.write_row(sheet, len(placed) + 1, [f"{len(left_out):,} more did not fit."])
        sheet.autofilter(0, 0, len(placed), len(_HEADERS) - 1)
        for severity, colour in _COLOURS.items():
            shade = book.workbook.add_format({"bg_color": colour})
            rule = {"type": "cell", "criteria": "==", "value": f'"{severity}"', "format": shade}
            sheet.conditional_format(1, 4, len(placed) + 1, 4, rule)


def _place(source: str) -> tuple[str, str, int]:
    """The file is given without its folders, which are no business of the recipient's."""
    found = _PLACE.fullmatch(source)
    file, sheet, row = found.groups("") if found else (source, "", "")
    return PurePath(file).name, sheet, int(row or 0)
