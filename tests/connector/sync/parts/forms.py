"""A supplier with no software, filling in what it was sent."""

from datetime import date

import openpyxl

FIGURE = "PCF excluding biogenic (kgCO2e) *"
YEAR_2025 = {
    "Reference period start *": date(2025, 1, 1),
    "Reference period end *": date(2026, 1, 1),
}


def form_rows(path):
    header, *rows = openpyxl.load_workbook(path).worksheets[0].values
    return [dict(zip(header, row, strict=False)) for row in rows if any(row)]


def fill_in(form, path, figures):
    """`figures` is by the customer's part number. Other rows stay as they were sent."""
    book = openpyxl.load_workbook(form)
    sheet = book.worksheets[0]
    column = {cell.value: cell.column for cell in sheet[1]}
    for row in range(2, sheet.max_row + 1):
        figure = figures.get(sheet.cell(row, column["Customer's part number"]).value)
        for header, cell in ({FIGURE: figure} | YEAR_2025).items() if figure is not None else ():
            sheet.cell(row, column[header], cell)
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return path
