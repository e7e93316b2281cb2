"""Wherever a sheet states a unit, the figure is converted or refused, and never taken as it is."""

from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl.comments import Comment

from mapping import MappingSettings, read_inputs
from tests.table_files import codes, csv_text, findings, read, save, save_workbook, values

SHEETS = Path(__file__).parents[3] / "data" / "sheets"
PCF, FOSSIL = "pcfexcludingbiogenic", "fossilghgemissions"
HEADER = ["Name", "Unit", "Quantity represented", "PCF excluding biogenic"]
ROW = ["Resin", "kg", 25, 1.84]
PURCHASE = {"Product ID": "urn:a:1", "Date": "2025-02-16"}


@pytest.fixture(params=["csv", "xlsx"])
def table(request, tmp_path):
    def read_rows(*rows, **settings):
        path = tmp_path / f"a.{request.param}"
        if request.param == "csv":
            return read(save(path, csv_text(rows)), **settings)
        return read(save_workbook(path, {"Sheet1": rows}), **settings)

    return read_rows


def headline(result):
    (row,) = values(result)
    return row.get(PCF), codes(result)


def converted(text):
    return Decimal(text), ["stated-unit-used"]


REFUSED = None, ["unit-in-doubt"]
UNCHANGED = Decimal("1.84"), []


@pytest.mark.parametrize("name", ["unit-above-header", "unit-below-header"])
def test_tonnes_above_or_below_the_header_become_kilograms(name):
    rows = values(result := read(SHEETS / f"{name}.xlsx"))
    for column in (PCF, "pcfincludingbiogenic", FOSSIL):
        assert [row[column] for row in rows] == [1840, 2153, 1250500]
    assert {row["fossilcarboncontent"] for row in rows} == {Decimal("0.5")}
    assert codes(result) == ["stated-unit-used"] * 9


def test_tonnes_in_the_number_format_under_a_header_of_kilograms_are_refused():
    path = SHEETS / "unit-in-number-format.xlsx"
    assert [record.footprint for record in read_inputs([path], MappingSettings())] == [None] * 3
    message = findings(read(path))[0].message
    assert "Two units" in message
    assert "number format" in message


@pytest.mark.parametrize(
    ("unit", "outcome"),
    [
        ("(kg CO2e)", UNCHANGED),
        ("[kg CO2-eq/kg]", UNCHANGED),
        ("(kgCO2e per declared unit)", UNCHANGED),
        ("(t CO2e)", converted("1840")),
        ("(tCO\u2082e)", converted("1840")),
        ("in g CO2e", converted("0.00184")),
        ("(lb CO2e)", converted("0.8346099608")),
        ("(t CO2e/t)", UNCHANGED),
        ("(kg CO2e per tonne)", converted("0.00184")),
        ("(kg CO2e per 100 kg)", converted("0.0184")),
        ("(thousand kg CO2e)", converted("1840")),
        ("(MT CO2e)", REFUSED),
        ("(kg C)", REFUSED),
        ("(kg CO2e per liter)", REFUSED),
        ("(kg CO2e per bag)", REFUSED),
    ],
)
def test_a_header_may_state_the_unit_and_what_it_is_per(table, unit, outcome):
    assert headline(table([*HEADER[:3], f"{HEADER[3]} {unit}"], ROW)) == outcome


@pytest.mark.parametrize(
    ("title", "outcome"),
    [
        ("Product footprints 2025", UNCHANGED),
        ("Footprints per product", UNCHANGED),
        ("All values in kg CO2e", UNCHANGED),
        ("Grid mix of 400 g CO2e/kWh", UNCHANGED),
        ("Made in Germany", UNCHANGED),
        ("All values in t CO2e", converted("1840")),
        ("Emissions in tonnes", converted("1840")),
        ("Alle Angaben in Tonnen CO2e", converted("1840")),
        ("Emissions per tonne of product", converted("0.00184")),
        ("Figures in thousands", REFUSED),
        ("Offsets are bought in t CO2e", REFUSED),
    ],
)
def test_a_title_converts_only_where_it_plainly_speaks_of_the_figures(table, title, outcome):
    assert headline(table([title], HEADER, ROW)) == outcome


def test_a_note_below_the_table_states_a_unit_too(table):
    result = table(HEADER, ROW, [], ["All figures are in t CO2e."])
    assert headline(result) == (1840, ["row-skipped", "stated-unit-used"])


def test_a_title_that_contradicts_the_header_refuses_the_column(table):
    header = [*HEADER[:3], "PCF excluding biogenic (kgCO2e)"]
    assert headline(table(["All values in t CO2e"], header, ROW)) == REFUSED


def test_a_heading_among_the_rows_cannot_change_the_unit_halfway(table):
    result = table(HEADER, ROW, ["From here in t CO2e"], ["Wax", "kg", 1, 2.5])
    assert [row.get(PCF) for row in values(result)] == [None] * 3


def test_a_column_of_units_is_read_row_by_row(table):
    result = table([*HEADER, "PCF unit"], [*ROW, "t CO2e"], ["Wax", "kg", 1, 2.5, "kg CO2e"])
    assert [row[PCF] for row in values(result)] == [1840, Decimal("2.5")]
    assert codes(result) == ["stated-unit-used"]


def test_a_unit_of_emissions_under_unit_gives_the_declared_unit_too(table):
    (row,) = values(table(HEADER, ["Resin", "t CO2e/kg", 25, 1.84]))
    assert (row[PCF], row["declaredunit"]) == (1840, "kg")


def test_a_unit_in_the_figures_own_cell_is_an_error(table):
    assert headline(table(HEADER, [*ROW[:3], "1.84 t CO2e"])) == (None, ["unreadable-cell"])


def test_additional_information_changes_no_figure_but_gets_a_warning(table):
    result = table([*HEADER, "Additional information"], [*ROW, "Values in t CO2e"])
    assert headline(result) == (Decimal("1.84"), ["unit-in-comment"])


def test_a_column_with_no_unit_is_refused_beside_one_in_tonnes(table):
    header = [*HEADER[:3], "PCF excluding biogenic (t CO2e)", "Fossil GHG emissions"]
    (row,) = values(result := table(header, [*ROW, 1.5]))
    assert (row[PCF], FOSSIL in row) == (1840, False)
    assert "unit-in-doubt" in codes(result)


def test_the_same_figure_in_a_second_unit_is_an_unknown_column(table):
    header = [*HEADER[:3], "PCF excluding biogenic (kgCO2e)", "PCF excluding biogenic (t CO2e)"]
    assert headline(table(header, [*ROW, 0.00184])) == (Decimal("1.84"), ["unknown-column"])


def test_a_repeated_column_is_converted_once(table):
    header = [*HEADER[:3], *["PCF excluding biogenic (t CO2e)"] * 2]
    assert headline(table(header, [*ROW, 1.84])) == converted("1840")


def test_a_header_of_the_users_own_keeps_its_unit(table):
    assert headline(table([*HEADER[:3], "CO2 [t]"], ROW, columns={"CO2 [t]": PCF})) == converted(
        "1840"
    )


def test_a_figure_per_kilogram_under_v3s_name_is_brought_to_the_whole_amount(table):
    header = ["Name", "Unit", "declaredUnitAmount", "pcfExcludingBiogenicUptake (kg CO2e/kg)"]
    assert values(table(header, ROW))[0]["property_pcfexcludingbiogenicuptake"] == 46


def test_a_mass_in_grams_becomes_kilograms(table):
    (row,) = values(table([*HEADER, "Mass of one unit (g)"], ["Cap", "piece", 1, 1.84, 250]))
    assert row["pact_productmassperdeclaredunit"] == Decimal("0.25")


@pytest.mark.parametrize(
    ("cells", "quantity", "unit"),
    [
        ({"Quantity (t)": 2}, 2, "t"),
        ({"Quantity (t)": 2, "Unit": "tonne"}, 2, "tonne"),
        ({"Quantity (t)": 2, "Unit": "kg"}, None, "kg"),
        ({"Quantity (thousands)": 2, "Unit": "kg"}, 2000, "kg"),
    ],
)
def test_the_unit_over_a_quantity_must_be_its_rows(table, cells, quantity, unit):
    line = PURCHASE | cells
    (row,) = values(table(list(line), list(line.values())), "Purchases")
    assert (row.get("quantity"), row["unit"]) == (quantity, unit)


def changed(tmp_path, place, name="Sheet1", **attributes):
    def change(book):
        for attribute, value in attributes.items():
            setattr(book[name][place], attribute, value)

    return headline(read(save_workbook(tmp_path / "a.xlsx", {name: [HEADER, ROW]}, change)))


@pytest.mark.parametrize(
    ("code", "outcome"),
    [
        ("#,##0.00", UNCHANGED),
        ("#,##0.00_);[Red](#,##0.00)", UNCHANGED),
        ('0.00 "kg CO2e"', UNCHANGED),
        ('0.00 "t CO2e"', converted("1840")),
        (r"0.00\ \t", converted("1840")),
        ('0.000, "t CO2e"', UNCHANGED),
        ('0.0,"k"', UNCHANGED),
        ("#,##0,", REFUSED),
    ],
)
def test_a_number_format_may_print_a_unit_or_scale_by_thousands(tmp_path, code, outcome):
    assert changed(tmp_path, "D2", number_format=code) == outcome


@pytest.mark.parametrize("place", ["D1", "D2", "A1"])
@pytest.mark.parametrize(
    ("text", "outcome"),
    [("Ann:\nin t CO2e", REFUSED), ("in kg CO2e", UNCHANGED), ("Was 0.002 t CO2e", UNCHANGED)],
)
def test_a_comment_that_states_another_unit_refuses_the_figure(tmp_path, place, text, outcome):
    assert changed(tmp_path, place, comment=Comment(text, "Ann")) == outcome


def test_the_name_of_a_sheet_may_state_the_unit(tmp_path):
    assert changed(tmp_path, "A1", "PCF in t CO2e") == converted("1840")
