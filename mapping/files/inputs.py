"""The one path by which every input is read, whatever it is: a file, a folder or a zip."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from mapping.cdm.rows import Tables
from mapping.files import codes
from mapping.files.cdm_folder.guard import steady_tables
from mapping.files.cdm_folder.reader import is_folder, read_disk_folder
from mapping.files.intake import Contents, Intake
from mapping.files.io.sources import file_source, shown_path
from mapping.files.json.webapi import add_row, json_sheet
from mapping.files.tables.row_reader import RowReader
from mapping.files.tables.sheet import Sheet
from mapping.findings import Finding
from mapping.settings import MappingSettings


class TableSet(NamedTuple):
    tables: Tables
    findings: list[Finding]
    """About files as a whole. Those about a row are on the row."""


def read_tables(paths: Iterable[Path], settings: MappingSettings) -> TableSet:
    """All the CDM tables of the inputs, joined. Raises `InputError`."""
    contents = read_contents(paths, settings)
    if len(contents.documents):
        message = "PACT footprints are not tables, and were not read."
        contents.findings.append(codes.UNKNOWN_TABLE.at(contents.documents[0][0], "", message))
    return TableSet(contents.tables, contents.findings)


def web_api_rows(
    replies: Mapping[str, Iterable[Mapping[str, object]]],
    settings: MappingSettings,
    source: str = "Dataverse",
) -> TableSet:
    """Types the `value` items of Web API replies, given by any of each table's names.

    Parse them with `jsontext.loads`, to keep decimals exact. Where a lookup's target is not among
    them, its formatted value or its expansion makes a row for it. The rows are held in memory.
    """
    findings: list[Finding] = []
    reader = RowReader(settings, findings)
    for table, rows in replies.items():
        sheet = json_sheet(f"{source} {table}", (), table)
        for number, row in enumerate(rows, 1):
            add_row(sheet, f"{sheet.source} row {number}", row)
        reader.read(source, [sheet])
    tables = {name: list(rows) for name, rows in reader.joiner.tables().items()}
    return TableSet(tables, findings + reader.joiner.findings)


def read_contents(
    paths: Iterable[Path],
    settings: MappingSettings,
    within: Path | None = None,
    expected: str | None = None,
    sheets: Iterable[Sheet] = (),
) -> Contents:
    """Findings name the files from `within`, if that is given. `expected` is a table's name.

    `sheets` are tables that come from no file.
    """
    intake = Intake(settings, within, expected)
    paths = dict.fromkeys(map(Path, paths))
    with steady_tables(paths):
        for path in paths:
            _read(path, intake)
    for sheet in sheets:
        intake.rows.read(sheet.source, [sheet])
    contents, joiner = intake.contents, intake.rows.joiner
    contents.tables = joiner.tables()
    contents.findings += joiner.findings
    contents.withdrawn, contents.unmatched = joiner.withdrawn, intake.rows.unmatched
    return contents


def _read(path: Path, intake: Intake) -> None:
    findings = intake.findings
    before = len(findings)
    if is_folder(path):
        found = read_disk_folder(path, intake)
    else:
        found = intake.read(intake.named(file_source(path)), in_folder=False)
    if not found:
        # What would be a stray file in a folder is a mistake when the user has named it.
        reasons = [f for f in findings[before:] if f.code == codes.UNKNOWN_TABLE.name]
        findings[before:] = (f for f in findings[before:] if f not in reasons[:1])
        source = reasons[0].source if reasons else shown_path(path, intake.within)
        message = reasons[0].message if reasons else "It holds no footprints and no tables."
        findings.append(codes.UNREADABLE_INPUT.at(source, "", message))
