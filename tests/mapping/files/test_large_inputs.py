import json
import re
import tracemalloc
import zipfile
from datetime import date

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from mapping import MappingSettings, read_inputs
from mapping.errors import InputError
from mapping.files.excel import reader as workbook
from mapping.files.io.spool import Spool
from tests.table_files import csv_text, findings, read, save, save_workbook, values

HEADER = ["name", "product", "product.productdescription", "pcfexcludingbiogenic", "comment"]


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_memory_does_not_hold_the_cells_of_an_input(tmp_path, monkeypatch, name):
    monkeypatch.setattr("mapping.files.io.text._CHUNK", 50_000)
    monkeypatch.setattr("mapping.files.io.spool._IN_MEMORY", 1)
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
    monkeypatch.setattr("mapping.files.io.text._CHUNK", size)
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


def _rewritten(path, change):
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(path, "w") as target:
        for name, xml in parts.items():
            target.writestr(name, change(xml) if "worksheets/sheet1" in name else xml)


def _row_five_last(xml):
    row = re.search(rb'<row r="5".*?</row>', xml)[0]
    return xml.replace(row, b"").replace(b"</sheetData>", row + b"</sheetData>")


def _prefixed(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize("cells", [1, 13, 30])
@pytest.mark.parametrize(
    ("change", "is_sliced"),
    [
        (bytes, True),
        (_prefixed, True),
        (_row_five_last, None),
        (lambda xml: re.sub(rb'<row r="\d+"', b"<row", xml), False),
    ],
)
def test_a_workbook_reads_the_same_in_slices(tmp_path, monkeypatch, cells, change, is_sliced):
    def dress(book):
        book.epoch = CALENDAR_MAC_1904
        book["Footprints"].merge_cells("F3:F12")
        book["Footprints"]["C9"].number_format = "0%"

    header = ["", "name", "primarydatashare", "referenceperiodend", "version", "comment"]
    rows = [["", f"Größe {n}", 0.07 if n == 7 else n, date(2025, 1, n)] for n in range(1, 13)]
    rows[0] += [1, "merged"]
    rows[4], rows[11] = [], [*rows[11], "#REF!"]
    sheets = {"Footprints": [[], header, *rows], "Empty": [], "Units": [["name"], ["sack"]]}
    path = save_workbook(tmp_path / "a.xlsx", sheets, dress)
    whole = read(path)
    _rewritten(path, change)
    loaded, rows_of = [], workbook._rows
    monkeypatch.setattr("mapping.files.excel.cell_formats._SLICE", cells)
    monkeypatch.setattr(
        workbook, "_rows", lambda load, m, *rest: loaded.append(m.cuts) or rows_of(load, m, *rest)
    )
    sliced = read(path)
    assert is_sliced in (None, bool(loaded[0]))
    assert {n: list(t) for n, t in sliced.tables.items()} == {
        n: list(t) for n, t in whole.tables.items()
    }
    assert values(sliced)[6] == {
        "name": "Größe 7",
        "primarydatashare": 7,
        "referenceperiodend": date(2025, 1, 7),
        "comment": "merged",
    }
    assert [(f.source[-6:], f.code) for f in findings(sliced)] == [("row 14", "unreadable-cell")]
