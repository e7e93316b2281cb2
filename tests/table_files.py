"""Small table files for tests of the readers."""

import csv
import io

import openpyxl

from mapping.files import read_tables
from mapping.settings import MappingSettings


def csv_text(rows, delimiter=",", line_end="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(path, sheets, change=None):
    """`change` is given the openpyxl workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(path)
    return path


def read(*paths, **settings):
    return read_tables(paths, MappingSettings(**settings))


def values(result, table="ProductFootprint"):
    return [row.values for row in result.tables[table]]


def findings(result):
    """Those about files, then those on rows."""
    rows = (row for table in result.tables.values() for row in table)
    return [*result.findings, *(finding for row in rows for finding in row.findings)]


def codes(result):
    return [finding.code for finding in findings(result)]
