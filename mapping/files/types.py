"""The table of file types. Reading, writing, the console's downloads and the manual come from it."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

FOLDER = "a folder"


@dataclass(frozen=True, slots=True)
class FileType:
    folder: str
    """Its `file_type.py` has `recognises(file)`, `read(file, intake)` and `write(tables, ...)`."""
    title: str
    read: tuple[str, ...]
    """The endings by which a folder's files are picked. Their contents then say what they are."""
    written: tuple[str, ...]
    download: str = ""
    """What the console calls its first written ending, if it offers that."""
    is_utf8: bool = False
    """Its specification says so, and a setting for the encoding does not apply."""
    longest_text: int = 0
    """The characters that one of its cells holds, if there is a limit."""
    log: str = ""
    """The subfolder that says which of a folder's files count. It has `read_logged` for that."""
    folders: tuple[str, ...] = ()
    """Those of its written endings that name a folder."""

    @property
    def code(self) -> Any:
        return import_module(f"{__package__}.{self.folder}.file_type")


# fmt: off
# ruff: noqa: E501
FILE_TYPES = (
    FileType("excel", "Excel workbook", (".xlsx", ".xlsm", ".xls", ".ods"), (".xlsx",), "Excel workbook (CDM)", longest_text=32_767),
    FileType("cdm_folder", "CDM folder", (), (".zip", FOLDER), "CDM folder, zipped"),
    FileType("parquet", "Parquet, Delta", (".parquet",), (".parquet", ".delta"), log="_delta_log", folders=(".delta",)),
    FileType("json", "JSON", (".json", ".jsonl", ".ndjson"), (".json",), is_utf8=True),
    FileType("csv", "CSV", (".csv", ".tsv", ".tab", ".txt"), (".csv", ".tsv"), "CSV (CDM)"),
)
"""In the order in which they are asked. Any text is CSV, so that comes last."""
# fmt: on

WRITTEN_BY = {ending: it for it in FILE_TYPES for ending in it.written}
TABLE_ENDINGS = tuple(sorted(WRITTEN_BY))
FOLDER_ENDINGS = {ending for it in FILE_TYPES for ending in it.folders}
READ_BY = {ending: it for it in FILE_TYPES for ending in it.read}
