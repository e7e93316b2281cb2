"""The one path by which every input is read, whatever it is: a file, a folder or a zip."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from mapping.cdm.rows import Tables
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.cdm_folder.guard import MARK, refuse_marked, steady_folder, steady_tables
from mapping.files.cdm_folder.manifests import ManifestReader, increments, is_manifest
from mapping.files.csv.reader import read_delimited
from mapping.files.excel.reader import is_workbook, read_workbook
from mapping.files.io.sources import Folder, Source, file_source, open_zip, zip_folder
from mapping.files.io.spool import Spool
from mapping.files.io.text import choose_encoding, decoded_chunks
from mapping.files.json.reader import JsonInput
from mapping.files.json.webapi import add_row, json_sheet
from mapping.files.tables.names import find_tables
from mapping.files.tables.row_reader import RowReader
from mapping.files.tables.sheet import Sheet
from mapping.findings import Finding
from mapping.settings import MappingSettings

_JSON_ENDINGS = (".json", ".jsonl", ".ndjson")
_ENDINGS = (*_JSON_ENDINGS, ".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one locked with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "Parquet",
}
_SAVE_AS = "Save it as .xlsx, CSV or JSON."


class TableSet(NamedTuple):
    tables: Tables
    findings: list[Finding]
    """About files as a whole. Those about a row are on the row."""


@dataclass(slots=True)
class Contents:
    tables: Tables = field(default_factory=dict)
    documents: Spool[tuple[str, bytes]] = field(default_factory=Spool)
    """Each PACT footprint's source, and its own bytes in UTF-8."""
    findings: list[Finding] = field(default_factory=list)
    has_empty_list: bool = False
    """A PACT list with nothing in it was among the inputs."""
    withdrawn: list[str] = field(default_factory=list)
    """The keys of footprint rows that are not in the tables, and must not stay published."""


def read_tables(paths: Iterable[Path], settings: MappingSettings) -> TableSet:
    """All the CDM tables of the inputs, joined. Raises `InputError`."""
    contents = read_contents(paths, settings)
    if len(contents.documents):
        message = "PACT footprints are not tables, and were not read."
        contents.findings.append(codes.UNKNOWN_TABLE.at(contents.documents[0][0], "", message))
    return TableSet(contents.tables, contents.findings)


def web_api_rows(
    replies: Mapping[str, Iterable[Mapping[str, object]]],
    settings: MappingSettings,
    source: str = "Dataverse",
) -> TableSet:
    """Types the `value` items of Web API replies, given by any of each table's names.

    Parse them with `jsontext.loads`, to keep decimals exact. Where a lookup's target is not among
    them, its formatted value or its expansion makes a row for it. The rows are held in memory.
    """
    findings: list[Finding] = []
    reader = RowReader(settings, findings)
    for table, rows in replies.items():
        sheet = json_sheet(f"{source} {table}", (), table)
        for number, row in enumerate(rows, 1):
            add_row(sheet, f"{sheet.source} row {number}", row)
        reader.read(source, [sheet])
    tables = {name: list(rows) for name, rows in reader.joiner.tables().items()}
    return TableSet(tables, findings + reader.joiner.findings)


def read_contents(paths: Iterable[Path], settings: MappingSettings) -> Contents:
    reader = _Reader(settings)
    paths = dict.fromkeys(map(Path, paths))
    with steady_tables(paths):
        for path in paths:
            reader.read(path)
    contents, joiner = reader.contents, reader.rows.joiner
    contents.tables = joiner.tables()
    contents.findings += joiner.findings
    contents.withdrawn = joiner.withdrawn
    return contents


class _Reader:
    """Each method tells whether it found anything that it knows."""

    def __init__(self, settings: MappingSettings) -> None:
        self.contents = Contents()
        self._findings = self.contents.findings
        self._encoding = settings.encoding
        self.rows = RowReader(settings, self._findings)
        self._knows = self.rows.vocabulary.knows
        self._taken: set[object] = set()
        """The identities of the files that have been read. A file counts once."""

    def read(self, path: Path) -> None:
        before = len(self._findings)
        if path.is_dir():
            with steady_folder(path) as folder:
                found = self._folder(folder)
        elif is_manifest(inner := PurePosixPath(path.name)) and (
            path.is_file() or (path.parent / MARK).exists()
        ):
            with steady_folder(path.parent) as folder:
                later = (each / inner for each in increments(folder, inner.parent))
                found = self._manifests(folder, [inner, *(p for p in later if p in folder)])
        else:
            found = self._file(file_source(path), in_folder=False)
        if not found:
            # What would be a stray file in a folder is a mistake when the user has named it.
            reasons = [f for f in self._findings[before:] if f.code == codes.UNKNOWN_TABLE.name]
            self._findings[before:] = (f for f in self._findings[before:] if f not in reasons[:1])
            source = reasons[0].source if reasons else str(path)
            message = reasons[0].message if reasons else "It holds no footprints and no tables."
            self._findings.append(codes.UNREADABLE_INPUT.at(source, "", message))

    def _folder(self, folder: Folder) -> bool:
        manifests = sorted(filter(is_manifest, folder), key=lambda p: (len(p.parts), p.name))
        found = self._manifests(folder, manifests)
        described = {manifest.parent for manifest in manifests}
        for path, file in folder.items():
            if not described.isdisjoint(path.parents) or path.name == "[Content_Types].xml":
                continue
            if path.suffix.lower() in _ENDINGS:
                found |= self._file(file, in_folder=True)
            else:
                message = "It is not CSV, JSON or a workbook, and was not read."
                self._findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
        return found

    def _manifests(self, folder: Folder, paths: list[PurePosixPath]) -> bool:
        reader = ManifestReader(folder, self._encoding, self._knows, self._findings, self._taken)
        sheets = (sheet for path in paths for sheet in reader.read(folder[path]))
        found = sum(self.rows.read(sheet.source, [sheet]) for sheet in sheets) > 0
        described = {path.parent for path in (*paths, *reader.done)}
        for path, file in folder.items():
            if path in reader.done or path.suffix.lower() not in (".csv", ".xlsx"):
                continue
            is_table = bool(find_tables(path.stem) or find_tables(path.parent.name))
            is_below = is_table and not described.isdisjoint(path.parents)
            if path.parent in described or is_below:
                message = "It is not among the manifest's tables that are used, and was not read."
                self._findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
        return found

    def _file(self, file: Source, *, in_folder: bool) -> bool:
        identity = file.identity
        if identity not in self._taken and self._unread_file(file, in_folder=in_folder):
            self._taken.add(identity)
        return identity in self._taken

    def _unread_file(self, file: Source, *, in_folder: bool) -> bool:
        with file.open() as stream:
            start = stream.read(8)
            stream.seek(0)
            for signature, kind in _OTHER_FORMATS.items():
                if start.startswith(signature):
                    raise InputError(f"{file.name}: it is {kind}. {_SAVE_AS}")
            if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                return self._zip(stream, file, in_folder=in_folder)
            return self._text(stream, file)

    def _zip(self, stream: IO[bytes], file: Source, *, in_folder: bool) -> bool:
        with open_zip(stream, file.name) as archive:
            if is_workbook(archive):
                sheets = read_workbook(stream, archive, file, self._knows, self._findings)
                return self.rows.read(file.name, sheets)
            if in_folder or {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                raise InputError(f"{file.name}: this kind of file cannot be read. {_SAVE_AS}")
            folder = zip_folder(archive, file.name)
            refuse_marked(folder)
            return self._folder(folder)

    def _text(self, stream: IO[bytes], file: Source) -> bool:
        named_json = file.path.suffix.lower() in _JSON_ENDINGS
        encoding = choose_encoding(
            stream, file.name, self._encoding, self._findings, prefer_utf8=named_json
        )
        rest = decoded_chunks(stream, file.name, encoding)
        head = next(rest)
        chunks = chain([head], rest)
        start = "".join(head[:1000].split())
        if start.startswith("<") or "\x00" in head[:1000].rstrip("\x00"):
            kind = "XML or a web page" if start.startswith("<") else "not text"
            raise InputError(f"{file.name}: it is {kind}. {_SAVE_AS}")
        if start.startswith(('{"', "{}", "[{", "[]")) or (named_json and start):
            return self._json(file, (chunk.encode(errors="replace") for chunk in chunks))
        sheet = Sheet(source=file.name, names=(file.path.stem, file.path.parent.name))
        read_delimited(chunks, sheet, self._knows, self._findings)
        if not sheet.headers:
            # A failed export leaves such a file, so its name must not make it a table of no rows.
            sheet.names = ()
        return self.rows.read(file.name, [sheet])

    def _json(self, file: Source, chunks: Iterable[bytes]) -> bool:
        def keep(source: str, document: bytes) -> None:
            self.contents.documents.append((source, document))

        found = JsonInput(file, self.rows.vocabulary, self._findings, keep)
        found.read(iter(chunks))
        self.contents.has_empty_list |= found.has_empty_list
        has_tables = self.rows.read(file.name, list(found.sheets.values()))
        return has_tables or found.has_empty_list or found.footprints > 0
