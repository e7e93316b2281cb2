"""Gives calamine a long worksheet a slice at a time, since it holds what it loads in memory whole.

The slices are the sheets of a temporary workbook. Each keeps its rows' XML, and so their numbers.
"""

import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from sys import maxsize
from tempfile import TemporaryDirectory
from typing import IO

from python_calamine import CalamineSheet, CalamineWorkbook

from mapping.files.excel.cell_formats import CellFormats, Marks
from mapping.files.io.spool import no_room

Load = Callable[[str, int], CalamineSheet]
"""Takes a sheet's name, and the number of one of its slices."""

_SHARED_PARTS = ("xl/sharedStrings.xml", "xl/styles.xml")
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@contextmanager
def open_slices(
    stream: IO[bytes], formats: CellFormats, sheets: Mapping[str, Marks]
) -> Iterator[Load]:
    if not any(marks.cuts for marks in sheets.values()):
        stream.seek(0)
        with CalamineWorkbook.from_filelike(stream) as book:
            yield lambda name, _: book.get_sheet_by_name(name)
        return
    with ExitStack() as stack:
        try:
            path = Path(stack.enter_context(TemporaryDirectory()), "slices.xlsx")
            with zipfile.ZipFile(path, "w") as copy:
                firsts = _write_book(copy, formats, sheets)
        except OSError as error:
            raise no_room(error) from None
        book = stack.enter_context(CalamineWorkbook.from_path(path))
        yield lambda name, number: book.get_sheet_by_index(firsts[name] + number)


def _write_book(
    copy: zipfile.ZipFile, formats: CellFormats, sheets: Mapping[str, Marks]
) -> dict[str, int]:
    """Gives the index of each sheet's first slice."""
    firsts, count = {}, 0
    for name, marks in sheets.items():
        firsts[name] = count
        with formats.open_part(formats.part_of(name)) as xml:
            opening = xml.read(marks.rows_start if marks.cuts else 0)
            for end in (*marks.cuts, maxsize):
                with copy.open(f"xl/worksheets/{count}.xml", "w", force_zip64=True) as part:
                    part.write(opening)
                    _copy(xml, part, end)
                    part.write(marks.closing.encode() if end < maxsize else b"")
                count += 1
    for name in filter(formats.has_part, _SHARED_PARTS):
        with formats.open_part(name) as xml, copy.open(name, "w", force_zip64=True) as part:
            _copy(xml, part, maxsize)
    listed = "".join(f'<sheet name="{n}" r:id="{n}"/>' for n in range(count))
    copy.writestr(
        "xl/workbook.xml",
        f'<workbook xmlns:r="{_RELATIONS}"><workbookPr date1904="{formats.days_from_1904:d}"/>'
        f"<sheets>{listed}</sheets></workbook>",
    )
    relation = '<Relationship Id="{0}" Type="' + _RELATIONS + '/{1}" Target="{2}"/>'
    related = "".join(relation.format(n, "worksheet", f"worksheets/{n}.xml") for n in range(count))
    copy.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{related}</Relationships>")
    root = relation.format(0, "officeDocument", "xl/workbook.xml")
    copy.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
    return firsts


def _copy(source: IO[bytes], target: IO[bytes], end: int) -> None:
    while data := source.read(min(end - source.tell(), 1 << 20)):
        target.write(data)
