from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from tests.table_files import codes, csv_text, findings, read, save, values

FIGURE, DAY = "pcfincludingbiogenic", "referenceperiodend"


@pytest.fixture
def column(tmp_path):
    def read_column(name, *cells, delimiter=";", **settings):
        text = csv_text([["name", name], *(["A", cell] for cell in cells)], delimiter)
        return read(save(tmp_path / "footprints.csv", text), **settings)

    return read_column


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("2,4", "2.4"),
        ("0,125", "0.125"),
        ("1234,567", "1234.567"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1,234,567", "1234567"),
        ("12,34,567.5", "1234567.5"),
        ("1\u202f234,5", "1234.5"),
        ("1\u2019234.5", "1234.5"),
        ("7,31E-08", "0.0000000731"),
        ("1.234e2", "123.4"),
        (".5", "0.5"),
        ("+5", "5"),
        ("\uff12\uff0e\uff15", "2.5"),
        ("\u22120.5", "-0.5"),
        ("(0.5)", "-0.5"),
        ("0,5-", "-0.5"),
        ("0.12345678901234567890123456789012", "0.12345678901234567890123456789012"),
    ],
)
def test_a_number_with_one_reading_is_read_exactly(column, cell, number):
    assert values(column(FIGURE, cell))[0][FIGURE] == Decimal(number)


@pytest.mark.parametrize(
    "cell", ["2.4 kg", "1,23,4", "1 2", "Infinity", "1e999", "5%", "1_0", "<1"]
)
def test_what_is_no_plain_number_is_an_error_at_its_cell(column, cell):
    result = column(FIGURE, cell)
    (finding,) = findings(result)
    assert (finding.code, finding.field) == ("unreadable-cell", FIGURE)
    assert finding.source.endswith("row 2")
    assert FIGURE not in values(result)[0]


@pytest.mark.parametrize("cell", ["62.5%", "62,5 %", "62.5"])
def test_a_percentage_is_read_with_or_without_its_sign(column, cell):
    assert values(column("primarydatashare", cell))[0]["primarydatashare"] == Decimal("62.5")


@pytest.mark.parametrize(
    ("cells", "options", "number"),
    [
        (["1,234", "0,5"], {}, "1.234"),
        (["1,234", "0.5"], {}, "1234"),
        (["1.234", "0,5"], {}, "1234"),
        (["1,234"], {"decimal_mark": "comma"}, "1.234"),
        (["1,234"], {"decimal_mark": "point"}, "1234"),
        (["1.234"], {"delimiter": ","}, "1.234"),
    ],
)
def test_the_rest_of_the_file_or_an_option_settles_a_number(column, cells, options, number):
    result = column(FIGURE, *cells, **options)
    assert (values(result)[0][FIGURE], codes(result)) == (Decimal(number), [])


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["1,234"], ";"), (["1,234"], ","), (["1.234"], ";"), (["1.234", "0.5", "0,5"], ",")],
)
def test_a_number_with_two_readings_is_never_guessed(column, cells, delimiter):
    (finding,) = findings(column(FIGURE, *cells, delimiter=delimiter))
    assert finding.code == "ambiguous-number"
    assert all(part in finding.message for part in ("is 1", " 1234 ", " 1.234 ", "--decimal-mark"))


def test_an_option_that_the_file_contradicts_is_reported(column):
    result = column(FIGURE, "1.234", "0.5", decimal_mark="comma")
    assert (values(result)[0][FIGURE], codes(result)) == (Decimal("1.234"), ["style-overruled"])


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-04",
        "2024/3/4",
        "20240304",
        "2024-03-04T00:00:00Z",
        "2024-03-04 00:00",
        "2024-03-04T00:00:00.0000000+01:00",
        "04.03.2024",
        "4. 3. 24",
        "4 March 2024",
        "March 4th, 2024",
        "Monday, March 4, 2024",
        "04-Mar-24",
        "4. März 2024",
        "4 de marzo de 2024",
        "2024年3月4日",
        "45355",
    ],
)
def test_a_date_is_read_however_it_is_spelled(column, cell):
    result = column(DAY, cell)
    assert (values(result)[0][DAY], codes(result)) == (date(2024, 3, 4), [])


@pytest.mark.parametrize(
    ("cells", "options", "day"),
    [
        (["03/04/2024", "31/12/2024"], {}, date(2024, 4, 3)),
        (["03/04/2024", "12/31/2024"], {}, date(2024, 3, 4)),
        (["03-04-2024"], {"date_order": "dmy"}, date(2024, 4, 3)),
        (["3/4/30"], {"date_order": "mdy"}, date(2030, 3, 4)),
        (["01/01/2024"], {}, date(2024, 1, 1)),
    ],
)
def test_the_rest_of_the_file_or_an_option_settles_a_date(column, cells, options, day):
    assert values(column(DAY, *cells, **options))[0][DAY] == day


@pytest.mark.parametrize("others", [[], ["31/12/2024", "12/31/2024"], ["31.12.2024"]])
def test_a_date_with_two_readings_is_never_guessed(column, others):
    (finding,) = findings(column(DAY, "03/04/2024", *others))
    assert finding.code == "ambiguous-date"
    assert all(part in finding.message for part in ("3 April 2024", "4 March 2024", "--date-order"))


@pytest.mark.parametrize("cell", ["2024", "2024-02-30", "March 2024", "13/13/2024", "4 jui 2024"])
def test_what_is_no_whole_date_is_an_error(column, cell):
    assert codes(column(DAY, cell)) == ["unreadable-cell"]


@pytest.mark.parametrize(
    "cell", ["6/28/2021 4:34:35 PM", "2021-06-28T18:34:35+02:00", "/Date(1624898075000)/"]
)
def test_a_time_is_given_in_utc(column, cell):
    moment = values(column("createdOn", cell))[0]["createdOn"]
    assert (moment, moment.tzinfo) == (datetime(2021, 6, 28, 16, 34, 35, tzinfo=UTC), UTC)


def test_a_time_of_day_in_a_date_column_is_dropped_with_a_warning(column):
    result = column(DAY, "2024-12-31T23:00:00Z")
    assert (values(result)[0][DAY], codes(result)) == (date(2024, 12, 31), ["time-dropped"])


@pytest.mark.parametrize(
    "cell", ["700610001", "700,610,001", "700610001.0", " INACTIVE", "Inaktiv"]
)
def test_an_option_is_read_from_its_integer_or_its_label(column, cell):
    assert values(column("footprintstatus", cell))[0]["footprintstatus"] == 700610001


@pytest.mark.parametrize("cell", ["Retired", "7", "7.0061E+08"])
def test_an_unknown_or_rounded_option_is_an_error_that_lists_the_valid_ones(column, cell):
    (finding,) = findings(column("footprintstatus", cell))
    assert "Active (700610000), Inactive (700610001)" in finding.message


def test_yes_and_no_are_read_in_their_usual_spellings(column):
    name = "packagingemissionsincluded"
    result = column(name, "Yes", "TRUE", "1", "WAHR", "no", "False", "0", "Nein", "perhaps")
    assert [row.get(name) for row in values(result)] == [True] * 4 + [False] * 4 + [None]
    assert codes(result) == ["unreadable-cell"]


def test_identifiers_keep_their_leading_zeros(column):
    name = "pact_productcategorycpc"
    assert [row[name] for row in values(column(name, "01140", '="01140"'))] == ["01140"] * 2


@pytest.mark.parametrize("cell", ["4.01E+12", "4,01235E+12", "4.01E+012"])
def test_an_identifier_that_excel_has_rounded_is_an_error(column, cell):
    assert codes(column("pact_productids", cell)) == ["mangled-identifier"]


def test_a_placeholder_is_an_empty_cell_and_never_zero(column):
    result = column(FIGURE, "n/a", "-")
    assert (values(result), codes(result)) == ([{"name": "A"}] * 2, ["placeholder-cell"] * 2)


@pytest.mark.parametrize("name", [FIGURE, "comment"])
def test_a_spreadsheets_error_is_an_error_in_any_column(column, name):
    assert codes(column(name, "#REF!")) == ["unreadable-cell"]


def test_a_fraction_is_no_version(column):
    assert "not a whole number" in findings(column("version", "1.5"))[0].message


@pytest.mark.parametrize("cell", ["34,790", "34.790", "34\u00a0790", "34790.0"])
def test_a_code_formatted_as_a_number_is_repaired_with_a_warning(column, cell):
    result = column("pact_productcategorycpc", cell)
    assert values(result)[0]["pact_productcategorycpc"] == "34790"
    assert codes(result) == ["identifier-repaired"]


@pytest.mark.parametrize("cell", ["25-01-01", "25/04/01", "26.1.01"])
def test_a_short_date_that_may_start_with_its_year_is_never_guessed(column, cell):
    assert codes(column(DAY, cell, "03/04/2024")) == ["ambiguous-date"] * 2


@pytest.mark.parametrize("cell", ["25-01-25", "25/01/2025"])
def test_a_date_with_a_likely_last_year_is_read(column, cell):
    assert values(column(DAY, cell))[0][DAY] == date(2025, 1, 25)


def test_a_dotted_date_stays_day_first_against_the_option_with_a_warning(column):
    result = column(DAY, "03.04.2024", date_order="mdy")
    assert (values(result)[0][DAY], codes(result)) == (date(2024, 4, 3), ["style-overruled"])


def test_the_option_settles_dotted_dates_of_both_orders(column):
    result = column(DAY, "03.04.2024", "31.12.2024", "12.31.2024", date_order="mdy")
    assert (values(result)[0][DAY], codes(result)) == (date(2024, 3, 4), [])


@pytest.mark.parametrize(
    "name", ["Audit: Verifier", "sku1.GTIN", "company.companyregistrationnumber", "Product IDs"]
)
def test_a_placeholder_is_no_verifier_and_no_identifier(column, name):
    result = column(name, "n/a")
    assert (values(result), codes(result)) == ([{"name": "A"}], ["placeholder-cell"])
    assert list(result.tables) == ["ProductFootprint"]


def test_free_text_may_be_a_placeholder(column):
    assert values(column("comment", "n/a"))[0]["comment"] == "n/a"


@pytest.mark.parametrize(
    ("others", "warned"), [(["60%"], True), (["60"], False), (["0,2 %", "70"], True)]
)
def test_a_plain_fraction_among_percent_signs_gets_a_warning(column, others, warned):
    result = column("primarydatashare", "0,55", *others)
    assert values(result)[0]["primarydatashare"] == Decimal("0.55")
    assert codes(result) == ["bare-fraction"] * warned
