import json
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from connector.fixtures import FIXTURES
from mapping.changes import fingerprint
from mapping.converting import convert
from mapping.errors import InputError
from mapping.files import read_tables, write_tables
from mapping.files.io import limits
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from tests.command_line import run
from tests.samples import v2_document, v3_document
from tests.table_files import save

SETTINGS = MappingSettings()


def saved(path, options=None, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path, **options or {})
    return path


def rows(path, table="ProductFootprint"):
    return list(read_tables([path], SETTINGS).tables[table])


def prints(path):
    return sorted(fingerprint(it.footprint) for it in read_inputs([path], SETTINGS))


@pytest.fixture
def documents(tmp_path):
    small = v2_document(pcf={"pCfExcludingBiogenic": "12345678901.0000000001"}, comment="=1+1 ")
    return save(tmp_path / "in.json", json.dumps([v3_document(), small]))


@pytest.mark.parametrize("name", ["out.parquet", "out.delta"])
def test_what_is_written_reads_back_as_a_csv_file_does(tmp_path, documents, name):
    inputs = [documents, FIXTURES / "demo"]
    for output in (name, "out.csv"):
        assert convert(inputs, "cdm", tmp_path / output).refused == 0
    assert prints(tmp_path / name) == prints(tmp_path / "out.csv")


def test_duckdb_reads_equal_figures_and_typed_dates(tmp_path, documents):
    convert([documents], "cdm", out := tmp_path / "out.parquet")
    query = """SELECT pcfexcludingbiogenic, unitaryproductamount, referenceperiodend,
        epoch(pact_created), footprintstatus, "rule1.rulenames" FROM read_parquet(?)"""
    first, second = duckdb.execute(query, [str(out)]).fetchall()
    created = datetime(2026, 2, 3, 9, 15, tzinfo=UTC).timestamp()
    assert first == (Decimal("2.5"), 20, date(2026, 1, 1), created, "Active", "PCR 2010:16")
    assert second[0] == Decimal("12345678901.0000000001")


@pytest.mark.parametrize(
    ("column", "value"),
    [
        (pa.array([0.1], pa.float32()), "0.1"),
        (pa.array([0.1 + 0.2]), "0.30000000000000004"),
        (pa.array([7.31e-8]), "0.0000000731"),
        (pa.array([1.234]), "1.234"),
        (pa.array([Decimal("2.500000")], pa.decimal128(20, 6)), "2.5"),
        (pa.array([3], pa.uint8()), "3"),
        (pa.array(["1,5"]), "1.5"),
        (pa.array(["1.25"]).dictionary_encode(), "1.25"),
    ],
)
def test_a_number_is_the_decimal_that_it_prints_as(tmp_path, column, value):
    (row,) = rows(saved(tmp_path / "a.parquet", name=["A"], pcfexcludingbiogenic=column))
    assert (f"{row.values['pcfexcludingbiogenic']:f}", row.findings) == (value, [])


def test_what_is_no_number_or_has_lost_digits_is_reported_at_its_row(tmp_path):
    figures, codes = [float("nan"), float("inf"), 1.0, 1.0], [1.0, 2.0, 4012345678901.0, 2.0**60]
    found = rows(saved(tmp_path / "a.parquet", pcfexcludingbiogenic=figures, GTIN=codes))
    assert [[it.code for it in row.findings] for row in found] == [
        ["placeholder-cell"],
        ["unreadable-cell"],
        [],
        ["mangled-identifier"],
    ]
    assert found[2].values["plain_barcodenumber"] == "4012345678901"
    assert found[1].source.endswith("a.parquet row 2")


@pytest.mark.parametrize("options", [{}, {"use_deprecated_int96_timestamps": True}])
def test_timestamps_are_days_and_lists_are_lists(tmp_path, options):
    start = pa.array([datetime(2025, 1, 1, tzinfo=UTC)], pa.timestamp("ns"))
    cells = {"referenceperiodstart": start, "pact_productids": [["urn:a:1", "urn:a:2"]]}
    (row,) = rows(saved(tmp_path / "footprints.parquet", options, **cells))
    assert row.values == {
        "referenceperiodstart": date(2025, 1, 1),
        "pact_productids": '["urn:a:1","urn:a:2"]',
    }


def test_sparks_folders_name_the_table_and_hold_a_column(tmp_path):
    for place, quantity in (("Plant=Hall%201", 5), ("Plant=__HIVE_DEFAULT_PARTITION__", 7)):
        part = tmp_path / "Purchases.parquet" / place / "part-0000.snappy.parquet"
        saved(part, Quantity=[quantity], Date=[date(2025, 1, 1)], Material=["R-1"])
    save(tmp_path / "Purchases.parquet" / "_SUCCESS", "")
    tables, findings = read_tables([tmp_path], SETTINGS)
    found = [(it.values["quantity"], it.values.get("facility")) for it in tables["Purchases"]]
    assert (found, findings) == ([(5, "Hall 1"), (7, None)], [])


@pytest.mark.parametrize(
    "partitions",
    [
        {"dataPartitions": [{"location": "data/1.parquet"}]},
        {"dataPartitionPatterns": [{"rootLocation": "data", "regularExpression": "1.parquet"}]},
    ],
)
def test_a_cdm_folder_may_have_parquet_partitions(tmp_path, partitions):
    saved(tmp_path / "data" / "1.parquet", name=["kg", "t"])
    entity = {"entityName": "Unit", "entityPath": "Unit.cdm.json/Unit"} | partitions
    save(tmp_path / "default.manifest.cdm.json", json.dumps({"entities": [entity]}))
    assert [row.values["name"] for row in rows(tmp_path, "Unit")] == ["kg", "t"]


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_ROWS", 999, "999 rows"),
        ("MAX_COLUMNS", 1, "1 columns"),
        ("MAX_RECORD", 999, "999 bytes in one cell"),
        ("MAX_BYTES", 100_000, "100,000 bytes of text"),
    ],
)
def test_the_limits_on_files_apply(tmp_path, monkeypatch, limit, value, words):
    path = saved(tmp_path / "footprints.parquet", name=["A"] * 1000, comment=["x" * 1000] * 1000)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"more than {words}"):
        rows(path)


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    path = saved(tmp_path / "footprints.parquet", name=["A"])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match=r"footprints\.parquet: it cannot be read as Parquet"):
        rows(path)


def test_a_figure_with_more_places_than_the_column_is_refused_and_not_rounded(tmp_path):
    units = {"Unit": [{"name": "u", "conversionfactor": Decimal("1e-19")}]}
    with pytest.raises(InputError, match='"conversionfactor" has a value'):
        write_tables(units, tmp_path / "units.parquet")
    assert not list(tmp_path.iterdir())


def test_without_the_extra_one_line_says_what_to_install(tmp_path, monkeypatch, documents):
    for name in [name for name in sys.modules if name.startswith("mapping.files.parquet.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    outcome = run("convert", documents, "--to", "cdm", "-o", tmp_path / "out.parquet")
    assert outcome.code == 2 and 'pip install "pact-connector[lake]"' in outcome.err
