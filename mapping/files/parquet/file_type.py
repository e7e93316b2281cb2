"""The entry of Parquet and Delta in the table of file types."""

from importlib import import_module
from typing import Any

from mapping.errors import InputError
from mapping.files.intake import Intake, OpenFile
from mapping.files.io.sources import Folder
from mapping.files.tables.pending_tables import PendingTables
from mapping.output import Output


def recognises(file: OpenFile) -> bool:
    return file.start.startswith((b"PAR1", b"PARE")) and not file.start[4:5].isalnum()


def read(file: OpenFile, intake: Intake) -> bool:
    sheet = _loaded("reader", file.source.name).read_file(file)
    return intake.rows.read(sheet.source, [sheet])


def read_logged(files: Folder, intake: Intake) -> bool:
    """`files` are those of one Delta table, by their paths within it."""
    sheet = _loaded("delta_reader", next(iter(files.values())).name).read_table(files, intake)
    return intake.rows.read(sheet.source, [sheet]) if sheet else True


def write(tables: PendingTables, output: Output, prefix: str) -> None:
    writer = _loaded("writer", output.path)
    (writer.write_delta if output.ending == ".delta" else writer.write_flat)(tables, output, prefix)


def _loaded(module: str, place: object) -> Any:
    try:
        return import_module(f"{__package__}.{module}")
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("pyarrow", "deltalake"):
            raise
        message = 'Parquet and Delta need an extra: pip install "pact-connector[lake]"'
        raise InputError(f"{place}: {message}") from None
