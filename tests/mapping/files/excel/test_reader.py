import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from mapping.errors import InputError
from tests.table_files import codes, findings, read, save, save_workbook, values

KEY = "6b1f0c52-3a77-4e0d-9a41-0f5c2d8e7a01"


@pytest.fixture
def cell(tmp_path):
    def read_cell(name, value, number_format="General"):
        def change(book):
            book["Footprints"]["B2"].number_format = number_format

        sheets = {"Footprints": [["name", name], ["A", value]]}
        result = read(save_workbook(tmp_path / "a.xlsx", sheets, change))
        return values(result)[0].get(name), codes(result)

    return read_cell


@pytest.mark.parametrize(
    ("name", "value", "number_format", "expected"),
    [
        ("pcfexcludingbiogenic", 0.1, "General", Decimal("0.1")),
        ("pcfexcludingbiogenic", 0.3 - 0.2, "General", Decimal("0.1")),
        ("pcfexcludingbiogenic", 1.23456789012345, "0.00", Decimal("1.23456789012345")),
        ("pcfexcludingbiogenic", "2,5", "@", Decimal("2.5")),
        ("primarydatashare", 0.57, "0%", Decimal(57)),
        ("primarydatashare", 0.625, "0.0 %", Decimal("62.5")),
        ("primarydatashare", 62.5, '0.0"%"', Decimal("62.5")),
        ("version", 3.0, "General", 3),
        ("footprintstatus", 700610001, "General", 700610001),
        ("packagingemissionsincluded", False, "General", False),
        ("referenceperiodend", date(2024, 3, 4), "dd/mm/yyyy", date(2024, 3, 4)),
        ("referenceperiodend", 45355, "General", date(2024, 3, 4)),
        ("createdOn", 45355.5, "m/d/yy h:mm", datetime(2024, 3, 4, 12, tzinfo=UTC)),
        ("pact_productids", 4012345000016, "General", "4012345000016"),
        ("pact_productcategorycpc", 1140, "00000", "01140"),
    ],
)
def test_a_cell_is_read_as_excel_shows_it(cell, name, value, number_format, expected):
    assert cell(name, value, number_format) == (expected, [])


@pytest.mark.parametrize(
    ("name", "value", "number_format", "code"),
    [
        ("pcfexcludingbiogenic", "#DIV/0!", "General", "unreadable-cell"),
        ("pcfexcludingbiogenic", "=1+1", "General", "unreadable-cell"),
        ("pcfexcludingbiogenic", 0.5, "0%", "unreadable-cell"),
        ("pcfexcludingbiogenic", date(2024, 5, 2), "d. mmm", "unreadable-cell"),
        ("pact_productids", 4.01235e12, "General", "mangled-identifier"),
        ("pact_productids", 123456789012345678, "General", "mangled-identifier"),
        ("pact_productids", date(2024, 3, 10), "d-mmm", "mangled-identifier"),
    ],
)
def test_a_cell_that_excel_has_spoiled_is_an_error_and_not_empty(
    cell, name, value, number_format, code
):
    assert cell(name, value, number_format) == (None, [code])


def test_each_sheet_is_a_table_and_the_whole_workbook_settles_the_style(tmp_path):
    sheets = {
        "Cover": [["Prepared for our customers"]],
        "Sheet2": [[], ["", "2025"], ["", "Name", "PCF excluding biogenic"], ["", "A", "1,234"]],
        "Units": [["Name", "Conversion factor"], ["sack", "0,5"]],
    }
    path = save_workbook(tmp_path / "a.xlsx", sheets)
    result = read(path)
    assert values(result) == [{"name": "A", "pcfexcludingbiogenic": Decimal("1.234")}]
    assert values(result, "Unit") == [{"name": "sack", "conversionfactor": Decimal("0.5")}]
    assert result.tables["ProductFootprint"][0].source == f'{path} sheet "Sheet2" row 4'
    assert codes(result) == ["unknown-table"]


def test_a_cell_merged_down_a_column_fills_each_of_its_rows(tmp_path):
    sheets = {"Footprints": [["name", "company"], ["A", "Acme"], ["B"], ["C"]]}
    path = save_workbook(
        tmp_path / "a.xlsx", sheets, lambda b: b["Footprints"].merge_cells("B2:B3")
    )
    assert [row.get("company") for row in values(read(path))] == ["Acme", "Acme", None]


def test_export_to_excel_is_read_in_any_language_by_its_hidden_map(tmp_path):
    header_map = (
        "msdyn_sustainabilityproductfootprint:AbC+d==:"
        "msdyn_sustainabilityproductfootprintid=%28Nicht%20%C3%A4ndern%29%20Fu%C3%9Fabdruck"
        "&checksumLogicalName=%28Nicht%20%C3%A4ndern%29%20Pr%C3%BCfsumme&msdyn_version=Fassung"
        "&msdyn_pcfexcludingbiogenic=PCF%20ohne%20biogen&msdyn_declaredunit=Einheit"
        "&msdyn_packagingemissionsincluded=Mit%20Verpackung"
    )
    own = ["(Nicht ändern) Fußabdruck", "(Nicht ändern) Prüfsumme"]
    rows = [[*own, "Einheit", "Mit Verpackung", "PCF ohne biogen"], [KEY, "x==", "kg", "Ja", 2.4]]

    def hide(book):
        book["hiddenSheet"].sheet_state = "veryHidden"

    sheets = {"Aktive Fußabdrücke": rows, "hiddenSheet": [[header_map]]}
    result = read(save_workbook(tmp_path / "a.xlsx", sheets, hide))
    assert findings(result) == []
    assert values(result) == [
        {
            "sustainabilityproductfootprintId": KEY,
            "declaredunit": "kg",
            "packagingemissionsincluded": True,
            "pcfexcludingbiogenic": Decimal("2.4"),
        }
    ]


def test_export_to_excel_without_its_map_gives_the_key_and_related_columns(tmp_path):
    headers = [
        "(Do Not Modify) Product footprint",
        "(Do Not Modify) Row Checksum",
        "Product or item",
        "Description (Product or item) (Product (sustainability))",
        "PCF excluding biogenic (kgCO2e)",
    ]
    sheets = {"View": [headers, [KEY, "x", "Resin", "In drums", 2]]}
    result = read(save_workbook(tmp_path / "a.xlsx", sheets))
    assert values(result)[0]["sustainabilityproductfootprintId"] == KEY
    products = values(result, "ProductSustainability")
    assert (products, codes(result)) == ([{"name": "Resin", "productdescription": "In drums"}], [])


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Scope_3_Capital_Goods", "msdyn_capitalgood"),
        ("Allocation_Method_Details", "msdyn_allocationmethoddetail"),
    ],
)
def test_real_exports_of_other_tables_are_recognised(reference_dir, name, table):
    result = read(reference_dir / "reference" / "workbooks" / f"{name}.xlsx")
    assert result.tables == {}
    assert [f.message for f in result.findings] == [
        f"This is the table {table}, which holds no footprints."
    ]


def test_a_stray_cell_far_from_the_table_is_refused_before_it_fills_memory(tmp_path):
    def stray(book):
        book["Footprints"]["ALL900000"] = 1

    with pytest.raises(InputError, match="900,000 rows and 1,000 columns"):
        read(save_workbook(tmp_path / "a.xlsx", {"Footprints": [["name"]]}, stray))


@pytest.mark.parametrize(
    "xml", ["<worksheet><sheetData>", '<?xml version="1.0" encoding="x"?><a/>']
)
def test_a_damaged_workbook_is_refused(tmp_path, xml):
    whole = save_workbook(tmp_path / "a.xlsx", {"Footprints": [["name"], ["A"]]})
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, xml if "sheet1" in name else source.read(name))
    for path in (tmp_path / "b.xlsx", save(tmp_path / "c.xlsx", whole.read_bytes()[:-100])):
        with pytest.raises(InputError, match="damaged"):
            read(path)


def test_an_old_or_locked_workbook_is_refused_with_the_way_out(tmp_path):
    with pytest.raises(InputError, match=r"locked with a password\. Save it as \.xlsx"):
        read(save(tmp_path / "a.xls", b"\xd0\xcf\x11\xe0" + bytes(100)))


def test_formats_stay_with_their_cells_in_a_table_away_from_the_corner(tmp_path):
    def fill(book):
        sheet = book["Footprints"]
        sheet["C3"], sheet["D3"], sheet["C4"], sheet["D4"] = "name", "primarydatashare", "A", 0.5
        sheet["D4"].number_format = "0%"

    path = save_workbook(tmp_path / "a.xlsx", {"Footprints": [], "Empty": []}, fill)
    (row,) = read(path).tables["ProductFootprint"]
    assert (row.values, row.source[-5:]) == ({"name": "A", "primarydatashare": 50}, "row 4")
