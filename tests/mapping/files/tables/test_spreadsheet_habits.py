"""What sorting, pasting and opening in another region do to a table."""

import json
from datetime import date
from decimal import Decimal
from urllib.parse import quote

import openpyxl
import pytest

from mapping import MappingSettings, read_inputs
from mapping.errors import InputError
from mapping.files.excel.template import write_template
from tests.table_files import codes, findings, read, save, save_workbook, values

HEADER = "name,declaredunit,unitaryproductamount,pcfexcludingbiogenic\n"


def test_a_row_that_was_sorted_above_the_header_is_reported(tmp_path):
    text = f"Our footprints,2025\nA,kg,10,2.5\n{HEADER}Z,kg,1,3.5\n"
    (finding,) = findings(read(save(tmp_path / "a.csv", text)))
    assert (finding.code, finding.source[-5:]) == ("row-skipped", "row 2")


def test_a_name_is_the_same_whether_or_not_its_accent_is_a_character_of_its_own(tmp_path):
    text = f"{HEADER}Gro\u0308sse,kg,10,2.5\n"
    assert values(read(save(tmp_path / "a.csv", text)))[0]["name"] == "Gr\u00f6sse"


def test_the_empty_file_of_a_failed_export_is_not_taken_for_a_table_of_no_rows(tmp_path):
    save(tmp_path / "ProductFootprint.csv", f"{HEADER}A,kg,10,2.5\n")
    empty = save(tmp_path / "ProductFootprintRuleMapping.csv", "")
    assert [str(finding) for finding in read(tmp_path).findings] == [f"{empty}: It is empty."]
    assert codes(read(empty)) == ["unreadable-input"]


def test_an_export_pasted_below_with_its_columns_in_another_order_is_refused(tmp_path):
    other = "name,declaredunit,pcfexcludingbiogenic,unitaryproductamount\n"
    with pytest.raises(InputError, match="row 3: it is a second header"):
        read(save(tmp_path / "a.csv", f"{HEADER}A,kg,10,2.5\n{other}B,kg,3.5,20\n"))


def test_exports_joined_with_their_byte_order_marks_are_one_table(tmp_path):
    result = read(save(tmp_path / "a.csv", f"\ufeff{HEADER}A,kg,1,2\n\ufeff{HEADER}B,kg,1,3\n"))
    assert ([row["name"] for row in values(result)], codes(result)) == (["A", "B"], [])


@pytest.mark.parametrize(
    ("column", "cells", "warned"),
    [
        ("referenceperiodstart", [date(2025, 1, 4), "31/03/2025"], True),
        ("referenceperiodstart", [date(2025, 1, 4), "31/03/2025", date(2025, 1, 13)], False),
        ("referenceperiodstart", [date(2025, 1, 1), "31/03/2025"], False),
        ("referenceperiodstart", [date(2025, 1, 4), "2025-03-31"], False),
        ("pcfexcludingbiogenic", [2153, "0.5"], True),
        ("pcfexcludingbiogenic", [2153, "0.5", 1.5], False),
        ("pcfexcludingbiogenic", [215, "0.5"], True),
        ("pcfexcludingbiogenic", [0, "0.5"], False),
    ],
)
def test_a_workbook_that_excel_half_converted_gets_a_warning(tmp_path, column, cells, warned):
    sheets = {"Footprints": [["name", column], *(["A", cell] for cell in cells)]}
    assert codes(read(save_workbook(tmp_path / "a.xlsx", sheets))) == ["half-converted"] * warned


def test_json_made_from_a_german_sheet_does_not_take_a_thousand_for_a_decimal(tmp_path):
    row = {"Company IDs": "urn:a:1", "Quantity represented": "1.250", "pcfexcludingbiogenic": "2,5"}
    path = save(tmp_path / "a.json", json.dumps([row]))
    assert codes(read(path)) == ["ambiguous-number"]
    assert values(read(path, decimal_mark="comma"))[0]["unitaryproductamount"] == 1250


@pytest.mark.parametrize(
    "text",
    [
        "mardi 4 mars 2025",
        "Dienstag, den 4. März 2025",
        "terça-feira, 4 de março de 2025",
        "Tuesday, March 4th, 2025",
        "mar 4 2025",
    ],
)
def test_excels_long_dates_are_read_in_each_language(tmp_path, text):
    path = save(tmp_path / "footprints.csv", f"name;referenceperiodstart\nA;{text}\n")
    assert values(read(path))[0]["referenceperiodstart"] == date(2025, 3, 4)


def test_a_code_in_full_width_digits_is_the_code(tmp_path):
    path = save(tmp_path / "footprints.csv", "name,CPC code\nA,\uff10\uff11\uff12\n")
    assert values(read(path))[0]["pact_productcategorycpc"] == "012"


def test_one_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    content = f"{HEADER}Größe für,kg,1,2\n".encode() + b"B\xa0,kg,1,2\n"
    with pytest.raises(InputError, match="line 3: it is not utf-8"):
        read(save(tmp_path / "a.csv", content))


def test_a_related_column_of_export_to_excel_is_read_in_another_language(tmp_path):
    headers = {
        "msdyn_sustainabilityproductitem": "Produkt",
        "a_1b2c.msdyn_productdescription": "Beschreibung (Produkt) (Produkt (Nachhaltigkeit))",
        "msdyn_crosssectoralstandardsused1": "Norm",
    }
    pairs = "&".join(f"{name}={quote(header)}" for name, header in headers.items())
    sheets = {
        "Ansicht": [list(headers.values()), ["Harz", "Im Fass", "ISO-Norm 14067"]],
        "hiddenSheet": [[f"msdyn_sustainabilityproductfootprint:x==:{pairs}"]],
    }
    result = read(save_workbook(tmp_path / "a.xlsx", sheets))
    assert values(result, "ProductSustainability") == [
        {"name": "Harz", "productdescription": "Im Fass"}
    ]
    assert (values(result)[0]["crosssectoralstandardsused1"], codes(result)) == (700610001, [])


@pytest.mark.parametrize("unit", [None, "kgCO2e"])
def test_the_templates_carbon_is_carbon_whatever_the_setting_says(tmp_path, unit):
    write_template(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.worksheets[0].append([cell.value for cell in book.worksheets[1][2]])
    book.save(tmp_path / "a.xlsx")
    (record,) = read_inputs([tmp_path / "a.xlsx"], MappingSettings(carbon_content_unit=unit))
    assert record.footprint.fossil_carbon_content == Decimal("0.25")
    assert {finding.code for finding in record.findings} == {"code-as-urn"}


FULL = (
    "Name,Company,Product,Unit,Quantity represented,Reference period start,Reference period end,"
    "PCF excluding biogenic,Product footprint status"
)
ROW = "Acme,Resin,sack,2,2025-01-01,2026-01-01,30,Active"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,baseunit,conversionfactor\nsack,kg,12,5\n", "The row has 4 cells"),
        ("name;baseunit;conversionfactor\nsack;kg;1,250\n", "--decimal-mark"),
    ],
)
def test_a_unit_row_that_cannot_be_read_gives_no_size(tmp_path, table, cause):
    save(tmp_path / "Unit.csv", table)
    save(tmp_path / "a.csv", f"{FULL}\nA,{ROW}\n")
    (record,) = read_inputs([tmp_path], MappingSettings())
    assert record.footprint is None
    assert any("Unit.csv row 2" in f.message and cause in f.message for f in record.findings)


def test_a_slipped_row_adds_nothing_to_the_product_of_another(tmp_path):
    text = f"{FULL},comment,sku1.GTIN\nA,{ROW},Made in 2024,2025,\nB,{ROW},,\n"
    assert "SustainabilityItemSKU" not in read(save(tmp_path / "a.csv", text)).tables


@pytest.mark.parametrize("row", ["Drum, blue,Resin,200", "Drum,4.01E+12,200"])
def test_a_related_row_that_no_footprint_can_find_is_reported(tmp_path, row):
    text = f"name,sustainabilityproduct,weight\n{row}\n"
    (finding,) = read(save(tmp_path / "SustainabilityItemSKU.csv", text)).findings
    assert (finding.code, finding.source[-5:]) == ("row-skipped", "row 2")


def test_a_figure_that_excel_made_a_date_is_named_as_such(tmp_path):
    sheets = {"Footprints": [["name", "temporaldqr"], ["A", date(2025, 5, 1)]]}
    (finding,) = findings(read(save_workbook(tmp_path / "a.xlsx", sheets)))
    assert "Excel may have made of a number" in finding.message


def test_own_headers_that_differ_by_punctuation_alone_are_kept_apart(tmp_path):
    columns = {"CO2 (+)": "pcfincludingbiogenic", "CO2 (-)": "pcfexcludingbiogenic"}
    path = save(tmp_path / "footprints.csv", "name,co2 (+),CO2(-)\nA,2,\nB,,3\n")
    assert values(read(path, columns=columns)) == [
        {"name": "A", "pcfincludingbiogenic": 2},
        {"name": "B", "pcfexcludingbiogenic": 3},
    ]


def test_a_note_beside_the_table_is_reported_by_its_column_letter(tmp_path):
    sheets = {"Footprints": [["name", "comment"], ["A", *[None] * 26, "check this"]]}
    (finding,) = findings(read(save_workbook(tmp_path / "a.xlsx", sheets)))
    assert (finding.field, finding.message[:16]) == ("column AB", "It has no header")


def test_a_lookup_finds_a_name_whose_accent_is_a_character_of_its_own(tmp_path):
    units = [{"name": "Ku\u0308bel", "baseunit": "kg", "conversionfactor": 20}]
    save(tmp_path / "Unit.json", json.dumps(units))
    save(tmp_path / "a.csv", f"{FULL}\nA,{ROW}\n".replace("sack", "K\u00fcbel"))
    (record,) = read_inputs([tmp_path], MappingSettings())
    assert record.footprint.amount == 40
