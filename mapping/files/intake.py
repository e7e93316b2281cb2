"""What the reader of each file type is given: the open file, and where to put what it finds."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from mapping.cdm.rows import Tables
from mapping.errors import InputError
from mapping.files.io.sources import Source, open_zip, shown_path
from mapping.files.io.spool import Spool
from mapping.files.io.text import choose_encoding, decoded_chunks
from mapping.files.tables.row_reader import RowReader
from mapping.files.types import FILE_TYPES, READ_BY, FileType
from mapping.findings import Finding
from mapping.settings import MappingSettings

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one locked with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
}
SAVE_AS = "Save it as .xlsx, CSV or JSON."


@dataclass(slots=True)
class Contents:
    tables: Tables = field(default_factory=dict)
    documents: Spool[tuple[str, bytes]] = field(default_factory=Spool)
    """Each JSON footprint's source, and its own bytes in UTF-8."""
    findings: list[Finding] = field(default_factory=list)
    has_empty_list: bool = False
    """A PACT list with nothing in it was among the inputs."""
    withdrawn: list[str] = field(default_factory=list)
    """The keys of footprint rows that are not in the tables, and must not stay published."""
    unmatched: dict[str, list[str]] = field(default_factory=dict)
    """As `RowReader` gathers them."""


class Intake:
    """Each function that reads into it tells whether it found anything that it knows."""

    def __init__(
        self, settings: MappingSettings, within: Path | None, expected: str | None
    ) -> None:
        self.contents, self.within = Contents(), within
        self.findings, self.encoding = self.contents.findings, settings.encoding
        self.rows = RowReader(settings, self.findings, expected)
        self.knows = self.rows.vocabulary.knows
        self.taken: set[object] = set()
        """The identities of the files that have been read. A file counts once."""

    def named(self, source: Source) -> Source:
        if not source.on_disk:
            return source
        return replace(source, name=shown_path(source.on_disk, self.within))

    def read(self, source: Source, *, in_folder: bool, table: str | None = None) -> bool:
        """`table` is the one that a manifest says the file holds."""
        identity = source.identity
        if identity not in self.taken:
            with source.open() as stream, ExitStack() as closing:
                file = OpenFile(source, stream, in_folder, table, self, closing)
                file_type = next(it for it in FILE_TYPES if it.code.recognises(file))
                if file_type.code.read(file, self):
                    self.taken.add(identity)
        return identity in self.taken


@dataclass
class OpenFile:
    source: Source
    stream: IO[bytes]
    in_folder: bool
    table: str | None
    _intake: Intake
    _closing: ExitStack

    @property
    def named_as(self) -> FileType | None:
        return READ_BY.get(self.source.path.suffix.lower())

    @cached_property
    def start(self) -> bytes:
        start = self.stream.read(8)
        self.stream.seek(0)
        return start

    @cached_property
    def archive(self) -> ZipFile | None:
        if not self.start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        return self._closing.enter_context(open_zip(self.stream, self.source.name))

    @cached_property
    def text(self) -> tuple[str, Iterator[str]]:
        """Its first characters without blanks, and all of it. Refuses a file that is no text."""
        name, intake = self.source.name, self._intake
        for signature, kind in _NOT_READ.items():
            if self.start.startswith(signature):
                raise InputError(f"{name}: it is {kind}. {SAVE_AS}")
        is_utf8 = bool(self.named_as and self.named_as.is_utf8)
        encoding = choose_encoding(
            self.stream, name, intake.encoding, intake.findings, prefer_utf8=is_utf8
        )
        rest = decoded_chunks(self.stream, name, encoding)
        head = next(rest)
        start = "".join(head[:1000].split())
        if start.startswith("<") or "\x00" in head[:1000].rstrip("\x00"):
            kind = "XML or a web page" if start.startswith("<") else "not text"
            raise InputError(f"{name}: it is {kind}. {SAVE_AS}")
        return start, chain([head], rest)
