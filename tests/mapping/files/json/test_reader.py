import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapping.errors import InputError
from mapping.files import web_api_rows
from mapping.files.inputs import read_contents
from mapping.files.io import limits
from mapping.files.json.scanner import Scanner
from mapping.settings import MappingSettings
from tests.table_files import codes, findings, read, save, values

A = '{"id": "a", "pcf": {"x": 1.10, "text": "}]\\" Å"}}'
B = '{"id":"b","pcf":{}}'
UNIT = "e2ca0303-3333-4c3d-ae4f-000000000001"
COMPANY = "c0a80101-1111-4a1b-8c2d-000000000001"
WRAPPERS = {
    "array": f"[{A}, {B}]",
    "data": f'{{"data": [{A},\r\n{B}]}}',
    "footprints": f'{{"count": 2, "footprints": [{A}, {B}], "links": {{"next": null}}}}',
    "event": f'{{"type": "x", "data": {{"requestEventId": "1", "pfs": [{A}, {B}]}}}}',
    "lines": f"{A}\r\n\r\n{B}",
    "lines of replies": f'{{"data": {A}}}\n{{"data": [{B}]}}\n',
    "array of pages": f'[{{"data": [{A}]}}, {{"data": [{B}]}}]',
    "one after another": f"{A}{B}",
}


def contents(path):
    return read_contents([path], MappingSettings())


def documents(path):
    return [document.decode() for _, document in contents(path).documents]


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_wrapper_gives_each_footprints_own_text(tmp_path, wrapper, encoding):
    assert documents(save(tmp_path / "a.json", WRAPPERS[wrapper].encode(encoding))) == [A, B]


def test_a_bare_footprint_is_known_whatever_its_file_is_called(tmp_path):
    assert documents(save(tmp_path / "reply.txt", f"\n{A}\n")) == [A]


def test_a_wrapper_may_be_larger_than_one_footprint_may(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD", 60)
    assert documents(save(tmp_path / "a.json", WRAPPERS["event"])) == [A, B]
    with pytest.raises(InputError, match="longer than the limit of 60 bytes"):
        documents(save(tmp_path / "a.json", f'[{A}, {{"pcf": "{"x" * 60}"}}]'))


@pytest.mark.parametrize(
    "bad", ['{"pcf": {"x": 1,5}}', "null", '{"pcf":' + "[" * 99 + "]" * 99 + "}"]
)
def test_a_bad_footprint_is_passed_on_so_that_the_rest_are_read(tmp_path, bad):
    assert documents(save(tmp_path / "a.json", f'{{"data": [{bad}, {A}]}}')) == [bad, A]


def test_a_broken_line_does_not_stop_the_lines_after_it(tmp_path):
    path = save(tmp_path / "a.jsonl", f"{A}\n{B[:-3]}\n{B}\n")
    result = contents(path)
    assert [source for source, _ in result.documents] == [f"{path} line 1", f"{path} line 3"]
    assert [(f.code, f.source) for f in result.findings] == [("unreadable-input", f"{path} line 2")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{{"data": [{A},\n{B[:-1]}', "line 2: .* cut short"),
        (f'{{"data": [{A}\n{B}]}}', 'line 2: it is not valid JSON: expected "," or "]"'),
        (f"[{A},\n]", "line 2: it is not valid JSON: expected a value"),
        ('\n{"id": "a",\n"pcf": {,}}', "line 3: it is not valid JSON"),
        ("hello", 'expected "{" or "\\["'),
    ],
)
def test_broken_json_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        contents(save(tmp_path / "a.json", text))


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text('"\\{}[],é\n a', max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text('"{a', max_size=2), inner),
    max_leaves=12,
)


@given(st.lists(JSON_VALUES, max_size=4), st.integers(1, 9), st.sampled_from([None, 1]))
def test_values_are_split_alike_wherever_the_chunks_end(items, size, indent):
    data = json.dumps(items, indent=indent, ensure_ascii=False).encode()
    scanner = Scanner((data[at : at + size] for at in range(0, len(data), size)), "a")
    assert [json.loads(scanner.take()) for _ in scanner.items()] == items


def test_an_object_of_tables_keeps_digits_and_text_exactly(tmp_path):
    text = """{"ProductFootprint": [{"comment": " '=a ",
        "pcfexcludingbiogenic": 0.1000000000000000001,
        "fossilghgemissions": "1.234", "version": null, "pact_productids": ["urn:a:1"]}],
        "Notes": [{"text": "x"}], "msdyn_units": [{"msdyn_name": "kg"}], "Account": []}"""
    result = read(save(tmp_path / "a.json", text))
    assert values(result) == [
        {
            "comment": " '=a ",
            "pcfexcludingbiogenic": Decimal("0.1000000000000000001"),
            "fossilghgemissions": Decimal("1.234"),
            "pact_productids": '["urn:a:1"]',
        }
    ]
    assert (values(result, "Unit"), values(result, "Account")) == ([{"name": "kg"}], [])
    assert codes(result) == ["unknown-table"]


@pytest.mark.parametrize("form", ["[%s, %s]", "%s\n%s\n", '{"data": [%s, %s]}'])
def test_rows_are_read_from_an_array_or_from_lines(tmp_path, form):
    row = '{"name": "A", "specVersion": "2.0.0", "pcfexcludingbiogenic": 2}'
    expected = {"name": "A", "specversion": "2.0.0", "pcfexcludingbiogenic": 2}
    assert values(read(save(tmp_path / "a.json", form % (row, row)))) == [expected] * 2


WEB_API_ROW = {
    "@odata.etag": 'W/"1"',
    "msdyn_name": "A",
    "msdyn_footprintstatus": 700610000,
    "msdyn_footprintstatus@OData.Community.Display.V1.FormattedValue": "Aktiv",
    "_msdyn_declaredunit_value": UNIT,
    "_msdyn_declaredunit_value@OData.Community.Display.V1.FormattedValue": "kg",
    "_msdyn_company_value": COMPANY,
    "_msdyn_company_value@OData.Community.Display.V1.FormattedValue": "Plant 1",
    "_msdyn_company_value@Microsoft.Dynamics.CRM.lookuplogicalname": "msdyn_valuechainpartner",
    "msdyn_sustainabilityproductitem": {"msdyn_name": "Resin", "msdyn_productdescription": "Clear"},
    "msdyn_productfootprintassurance": None,
    "_ownerid_value": COMPANY,
    "versionnumber": 7,
}


def test_a_saved_reply_is_whole_with_its_annotations_and_expansions(tmp_path):
    reply = {
        "@odata.context": "https://org.example/api/$metadata#msdyn_sustainabilityproductfootprints",
        "value": [WEB_API_ROW],
        "@odata.nextLink": "https://org.example/next",
    }
    result = read(save(tmp_path / "a.json", json.dumps(reply)))
    assert values(result) == [
        {
            "name": "A",
            "footprintstatus": 700610000,
            "declaredunit": UNIT,
            "company": COMPANY,
            "companyType": "msdyn_valuechainpartner",
            "sustainabilityproductitem": "Resin",
        }
    ]
    assert values(result, "Unit") == [{"unitId": UNIT, "name": "kg"}]
    assert values(result, "ValueChainPartner") == [
        {"valuechainpartnerId": COMPANY, "name": "Plant 1"}
    ]
    assert values(result, "ProductSustainability")[0]["productdescription"] == "Clear"
    assert codes(result) == ["more-pages"]


def test_a_related_tables_own_row_wins_over_a_lookups_label():
    replies = {
        "ProductFootprint": [WEB_API_ROW],
        "msdyn_units": [{"msdyn_unitid": UNIT.upper(), "msdyn_name": "kilogram"}],
    }
    result = web_api_rows(replies, MappingSettings())
    assert (values(result, "Unit"), findings(result)) == (
        [{"unitId": UNIT, "name": "kilogram"}],
        [],
    )


@pytest.mark.parametrize("bad", ['{"name": "a", "name": "b"}', '{"name": NaN}'])
def test_a_row_of_bad_json_is_an_error_and_the_other_rows_are_read(tmp_path, bad):
    path = save(tmp_path / "a.json", f'{{"Unit": [\n{bad}, {{"name": "kg"}}]}}')
    result = read(path)
    assert [(row.source, row.values) for row in result.tables["Unit"]] == [
        (f"{path} Unit row 2", {"name": "kg"})
    ]
    assert str(result.findings[0]).startswith(f"{path} Unit row 1: line 2: it is not valid JSON")


@pytest.mark.parametrize("stray", ["null", '{"id": "x"}'])
def test_a_stray_item_before_a_lists_first_footprint_is_an_error(tmp_path, stray):
    path = save(tmp_path / "a.json", f"[{stray}, {A}]")
    result = contents(path)
    assert [source for source, _ in result.documents] == [f"{path} footprint 2"]
    assert [finding.code for finding in result.findings] == ["unreadable-input"]
