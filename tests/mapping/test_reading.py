import contextlib
import json
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapping
from mapping import InputError, MappingSettings, Outgoing, read_inputs, write_footprints
from mapping.files.tables.names import FOOTPRINTS, columns_of
from tests.samples import V2_ID, V3_ID, v2_document, v3_document
from tests.table_files import csv_text, save

SETTINGS = MappingSettings()


def test_every_public_name_of_the_package_can_be_imported():
    assert all(getattr(mapping, name).__name__ == name for name in mapping.__all__)


def test_a_bad_footprint_is_a_record_among_the_good_ones(tmp_path):
    documents = [json.dumps(d) for d in (v2_document(), v3_document(id="x"), v3_document())]
    path = save(tmp_path / "a.json", f"[{', '.join(documents)}]")
    records = list(read_inputs([path], SETTINGS))
    assert [record.footprint and record.footprint.id for record in records] == [V2_ID, None, V3_ID]
    assert [record.document.decode() for record in records] == documents
    assert records[1].source == f"{path} footprint 2"


@pytest.mark.parametrize("text", ['{"data": []}', "[]", '{"ProductFootprint": []}'])
def test_an_empty_list_is_no_footprints_and_a_warning(tmp_path, text):
    reading = read_inputs([save(tmp_path / "a.json", text)], SETTINGS)
    assert (list(reading), [f.code for f in reading.findings]) == ([], ["no-footprints"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "", "It is empty"),
        ("a.json", "", "It is empty"),
        ("a.json", '{"error": "expired"}', 'nor its columns \\("error"\\)'),
        ("Unit.csv", "name\nkg", "found Unit, but no footprints"),
        ("a.json", "<html>Sign in</html>", "XML or a web page"),
    ],
)
def test_an_input_with_no_footprints_is_refused_with_what_it_is(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_inputs([save(tmp_path / name, text)], SETTINGS)


def test_memory_does_not_grow_with_a_pact_file(tmp_path):
    document = json.dumps(v3_document(comment="x" * 50_000))
    path = save(tmp_path / "a.json", f'{{"data": [{",".join([document] * 1600)}]}}')
    tracemalloc.start()
    try:
        read_inputs([path], SETTINGS)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 50_000_000 < 80_000_000 < path.stat().st_size


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (record,) = read_inputs([save(folder / "in.json", json.dumps(v2_document()))], SETTINGS)
    for name, to in SAMPLES.items():
        write_footprints([Outgoing(record.footprint)], to, folder / name, SETTINGS)
    return folder


SAMPLES = {"p.json": "pact3", "p.jsonl": "pact2"} | dict.fromkeys(
    ("c.json", "c.csv", "c.xlsx", "c.zip"), "cdm"
)
PIECES = [
    b"",
    b'"',
    b",",
    b"{",
    b"}",
    b"[",
    b"]",
    b"\n",
    b"\0",
    b"\xff",
    b"\\",
    b"9" * 30,
    b"e9",
    b"<",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4
)


def edited(data, edits):
    for place, length, piece in edits:
        at = place * len(data) // 10_000
        data = data[:at] + piece + data[at + length :]
    return data


def assert_no_traceback(path):
    with contextlib.suppress(InputError):
        for record in read_inputs([path], SETTINGS):
            has_error = any(finding.severity == "error" for finding in record.findings)
            assert has_error == (record.footprint is None)


@settings(max_examples=200)
@given(st.sampled_from(list(SAMPLES)), EDITS)
def test_a_damaged_file_gives_findings_or_an_input_error(samples, name, edits):
    data = edited((samples / name).read_bytes(), edits)
    assert_no_traceback(save(samples / f"damaged-{name}", data))


@given(st.sampled_from(["c.xlsx", "c.zip"]), st.integers(0, 99), EDITS)
def test_a_damaged_part_of_a_zip_gives_findings_or_an_input_error(samples, name, part, edits):
    path = samples / f"damaged-{name}"
    with zipfile.ZipFile(samples / name) as whole, zipfile.ZipFile(path, "w") as damaged:
        for number, inner in enumerate(names := whole.namelist()):
            damaged.writestr(
                inner, edited(whole.read(inner), edits * (number == part % len(names)))
            )
    assert_no_traceback(path)


HEADERS = st.sampled_from([*columns_of(FOOTPRINTS), "company.name", "rule1.operator", "sku.weight"])
TEXT = st.text("0123456789.,-/:% eE'TZ+²٣[", max_size=12) | st.text(max_size=4)
CELLS = (
    TEXT | st.integers() | st.floats() | st.booleans() | st.lists(TEXT, max_size=1) | st.just({})
)


@given(st.lists(st.dictionaries(HEADERS, CELLS, min_size=1), min_size=1, max_size=3))
def test_any_cell_in_any_column_gives_findings_or_an_input_error(samples, rows):
    assert_no_traceback(save(samples / "footprints.json", json.dumps(rows)))
    table = [rows[0], *(row.values() for row in rows)]
    assert_no_traceback(save(samples / "footprints.csv", csv_text(table)))


def test_a_second_footprint_with_the_same_id_and_version_is_pointed_out(tmp_path):
    documents = [v2_document(), v2_document(version=1), v2_document(comment="Other")]
    records = read_inputs([save(tmp_path / "a.json", json.dumps(documents))], SETTINGS)
    repeats = [f for record in records for f in record.findings if f.code == "repeated-id"]
    assert [(f.source[-1], "footprint 1 has" in f.message) for f in repeats] == [("3", True)]


def test_a_rating_below_one_in_an_extra_column_is_an_error_with_its_range(tmp_path):
    path = save(tmp_path / "footprints.csv", "name,pact_temporaldqr\nA,0\n")
    (record,) = read_inputs([path], SETTINGS)
    assert any("it must be from 1 to 5" in finding.message for finding in record.findings)
