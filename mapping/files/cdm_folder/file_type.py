"""The entry of a folder, zipped or not, in the table of file types."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from mapping import jsontext
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.cdm_folder.guard import changing_folder, refuse_marked
from mapping.files.cdm_folder.reader import read_folder
from mapping.files.cdm_folder.writer import MANIFEST, file_names, write_cdm_folder
from mapping.files.intake import SAVE_AS, Intake, OpenFile
from mapping.files.io.atomic import replacing
from mapping.files.io.sources import zip_folder
from mapping.files.tables.pending_tables import PendingTables
from mapping.files.types import FOLDER
from mapping.output import Output


def recognises(file: OpenFile) -> bool:
    return file.archive is not None


def read(file: OpenFile, intake: Intake) -> bool:
    assert file.archive
    if file.in_folder or {"content.xml", "xl/workbook.bin"} & set(file.archive.namelist()):
        raise InputError(f"{file.source.name}: this kind of file cannot be read. {SAVE_AS}")
    folder = zip_folder(file.archive, file.source.name)
    refuse_marked(folder)
    return read_folder(folder, intake)


def write(tables: PendingTables, output: Output, prefix: str) -> None:
    if output.path and output.ending == FOLDER:
        _write_folder(output.path, tables, prefix)
        return
    with output.open() as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        write_cdm_folder(lambda name: archive.open(name, "w", force_zip64=True), tables, prefix)


def _write_folder(path: Path, pending: PendingTables, prefix: str) -> None:
    """No file is replaced until all are written. Tables of an earlier run do not linger."""
    # They close from the last to the first: the tables take their places, and then the manifest.
    with ExitStack() as guard, ExitStack() as last, ExitStack() as first:

        @contextmanager
        def create(name: str) -> Iterator[IO[bytes]]:
            stream = (last if name == MANIFEST else first).enter_context(replacing(path / name))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())

        write_cdm_folder(create, pending, prefix)
        earlier = guard.enter_context(changing_folder(path))
        for table in TABLES.keys() - pending.tables.keys():
            partition, definition = file_names(table)
            if jsontext.dumps(partition) in earlier:
                (path / partition).unlink(missing_ok=True)
                (path / definition).unlink(missing_ok=True)
