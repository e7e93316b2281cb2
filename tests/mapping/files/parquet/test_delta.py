"""Tables that `deltalake` wrote, and logs as Spark writes them."""

import base64
import json
import shutil
import struct
from datetime import date
from decimal import Decimal
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable, write_deltalake

from mapping.errors import InputError
from mapping.files import read_tables, write_tables
from mapping.settings import MappingSettings
from tests.table_files import save


def purchases(*quantities, plant="Hall 1/Süd"):
    cells = {"Material": "R-1", "Date": date(2025, 3, 1), "Plant": plant}
    return pa.Table.from_pylist([cells | {"Quantity": it} for it in quantities])


def read(*paths, table="Purchases"):
    tables, findings = read_tables(paths, MappingSettings())
    assert findings == []
    return [row.values for row in tables[table]]


def quantities(*paths):
    return sorted(row["quantity"] for row in read(*paths))


@pytest.mark.parametrize("partition_by", [None, ["Plant", "Date"]])
def test_only_the_rows_that_the_log_still_has_are_read(tmp_path, partition_by):
    table = tmp_path / "lake" / "bought"
    write_deltalake(table, purchases(1000, 2000), partition_by=partition_by)
    write_deltalake(table, purchases(1, 2, 3), mode="overwrite")
    DeltaTable(table).create_checkpoint()
    write_deltalake(table, purchases(4, 5, plant=None), mode="append")
    DeltaTable(table).delete('"Quantity" IN (2, 5)')
    zipped = shutil.make_archive(str(tmp_path / "lake"), "zip", tmp_path / "lake")
    assert quantities(table) == quantities(table.parent, table) == quantities(zipped) == [1, 3, 4]
    assert {(row.get("facility"), row["date"]) for row in read(table)} == {
        ("Hall 1/Süd", date(2025, 3, 1)),
        (None, date(2025, 3, 1)),
    }


def test_a_lakes_soft_deletes_and_later_versions_count(tmp_path):
    keys = [f"00000000-0000-4000-8000-00000000000{n}" for n in (1, 1, 2)]
    cells = {"Id": keys, "msdyn_name": ["old", "kg", "gone"], "versionnumber": [1, 2, 3]}
    write_deltalake(tmp_path / "msdyn_unit", pa.table(cells | {"IsDelete": [None, False, True]}))
    tables = read_tables([tmp_path], MappingSettings()).tables
    assert [row.values["name"] for row in tables["Unit"]] == ["kg"]


def test_a_tables_file_is_not_read_without_its_log(tmp_path):
    write_deltalake(tmp_path, purchases(1))
    with pytest.raises(InputError, match="Name the table's folder"):
        read(*tmp_path.glob("*.parquet"))


def logged(folder, add, features=(), fields=None, configuration=None):
    """A table of one file with the quantities 1 to 4, and a log that is written by hand."""
    data = purchases(1, 2, 3, 4)
    kinds = {"Material": "string", "Date": "date", "Plant": "string", "Quantity": "long"}
    described = [{"name": n, "type": t, "nullable": True, "metadata": {}} for n, t in kinds.items()]
    schema = json.dumps({"type": "struct", "fields": fields(described) if fields else described})
    protocol = {"minReaderVersion": 3, "minWriterVersion": 7}
    about = {"id": "1", "format": {"provider": "parquet", "options": {}}, "partitionColumns": []}
    file = {"path": "a.parquet", "partitionValues": {}, "size": 1, "modificationTime": 1}
    actions = [
        {"protocol": protocol | dict.fromkeys(("readerFeatures", "writerFeatures"), features)},
        {"metaData": about | {"schemaString": schema, "configuration": configuration or {}}},
        {"add": file | {"dataChange": True, "stats": '{"numRecords":4}'} | add},
    ]
    save(folder / "_delta_log" / f"{0:020}.json", "\n".join(map(json.dumps, actions)))
    pq.write_table(data, folder / "a.parquet")
    return folder


def test_rows_that_a_deletion_vector_marks_are_left_out(tmp_path):
    # One roaring bitmap with one array of two values: the rows 0 and 2.
    bitmap = struct.pack("<IQIIIHHIHH", 1681511377, 1, 0, 12346, 1, 0, 1, 16, 0, 2)
    z85 = str.maketrans(
        digits + ascii_uppercase + ascii_lowercase + "!#$%&()*+-;<=>?@^_`{|}~",
        digits + ascii_letters + ".-:+=^!/*?&<>()[]{}@%$#",
    )
    inline = base64.b85encode(bitmap).decode().translate(z85)
    vector = {"storageType": "i", "pathOrInlineDv": inline, "sizeInBytes": 36, "cardinality": 2}
    assert quantities(logged(tmp_path, {"deletionVector": vector}, ["deletionVectors"])) == [2, 4]


def test_a_renamed_column_has_its_new_name_and_a_dropped_one_is_gone(tmp_path):
    def renamed(fields):
        for number, field in enumerate(fields):
            field["metadata"] = {
                "delta.columnMapping.id": number + 1,
                "delta.columnMapping.physicalName": field["name"],
            }
        return [*fields[:2], fields[3] | {"name": "Spend"}]

    mode = {"delta.columnMapping.mode": "name", "delta.columnMapping.maxColumnId": "4"}
    first, *_ = read(logged(tmp_path, {}, ["columnMapping"], renamed, mode))
    assert first == {"partnumber": "R-1", "date": date(2025, 3, 1), "spend": 1}


@pytest.mark.parametrize(
    ("add", "words"),
    [
        ({"path": "../b.parquet"}, "outside its folder"),
        ({"path": "%2E%2E/b.parquet"}, "outside its folder"),
        ({"path": "file:///b.parquet"}, "outside its folder"),
        (
            {"deletionVector": {"storageType": "p", "pathOrInlineDv": "/v.bin"}},
            "outside its folder",
        ),
        ({"path": "gone.parquet"}, "gone.parquet, which is missing"),
        ({"path": None}, "log cannot be read"),
    ],
)
def test_a_log_that_points_outside_or_at_nothing_is_refused(tmp_path, add, words):
    pq.write_table(purchases(9), tmp_path / "b.parquet")
    with pytest.raises(InputError, match=words):
        read(logged(tmp_path / "table", add))


def test_a_log_with_a_gap_is_refused(tmp_path):
    for quantity in (1, 2, 3):
        write_deltalake(tmp_path, purchases(quantity), mode="append")
    (tmp_path / "_delta_log" / f"{1:020}.json").unlink()
    with pytest.raises(InputError, match="Copy the whole folder"):
        read(tmp_path)


def test_writing_replaces_every_table_with_typed_columns(tmp_path):
    out = tmp_path / "out.delta"
    write_tables({"Unit": [{"name": "old"}], "FuelType": [{"name": "Diesel"}]}, out)
    write_tables(
        {"Unit": [{"name": "lb", "conversionfactor": Decimal("0.45359237"), "statecode": 0}]}, out
    )
    units = pq.read_table(*DeltaTable(out / "Unit").file_uris())
    assert units.to_pylist() == [
        {"statecode": 0, "name": "lb", "conversionfactor": Decimal("0.45359237")}
    ]
    assert units.schema.field("conversionfactor").type == pa.decimal128(38, 18)
    assert read(out, table="FuelType") == []


def test_another_programs_table_is_never_replaced(tmp_path):
    write_deltalake(theirs := tmp_path / "out.delta" / "Unit", pa.table({"name": ["theirs"]}))
    with pytest.raises(InputError, match="another program's table"):
        write_tables({"Unit": [{"name": "kg"}]}, theirs.parent)
    assert DeltaTable(theirs).version() == 0
