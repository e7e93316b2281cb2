"""Findings as a workbook, for sending back to whoever filled in the rows."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from mapping.files.excel.template import form_targets
from mapping.files.excel.writer import new_book
from mapping.files.io.atomic import replacing
from mapping.findings import Finding, Severity, without_advice

_HEADERS = {
    "File": 22,
    "Sheet": 18,
    "Row": 7,
    "Column": 38,
    "Severity": 10,
    "Message": 90,
    "Code": 26,
}
_PLACE = re.compile(
    r'(.*?)(?: sheet "(.*)")?(?: (?:row|line|footprint) ([0-9]{1,9})| (column [A-Z]{1,3}))?',
    re.DOTALL,
)
_COLOURS = {Severity.ERROR: "#F8D0CC", Severity.WARNING: "#FFF0C2"}
_MAX_ROWS = 1_000_000


def write_report(findings: Iterable[Finding], path: Path, inputs: Iterable[Path] = ()) -> None:
    """In the order of files and rows, with a row's errors first."""
    folders = {each if each.is_dir() else each.parent for each in inputs}
    levels = list(Severity)
    ranked = sorted(findings, key=lambda finding: levels.index(finding.severity))
    placed = sorted(((_place(f.source), f) for f in ranked[:_MAX_ROWS]), key=lambda pair: pair[0])
    with replacing(path) as stream, new_book(stream, wrapped=True) as book:
        sheet = book.add_sheet("Findings", list(_HEADERS), list(_HEADERS.values()))
        for number, ((file, name, row, column), finding) in enumerate(placed, 1):
            message = _without_folders(finding, folders)
            said = (finding.field, finding.severity.value, message, finding.code)
            cells: list[str | int] = [file, name, row or column, *(text[:2000] for text in said)]
            book.write_row(sheet, number, [cell or None for cell in cells])
        if left_out := ranked[_MAX_ROWS:]:
            book.write_row(sheet, len(placed) + 1, [f"{len(left_out):,} more did not fit."])
        sheet.autofilter(0, 0, len(placed), len(_HEADERS) - 1)
        for severity, colour in _COLOURS.items():
            shade = book.workbook.add_format({"bg_color": colour})
            rule = {"type": "cell", "criteria": "==", "value": f'"{severity}"', "format": shade}
            sheet.conditional_format(1, 4, len(placed) + 1, 4, rule)


def _without_folders(finding: Finding, folders: Iterable[PurePath]) -> str:
    """A message may name another row, with its file."""
    message = finding.message
    own = PurePath(_split(finding.source)[0]).parent
    for folder in sorted({own, *folders}, key=lambda folder: -len(folder.parts)):
        if folder.name:
            message = message.replace(f" {folder}{os.sep}", " ").removeprefix(f"{folder}{os.sep}")
    return message


def _place(source: str) -> tuple[str, str, int, str]:
    """The file is given without its folders, which are no business of the recipient's."""
    file, sheet, row, column = _split(source)
    return PurePath(file).name, sheet, int(row or 0), column


def _split(source: str) -> tuple[str, ...]:
    found = _PLACE.fullmatch(source)
    return found.groups("") if found else (source, "", "")


def for_the_sender(finding: Finding) -> Finding:
    """Without the advice that speaks of our settings and commands, which a supplier has not."""
    message = without_advice(finding.message, r"\[mapping|`|--[a-z]|pact_")
    field = next((h for h, it in form_targets().items() if it.column.name == finding.field), None)
    return replace(finding, message=message, field=field or finding.field)
