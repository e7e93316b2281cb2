from datetime import date
from decimal import Decimal

import pytest

from mapping.errors import InputError
from mapping.files import decode_text
from mapping.files.io import limits
from tests.table_files import codes, csv_text, findings, read, save, values

HEADER = [
    "name",
    "declaredunit",
    "pcfexcludingbiogenic",
    "referenceperiodend",
    "version",
    "comment",
]
ROWS = [
    ["Rør; blå", "kg", "2.4", "2025-01-31", "0", 'Two "lines",\nhere'],
    ["Sack", "NA", "1850", "2024-03-04", "3", ""],
]
CLEAN = csv_text([HEADER, *ROWS])
EXPECTED = [
    {
        "name": "Rør; blå",
        "declaredunit": "kg",
        "pcfexcludingbiogenic": Decimal("2.4"),
        "referenceperiodend": date(2025, 1, 31),
        "version": 0,
        "comment": 'Two "lines",\nhere',
    },
    {
        "name": "Sack",
        "declaredunit": "NA",
        "pcfexcludingbiogenic": Decimal(1850),
        "referenceperiodend": date(2024, 3, 4),
        "version": 3,
    },
]
DISPLAY = [
    "Name",
    "Unit",
    "PCF excluding biogenic (kgCO2e)",
    "Reference period end",
    "Version",
    "Additional information",
]
FORMS = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "LF": CLEAN.replace("\r\n", "\n"),
    "CR": CLEAN.replace("\r\n", "\r"),
    "CRLF inside cells too": CLEAN.replace("\r\n", "\n").replace("\n", "\r\n"),
    "doubled CR": CLEAN.replace("\r\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file character": CLEAN + "\x1a",
    "semicolons": csv_text([HEADER, *ROWS], ";"),
    "tabs": csv_text([HEADER, *ROWS], "\t"),
    "bars": csv_text([HEADER, *ROWS], "|"),
    "sep line": "sep=;\r\n" + csv_text([HEADER, *ROWS], ";"),
    "titles": "Footprints; 2025, final\r\nName,Export\r\n\r\n" + CLEAN,
    "empty rows": csv_text([[], HEADER, [""] * 6, ROWS[0], [], ROWS[1], [" "] * 6]),
    "empty columns": csv_text([["", *row, ""] for row in (HEADER, *ROWS)]),
    "separator after each row": csv_text([HEADER, *([*row, ""] for row in ROWS)]),
    "empty ends left off": csv_text([HEADER, ROWS[0], ROWS[1][:-1]]),
    "repeated header": csv_text([HEADER, ROWS[0], HEADER, ROWS[1]]),
    "padded cells": csv_text([[f" {cell}\u00a0" for cell in row] for row in (HEADER, *ROWS)]),
    "spaces around quotes": CLEAN.replace(',"Two', ' , "Two').replace('here"', 'here" '),
    "logical names": csv_text([[f"msdyn_{name}" for name in HEADER], *ROWS]),
    "display names": csv_text([DISPLAY, *ROWS]),
    "shouted names": csv_text([[f" {name.upper()}  " for name in DISPLAY], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_saving_reads_as_the_clean_file(tmp_path, form):
    result = read(save(tmp_path / "export.csv", FORMS[form]))
    assert values(result) == EXPECTED
    assert findings(result) == []


def test_text_that_is_not_utf8_is_read_as_windows_1252_with_a_warning(tmp_path):
    result = read(save(tmp_path / "a.csv", CLEAN.encode("cp1252")))
    assert values(result) == EXPECTED
    assert codes(result) == ["encoding-assumed"]


def test_a_named_encoding_is_used_unless_the_file_has_a_mark(tmp_path):
    text = "name,pcfexcludingbiogenic\nŁódź,1\n"
    for data in (text.encode("cp1250"), text.encode("utf-8-sig")):
        result = read(save(tmp_path / "a.csv", data), encoding="cp1250")
        assert (values(result)[0]["name"], codes(result)) == ("Łódź", [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_saved_on_windows_decode_to_their_text(encoding):
    assert decode_text('name = "Ås"'.encode(encoding), "connector.toml") == ('name = "Ås"', [])


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\n\x81", None, "a.csv line 2: it is not cp1252 text"),
        (b"a", "klingon", '"klingon" is not an encoding'),
        (b"a", "hex", '"hex" is not an encoding'),
    ],
)
def test_text_that_cannot_be_decoded_is_refused_with_the_cause(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode_text(data, "a.csv", encoding)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    path = save(tmp_path / "a.csv", "Title\r\n\r\n" + CLEAN)
    sources = [row.source for row in read(path).tables["ProductFootprint"]]
    assert sources == [f"{path} row 4", f"{path} row 5"]


def test_an_unknown_column_is_reported_once_with_the_nearest_name(tmp_path):
    text = "name,version,fossilghgemissions,pcfexcludingbiogenik\nA,1,1,1\nB,1,1,1\n"
    result = read(save(tmp_path / "a.csv", text), save(tmp_path / "b.csv", text))
    (finding,) = findings(result)
    assert finding.field == "pcfexcludingbiogenik"
    assert 'The nearest name is "pcfexcludingbiogenic"' in finding.message
    assert result.tables["ProductFootprint"][0].original["pcfexcludingbiogenik"] == "1"


def test_a_header_in_tonnes_is_not_taken_for_the_one_in_kilograms(tmp_path):
    result = read(save(tmp_path / "footprints.csv", "Name,PCF excluding biogenic (tCO2e)\nA,1\n"))
    assert (values(result), codes(result)) == (
        [{"name": "A", "pcfexcludingbiogenic": 1000}],
        ["stated-unit-used"],
    )


def test_settings_name_other_headers_and_silence_unwanted_ones(tmp_path):
    path = save(tmp_path / "a.csv", "Bezeichnung;CO2 je kg;Lager\nRohr;2,5;B\n")
    columns = {"bezeichnung": "ProductFootprint.name", "CO2 je kg": "pcfexcludingbiogenic"}
    result = read(path, columns=columns | {"Lager": ""})
    assert values(result) == [
        {"name": "Rohr", "pcfexcludingbiogenic": Decimal("2.5"), "declaredunit": "kg"}
    ]
    assert codes(result) == ["stated-unit-used"]


def test_a_setting_that_names_no_column_is_refused(tmp_path):
    with pytest.raises(InputError, match='nearest name is "pcfexcludingbiogenic"'):
        read(save(tmp_path / "a.csv", CLEAN), columns={"CO2": "pcfexcluding"})


def test_extra_columns_are_read_under_the_configured_prefix(tmp_path):
    path = save(tmp_path / "footprints.csv", "name,acme_productmassperdeclaredunit\nA,0.5\n")
    assert values(read(path, prefix="acme_"))[0]["pact_productmassperdeclaredunit"] == Decimal(
        "0.5"
    )


def test_two_columns_with_one_meaning_must_agree(tmp_path):
    text = "name,pcfexcludingbiogenic,pcfexcludingbiogenic\nA,1,1.0\nB,1,2\nC,,3\n"
    rows = read(save(tmp_path / "a.csv", text)).tables["ProductFootprint"]
    assert [[f.code for f in row.findings] for row in rows] == [[], ["conflicting-cells"], []]


@pytest.mark.parametrize("slipped", ["B,2,4,x", "B,2,4,"])
def test_an_unquoted_decimal_comma_is_an_error_and_not_a_shifted_row(tmp_path, slipped):
    text = f"name,pcfexcludingbiogenic,comment\nA,1,\n{slipped}\n"
    first, second = read(save(tmp_path / "a.csv", text)).tables["ProductFootprint"]
    assert (first.findings, [f.code for f in second.findings]) == ([], ["misshapen-row"])


def test_a_file_cut_off_within_a_row_is_an_error_on_that_row(tmp_path):
    result = read(save(tmp_path / "a.csv", "name,pcfexcludingbiogenic,comment\nA,1850,x\nB,18"))
    assert "cut short" in findings(result)[0].message


def test_a_quote_that_is_never_closed_does_not_swallow_rows(tmp_path):
    with pytest.raises(InputError, match="row 2: a quoted cell is not closed"):
        read(save(tmp_path / "a.csv", 'name,pcfexcludingbiogenic\n"A,1\nB,2\n'))


def test_totals_and_notes_under_the_table_are_skipped_with_a_warning(tmp_path):
    result = read(save(tmp_path / "a.csv", CLEAN + "Total,,1852.4,,,\r\nExported on Monday\r\n"))
    assert (values(result), codes(result)) == (EXPECTED, ["row-skipped"] * 2)


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("Active Units 1-31-2026 9-15-00 AM.csv", "Name\nkg", "Unit"),
        ("msdyn_units.csv", "msdyn_name\nkg", "Unit"),
        ("x.csv", "msdyn_unitid,msdyn_name\n1,kg", "Unit"),
        ("x.csv", "accountId,name\n1,A", "Account"),
        ("x.csv", "name,providername\nA,B", "ProductFootprintAudit"),
        ("x.csv", "name,fueltypeid,fuelquantity,accountid\nA,B,1,C", "StationaryCombustion"),
        ("FuelType.csv", "fueltypeId,name\n1,Gas", "FuelType"),
        ("FuelType.csv", "FuelTypeId,FuelTypeName\n1,Gas", "ESG.FuelType"),
        ("products.csv", "name,productdescription\nA,B", "ProductSustainability"),
        ("products.csv", "name,pcfexcludingbiogenic\nA,1", "ProductFootprint"),
    ],
)
def test_the_table_is_recognised_from_its_name_or_its_columns(tmp_path, name, text, table):
    assert list(read(save(tmp_path / name, text)).tables) == [table]


def test_a_table_of_something_else_is_an_error_that_shows_its_columns(tmp_path):
    result = read(save(tmp_path / "staff.csv", "Name,Description,Salary\nA,B,1\n"))
    assert (result.tables, codes(result)) == ({}, ["unreadable-input"])
    assert '"Salary"' in result.findings[0].message


@pytest.mark.parametrize(("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns")])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=f"more than 1 {what}"):
        read(save(tmp_path / "a.csv", CLEAN))
