"""Keeps a CDM folder's files one set, although they can only be replaced one by one.

Writers take turns. Each marks the folder while it replaces the files, and a writer that dies leaves
its mark. A reader, who may have no right to write there, looks for the mark and for a new manifest.
Other programs do not know the mark, so the manifest is set aside for as long.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.cdm_folder.writer import MANIFEST, file_names
from mapping.files.io.atomic import replace_patiently, unwritable
from mapping.files.io.sources import Folder, disk_folder

MARK = "INCOMPLETE-CDM-FOLDER.txt"

_LOCK = ".pact-connector.lock"
_SET_ASIDE = ".pact-connector.earlier"
_WAIT = 60
_ADVICE = (
    "its files are being replaced, or that was interrupted, so they may be of two different runs. "
    "Try again. If this stays, write the folder again."
)


@contextmanager
def changing_folder(path: Path) -> Iterator[bytes]:
    """Gives the earlier manifest. If the block raises, the mark stays until a writer finishes."""
    # Imported here, since reading needs no lock, and the library brings asyncio with it.
    from filelock import FileLock, Timeout

    try:
        with FileLock(path / _LOCK, timeout=_WAIT):
            for table in (path / file_names(name)[0] for name in TABLES):
                if table.is_file():  # One that Excel has open would stop the change halfway.
                    replace_patiently(table, table)
            (path / MARK).write_text(f"Do not read this folder: {_ADVICE}\n")
            aside = path / _SET_ASIDE
            if (path / MANIFEST).is_file():
                (path / MANIFEST).replace(aside)
            _sync(path)
            yield aside.read_bytes() if aside.is_file() else b""
            _sync(path)
            aside.unlink(missing_ok=True)
            (path / MARK).unlink()
    except Timeout:
        raise InputError(f"{path}: another run has been writing it for {_WAIT} seconds.") from None
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def steady_folder(root: Path) -> Iterator[Folder]:
    """Raises `InputError` if a CDM folder in it was not one set throughout the block."""
    folder = disk_folder(root)
    refuse_marked(folder)
    with _steady(root / path.parent for path in folder if path.name == MANIFEST):
        yield folder


def steady_tables(paths: Iterable[Path]) -> AbstractContextManager[None]:
    """The same for a CDM folder's tables that are named one by one, as `out/*.csv` does."""
    return _steady(p.parent for p in paths if (p.parent / file_names(p.stem)[1]).is_file())


def refuse_marked(folder: Folder) -> None:
    for path, file in folder.items():
        if path.name == MARK:
            raise InputError(f"{Path(file.name).parent}: {_ADVICE}")


@contextmanager
def _steady(folders: Iterable[Path]) -> Iterator[None]:
    before = {path: _state(path) for path in set(folders)}
    try:
        yield
    finally:
        # Also after a fault, which a file that went missing meanwhile may have caused.
        for path, state in before.items():
            if _state(path) != state:
                raise InputError(f"{path}: it was replaced while it was being read. Try again.")


def _sync(folder: Path) -> None:
    """Keeps the renames in order through a power cut. Windows and some shares cannot do this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _state(path: Path) -> tuple[int, int] | None:
    """The mark goes only once the manifest is new, so in this order no change slips between."""
    if (path / MARK).exists():
        raise InputError(f"{path}: {_ADVICE}")
    try:
        status = (path / MANIFEST).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def refuse_to_overwrite(output: Path | None, inputs: list[Path]) -> None:
    """A folder that is read counts with all its files, and one that is written with its tables."""

    if not output or not output.exists():
        return
    written = [output]
    if output.is_dir():
        written += (output / name for table in TABLES for name in (*file_names(table), MANIFEST))
    read = [path for path in inputs if path.exists()]
    for path in filter(Path.exists, written):
        for each in read:
            if each.samefile(path) or each.resolve() in path.resolve().parents:
                place = f"outside the folder {each}" if each.is_dir() else "to another path"
                raise InputError(f"{path} is also an input, and would be lost. Write {place}.")
