"""Totals, notes, turned tables, and what a workbook shows besides its values."""

from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from mapping import MappingSettings, read_inputs
from mapping.files.excel.report import write_report
from mapping.findings import errors
from tests.table_files import codes, csv_text, findings, read, save, save_workbook, values

SHEETS = Path(__file__).parents[3] / "data" / "sheets"
PCF = "pcfexcludingbiogenic"
FIGURES = [Decimal("1.84"), Decimal("2.153"), Decimal("1250.5")]
PURCHASES = [
    ["Product ID", "Quantity", "Unit", "Date"],
    ["urn:a:1", 100, "kg", "2025-02-16"],
    ["urn:a:2", 50, "kg", "2025-02-17"],
]


@pytest.fixture(params=["xlsx", "csv"])
def sample(request, tmp_path):
    def path(name):
        if request.param == "xlsx":
            return SHEETS / f"{name}.xlsx"
        rows = openpyxl.load_workbook(SHEETS / f"{name}.xlsx", data_only=True).worksheets[0].values
        return save(tmp_path / "a.csv", csv_text(rows))

    return path


def records(path):
    return list(read_inputs([path], MappingSettings()))


def purchases(tmp_path, *more, change=None):
    result = read(save_workbook(tmp_path / "a.xlsx", {"Sheet1": [*PURCHASES, *more]}, change))
    return [row.get("quantity") for row in values(result, "Purchases")], codes(result)


@pytest.mark.parametrize(("name", "skipped"), [("notes-below", 3), ("sum-below", 1)])
def test_notes_and_sums_below_footprints_are_skipped_with_a_warning(sample, name, skipped):
    result = read(path := sample(name))
    assert [row[PCF] for row in values(result)] == FIGURES
    assert codes(result) == ["row-skipped"] * skipped
    assert all(record.footprint for record in records(path))


def test_the_total_of_one_purchase_is_no_second_purchase(sample):
    result = read(sample("purchases-with-total"))
    assert [row["quantity"] for row in values(result, "Purchases")] == [1000]
    assert codes(result) == ["row-skipped"]


@pytest.mark.parametrize(
    "footer",
    [
        ["Grand total", 150],
        ["Summe:", 150, "kg"],
        [None, 150],
        [None, 75],
        ["Total", "=SUM(B2:B3)"],
        ["Total resins", 150],
        ["Source: SAP"],
    ],
)
def test_a_total_is_known_by_its_word_or_its_arithmetic(tmp_path, footer):
    assert purchases(tmp_path, footer) == ([100, 50], ["row-skipped"])


def test_subtotals_among_the_rows_are_skipped(tmp_path):
    more = [["Subtotal", 150], ["urn:a:3", 7, "kg", "2025-03-01"], ["Subtotal", 7], ["Total", 157]]
    assert purchases(tmp_path, *more) == ([100, 50, 7], ["row-skipped"] * 3)


@pytest.mark.parametrize(
    ("row", "quantity"),
    [
        (["Total", 150, "kg", "2025-03-01"], 150),
        (["Total Quartz 9000", 20], 20),
        (["urn:a:3", 150], 150),
        ([None, 149], 149),
        (["urn:a:3"], None),
        (["Resin R3"], None),
    ],
)
def test_a_row_that_only_looks_like_a_footer_stays_a_row(tmp_path, row, quantity):
    assert purchases(tmp_path, row) == ([100, 50, quantity], [])


def test_fields_down_and_products_across_give_the_same_as_the_upright_table(sample):
    result = read(sample("transposed"))
    assert (values(result), codes(result)) == (values(read(SHEETS / "sum-below.xlsx")), [])


def test_a_property_in_each_row_is_one_footprint_on_v3s_basis(sample):
    (record,) = records(path := sample("property-per-row"))
    footprint = record.footprint
    assert (footprint.pcf_excluding_biogenic, footprint.basis, footprint.amount) == (50, 20, 20)
    assert footprint.declared_unit == "liter"
    assert list(footprint.product_ids) == ["urn:pact:kestrel.example:product-id:T20"]
    assert codes(read(path)) == ["example-read"]


def test_a_turned_table_may_have_a_column_of_units(tmp_path):
    rows = [["Field", "Unit", "Value"], ["Name", "", "A"], ["Unit", "", "kg"], [PCF, "t CO2e", 1.5]]
    assert values(read(save(tmp_path / "a.csv", csv_text(rows))))[0][PCF] == 1500


def test_the_report_names_the_column_of_a_turned_tables_record(tmp_path):
    rows = [["Name", "A"], ["Unit", "kg"], ["Quantity represented", 1], [PCF, "high"]]
    write_report(findings(read(save(tmp_path / "a.csv", csv_text(rows)))), tmp_path / "r.xlsx")
    _, line = openpyxl.load_workbook(tmp_path / "r.xlsx").active.values
    assert line[:4] == ("a.csv", None, "column B", PCF)


def test_formulas_that_were_never_worked_out_are_errors_and_not_zero():
    found = records(SHEETS / "uncalculated.xlsx")
    assert [record.footprint for record in found] == [None] * 3
    assert all("never worked out" in errors(record.findings)[0].message for record in found)


def test_a_year_typed_into_a_date_cell_is_an_error(sample):
    result = read(sample("year-in-date-cell"))
    assert codes(result) == ["unreadable-cell"] * 6
    assert "the number 2024" in findings(result)[0].message


def test_a_merged_block_holds_for_each_of_its_rows():
    rows = values(read(SHEETS / "merged-block.xlsx"))
    assert [row["primarydatashare"] for row in rows] == [Decimal("62.5")] * 3


def test_a_merged_quantity_is_not_counted_twice(tmp_path):
    found = purchases(tmp_path, change=lambda book: book.active.merge_cells("B2:B3"))
    assert found == ([100, None], ["unit-in-doubt"])


@pytest.mark.parametrize(
    ("cells", "outcome"),
    [
        ("ABCD", ([100], ["row-skipped"])),
        ("B", ([100, None], ["unreadable-cell"])),
        ("A", ([100, 50], ["unreadable-cell"])),
    ],
)
def test_a_struck_row_is_deleted_and_a_struck_cell_is_an_error(tmp_path, cells, outcome):
    def strike(book):
        for letter in cells:
            book.active[f"{letter}3"].font = Font(strike=True)

    assert purchases(tmp_path, change=strike) == outcome


def test_a_hidden_row_counts_with_a_warning(tmp_path):
    def hide(book):
        book.active.row_dimensions[3].hidden = True

    assert purchases(tmp_path, change=hide) == ([100, 50], ["hidden-read"])


def test_a_workbook_saved_without_calculating_gets_a_warning(tmp_path):
    def switch_off(book):
        book.active["F1"] = "=1+1"
        book.calculation.calcMode, book.calculation.calcOnSave = "manual", False

    assert "stale-formulas" in purchases(tmp_path, change=switch_off)[1]


def test_a_total_that_also_adds_up_a_column_of_codes_is_skipped(tmp_path):
    rows = "name,product,pact_productcategorycpc,pcfexcludingbiogenic\n"
    rows += "A,P,341,1\nB,Q,342,2\nTotal,,683,3\n"
    result = read(save(tmp_path / "footprints.csv", rows))
    assert ([row["name"] for row in values(result)], codes(result)) == (["A", "B"], ["row-skipped"])
