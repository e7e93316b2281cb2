import asyncio
import csv
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapping.cdm.columns import Type
from mapping.cdm.extras import PLAIN_COLUMNS, PROPERTY_COLUMNS
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files import write_tables
from mapping.files.cells.apostrophes import guard, unguard
from mapping.files.io.atomic import replacing
from mapping.files.tables.names import columns_of
from tests.table_files import findings, read, save, values

SAMPLES = {
    Type.KEY: "6b1f0c52-3a77-4e0d-9a41-0f5c2d8e7a01",
    Type.LOOKUP: "6b1f0c52-3a77-4e0d-9a41-0f5c2d8e7a02",
    Type.TEXT: '007 "é"; a,b\nc',
    Type.INTEGER: 7,
    Type.DECIMAL: Decimal("1.234"),
    Type.BOOLEAN: False,
    Type.DATE: date(2025, 3, 4),
    Type.TIME: datetime(2025, 3, 4, 5, 6, 7, tzinfo=UTC),
}
EVERY_COLUMN = {
    name: [
        {
            n: max(c.options) if c.options else SAMPLES[c.type]
            for n, c in columns_of(t).items()
            if n not in PROPERTY_COLUMNS | PLAIN_COLUMNS
        }
    ]
    for name, t in TABLES.items()
}
AWKWARD = [
    *("=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1", "a;=1", "'=1", "''=1", "'a", '="a"'),
    *("a ", "a\r\nb", "#N/A", "4.01E+12", "<r><t>a</t></r>", "_x0041_", "a\x01b", "\x1a", "NA"),
]


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.zip", "folder"])
def test_every_column_of_every_table_reads_back_equal(tmp_path, name):
    write_tables(EVERY_COLUMN, tmp_path / name, "acme_")
    result = read(tmp_path / name, prefix="acme_")
    assert findings(result) == []
    assert {table: values(result, table) for table in result.tables} == EVERY_COLUMN


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.csv", "a.tsv", "folder"])
def test_awkward_text_and_long_numbers_read_back_as_they_were(tmp_path, name):
    rows = [{"name": "A", "comment": text} for text in AWKWARD]
    rows.append(
        {
            "pcfexcludingbiogenic": Decimal("12345678901.1234567891"),
            "pcfincludingbiogenic": Decimal("-0.0000000731"),
            "createdOn": datetime(2025, 1, 1, 0, 0, 0, 123456, UTC),
            "referenceperiodstart": date(1899, 1, 1),
        }
    )
    write_tables({"ProductFootprint": rows}, tmp_path / name)
    result = read(tmp_path / name)
    assert (values(result), findings(result)) == (rows, [])


@pytest.mark.parametrize("name", ["a.csv", "a.tsv"])
def test_a_lone_number_like_a_thousand_reads_back_from_a_flat_file(tmp_path, name):
    rows = [{"name": "A", "pcfexcludingbiogenic": Decimal("1.234")}]
    write_tables({"ProductFootprint": rows}, tmp_path / name)
    assert values(read(tmp_path / name)) == rows


@settings(max_examples=500)
@given(st.text("'=\" \t\r\n-a\u200b\u0308<r>#", min_size=1, max_size=6), st.booleans())
def test_guarded_text_comes_back_and_starts_no_formula(text, formulas):
    cell = guard(text, formulas=formulas)
    assert unguard(cell)[0] == text
    assert not (formulas and cell.lstrip().startswith(("=", "-")))


def test_no_text_becomes_a_formula(tmp_path):
    tables = {"ProductFootprint": [{"name": "A", "comment": text} for text in AWKWARD]}
    write_tables(tables, tmp_path / "a.xlsx")
    write_tables(tables, tmp_path / "a.csv")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert {cell.data_type for cell in sheet["B"]} == {"s"}
    assert sheet["B2"].value == "=1+1"
    with (tmp_path / "a.csv").open(newline="", encoding="utf-8-sig") as file:
        assert not [row for row in csv.reader(file) if row[1].startswith(tuple("=+-@\t\r "))]


def test_a_workbook_has_display_names_labels_and_frozen_headers(tmp_path):
    row = {"footprintstatus": 700610000, "pcfexcludingbiogenic": Decimal("0.1")}
    write_tables({"ProductFootprint": [row], "Unit": [{"name": "kg"}]}, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {s.title: s.freeze_panes for s in book} == {"ProductFootprint": "A2", "Unit": "A2"}
    assert list(book["ProductFootprint"].values) == [
        ("Product footprint status", "PCF excluding biogenic (kgCO2e)"),
        ("Active", 0.1),
    ]


@pytest.mark.filterwarnings("ignore:This property is likely to be removed:DeprecationWarning")
def test_microsofts_object_model_loads_a_cdm_folder_with_no_warning(tmp_path):
    from cdm.enums import CdmStatusLevel
    from cdm.objectmodel import CdmCorpusDefinition
    from cdm.storage import LocalAdapter

    write_tables(EVERY_COLUMN, tmp_path)
    complaints = []

    async def load():
        corpus = CdmCorpusDefinition()
        corpus.set_event_callback(lambda _, text: complaints.append(text), CdmStatusLevel.WARNING)
        corpus.storage.mount("local", LocalAdapter(str(tmp_path)))
        corpus.storage.default_namespace = "local"
        manifest = await corpus.fetch_object_async("default.manifest.cdm.json")
        entities = [
            await corpus.fetch_object_async(e.entity_path, manifest) for e in manifest.entities
        ]
        folder = corpus.storage.fetch_root_folder("local")
        return entities, await entities[0].create_resolved_entity_async("Resolved", None, folder)

    entities, resolved = asyncio.run(load())
    assert complaints == []
    assert [len(e.attributes) for e in entities] == [len(rows[0]) for rows in EVERY_COLUMN.values()]
    assert resolved is not None


def test_a_folder_loses_the_tables_of_an_earlier_run_and_keeps_other_files(tmp_path):
    write_tables({"Unit": [{"name": "kg"}], "Account": [{"name": "A"}]}, tmp_path)
    save(tmp_path / "CountryRegion.csv", "mine")
    write_tables({"Unit": [{"name": "g"}]}, tmp_path)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == [
        "CountryRegion.csv",
        "Unit.cdm.json",
        "Unit.csv",
        "default.manifest.cdm.json",
    ]


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = save(tmp_path / "a.csv", "old")
    with pytest.raises(InputError, match="No space left"), replacing(path) as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = save(tmp_path / "a.json", "old")
    path.chmod(0o600)
    write_tables({"Unit": []}, path)
    assert (path.stat().st_mode & 0o777, path.read_text()) == (0o600, '{\n  "Unit": []\n}\n')


def test_an_unknown_ending_is_refused_with_those_that_work(tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx, \.zip or a folder"):
        write_tables({}, tmp_path / "a.avro")
