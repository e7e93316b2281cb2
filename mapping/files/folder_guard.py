"""Keeps a CDM folder's files one set, although they can only be replaced one by one.

Writers take turns. Each marks the folder while it replaces the files, and a writer that dies leaves
its mark. A reader, who may have no right to write there, looks for the mark and for a new manifest.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mapping.errors import InputError
from mapping.files.cdm_folder import MANIFEST
from mapping.files.sources import Folder, disk_folder

MARK = "INCOMPLETE-CDM-FOLDER.txt"

_LOCK = ".pact-connector.lock"
_WAIT = 60
_ADVICE = (
    "its files are being replaced, or that was interrupted, so they may be of two different runs. "
    "Try again. If this stays, write the folder again."
)


@contextmanager
def changing_folder(path: Path) -> Iterator[None]:
    """If the block raises, the mark stays until another writer has finished."""
    # Imported here, since reading needs no lock, and the library brings asyncio with it.
    from filelock import FileLock, Timeout

    try:
        with FileLock(path / _LOCK, timeout=_WAIT):
            (path / MARK).write_text(f"Do not read this folder: {_ADVICE}\n")
            yield
            (path / MARK).unlink()
    except Timeout:
        raise InputError(f"{path}: another run has been writing it for {_WAIT} seconds.") from None
    except OSError as error:
        raise InputError(f"{path}: it could not be written: {error.strerror}.") from None


@contextmanager
def steady_folder(root: Path) -> Iterator[Folder]:
    """Raises `InputError` if a CDM folder in it was not one set throughout the block."""
    folder = disk_folder(root)
    guarded = {root / path.parent for path in folder if path.name in (MANIFEST, MARK)}
    before = {path: _state(path) for path in guarded}
    try:
        yield folder
    finally:
        # Also after a fault, which a file that went missing meanwhile may have caused.
        for path, state in before.items():
            if _state(path) != state:
                raise InputError(f"{path}: it was replaced while it was being read. Try again.")


def _state(path: Path) -> tuple[int, int] | None:
    """The mark goes only once the manifest is new, so in this order no change slips between."""
    if (path / MARK).exists():
        raise InputError(f"{path}: {_ADVICE}")
    try:
        status = (path / MANIFEST).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns
