"""Writes CDM tables as the type of file that a path's ending picks."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

from mapping.cdm.extras import PREFIX
from mapping.cdm.rows import Row, Values
from mapping.cdm.writer import CdmWriter, Drafted, draft
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.io.atomic import replacing
from mapping.files.tables.links import RULE_MAPPING
from mapping.files.tables.names import FOOTPRINTS
from mapping.files.tables.pending_tables import PendingTables
from mapping.files.types import FOLDER, FOLDER_ENDINGS, TABLE_ENDINGS, WRITTEN_BY
from mapping.findings import Finding
from mapping.formats import Format
from mapping.methodology.checks import check_written
from mapping.output import Outgoing, Output, Translated, Writer
from mapping.settings import MappingSettings

_Checked = tuple[Drafted, list[Finding]]


def output_for(path: Path | None, endings: tuple[str, ...], what: str) -> Output:
    """Standard output, a pipe or a device takes JSON, or else the first. Raises `InputError`."""
    if path is None or (path.exists() and not path.is_file() and not path.is_dir()):
        ending = ".json" if ".json" in endings else endings[0]
    elif path.is_dir() or (not path.exists() and not path.suffix[1:2].isalpha()):
        ending = path.suffix.lower() if path.suffix.lower() in FOLDER_ENDINGS else FOLDER
    else:
        ending = path.suffix.lower()
    if ending not in endings:
        listed = " or ".join(filter(None, (", ".join(endings[:-1]), endings[-1])))
        raise InputError(
            f"{path}: the ending picks the format, and {what} are written as {listed}."
        )
    return Output(path, ending, partial(replacing, path))


def write_tables(
    tables: Mapping[str, Iterable[Values | Row]], path: Path | None, prefix: str = PREFIX
) -> None:
    """`tables` is by the keys of `schema.TABLES`. A `path` of None is standard output."""
    pending = PendingTables()
    pending.add(tables)
    output = output_for(path, TABLE_ENDINGS, "CDM tables")
    WRITTEN_BY[output.ending].code.write(pending, output, prefix)


class CdmFiles(Writer):
    """A header needs every row's columns, so the rows wait here and the pieces are empty."""

    def __init__(
        self, format: Format, output: Output, settings: MappingSettings, plain: bool
    ) -> None:
        super().__init__(format, output, settings, plain)
        self._rows, self._type = CdmWriter(settings, plain=plain), WRITTEN_BY[output.ending]
        self._pending = PendingTables()
        self._pending.add({FOOTPRINTS.name: []})

    @staticmethod
    def draft(target: Format, settings: MappingSettings, plain: bool, item: Outgoing) -> _Checked:
        it = item.footprint
        drafted = draft(settings, plain, it, item.source, item.partner, item.identity)
        return drafted, check_written(it.changed(origin="cdm"), it, item.source, "all")

    def finish(self, item: Outgoing, drafted: _Checked) -> Translated:
        result, checks = self._rows.finish(drafted[0]), drafted[1]
        rows, findings = result.rows, list(result.findings)
        if too_long := list(self._too_long(rows, item.source)):
            findings += too_long
            # The writer gives a shared row only once, and a later footprint may need it.
            rows = {n: r for n, r in rows.items() if n not in (FOOTPRINTS.name, RULE_MAPPING)}
        self._pending.add(rows)
        if not rows.get(FOOTPRINTS.name):
            return None, findings
        return b"", findings + checks

    def save(self, pieces: Iterable[bytes]) -> None:
        for _ in pieces:
            pass
        self._type.code.write(self._pending, self.output, self.settings.prefix)

    def _too_long(self, rows: dict[str, list[Values]], source: str) -> Iterator[Finding]:
        most = self._type.longest_text
        for row in rows.get(FOOTPRINTS.name, ()) if most else ():
            for name, cell in row.items():
                if isinstance(cell, str) and len(cell) >= most:
                    message = (
                        f"It has {len(cell):,} characters, and a workbook's cell holds {most:,}. "
                        "Write CSV or JSON, or pass --plain."
                    )
                    yield codes.TOO_LONG_FOR_CELL.at(source, name, message)
