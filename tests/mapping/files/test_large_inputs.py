import json
import tracemalloc

import pytest

from mapping import MappingSettings, read_inputs
from mapping.errors import InputError
from mapping.files.spool import Spool
from tests.table_files import csv_text, read, save, values

HEADER = ["name", "product", "product.productdescription", "pcfexcludingbiogenic", "comment"]


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_memory_does_not_hold_the_cells_of_an_input(tmp_path, monkeypatch, name):
    monkeypatch.setattr("mapping.files.text._CHUNK", 50_000)
    monkeypatch.setattr("mapping.files.spool._IN_MEMORY", 1)
    rows = [[f"A{n}", f"P{n}", "In drums", "1", f"{n} {'y' * 40_000}"] for n in range(400)]
    objects = [dict(zip(HEADER, row, strict=True)) for row in rows]
    path = save(
        tmp_path / name, json.dumps(objects) if "json" in name else csv_text([HEADER, *rows])
    )
    tracemalloc.start()
    try:
        count = sum(1 for _ in read_inputs([path], MappingSettings()))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == 400
    assert peak < path.stat().st_size / 2


@pytest.mark.parametrize("size", range(30, 45))
def test_a_csv_file_reads_the_same_wherever_its_chunks_end(tmp_path, monkeypatch, size):
    monkeypatch.setattr("mapping.files.text._CHUNK", size)
    text = 'name,comment,version\r\n"é" ,"a"" \r\nb\r\n"" ,c" ,1\r\n5" pipe,"",2\r\nC,"d" \r\n\x1a'
    table = read(save(tmp_path / "footprints.csv", text)).tables["ProductFootprint"]
    assert [(row.source[-1], row.values, row.findings) for row in table] == [
        ("2", {"name": "é", "comment": 'a" \nb\n" ,c', "version": 1}, []),
        ("3", {"name": '5" pipe', "version": 2}, []),
        ("4", {"name": "C", "comment": "d"}, []),
    ]


def test_a_later_row_adds_to_a_product_that_an_earlier_one_described(tmp_path):
    text = "name,product,product.productdescription,product.productalternateid\nA,P,d,\nB,P,,7\n"
    assert values(read(save(tmp_path / "footprints.csv", text)), "ProductSustainability") == [
        {"name": "P", "productdescription": "d", "productalternateid": "7"}
    ]


def test_a_temporary_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match="set TMPDIR"):
        Spool().append(bytes(2_000_000))
