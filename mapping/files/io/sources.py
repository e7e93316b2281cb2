"""Files on disk, in a zip or on standard input, behind one face."""

import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO

from mapping.errors import InputError
from mapping.files.io import limits
from mapping.files.io.limits import check_expansion, check_limit

# zipfile raises RuntimeError for a password, and NotImplementedError for unknown compression.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    """For messages."""
    path: PurePosixPath
    """Within its folder or zip."""
    opener: Callable[[], IO[bytes]]
    on_disk: Path | None = None

    @property
    def identity(self) -> object:
        """The same for one file, by whatever path or link it is reached."""
        if self.on_disk is None:
            return self.name
        with suppress(OSError, ValueError):
            status = self.on_disk.stat()
            # Some network drives number no files.
            if status.st_ino:
                return status.st_dev, status.st_ino
        return os.path.normcase(os.path.realpath(self.on_disk))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A real, seekable file within the limit of size."""
        try:
            stream = self.opener()
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or error}.") from None
        with stream:
            check_limit(self.name, stream.seek(0, os.SEEK_END), limits.MAX_BYTES, "bytes")
            stream.seek(0)
            yield stream


Folder = dict[PurePosixPath, Source]


def shown_path(path: Path, within: Path | None) -> str:
    return str(path.relative_to(within) if within and path.is_relative_to(within) else path)


def file_source(path: Path) -> Source:
    """`-` is standard input."""
    if str(path) == "-":
        name = "standard input"
        return Source(name, PurePosixPath(), lambda: _copy(sys.stdin.buffer, name))
    return Source(str(path), PurePosixPath(path.name), partial(_open, path), path)


def disk_folder(root: Path) -> Folder:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}.")

    folder: Folder = {}
    real_root = root.resolve()
    for parent, folders, names in os.walk(root, onerror=refuse):
        folders[:] = sorted(name for name in folders if not is_litter(name))
        for path in (Path(parent, name) for name in sorted(names) if not is_litter(name)):
            inner = PurePosixPath(path.relative_to(root).as_posix())
            folder[inner] = Source(str(path), inner, partial(_open_within, path, real_root), path)
        check_limit(str(root), len(folder), limits.MAX_FILES, "files")
    return folder


def open_zip(stream: IO[bytes], name: str) -> zipfile.ZipFile:
    """Refuses one that expands hugely. `zipfile` gives no more bytes than an entry declares."""
    size = stream.seek(0, os.SEEK_END)
    try:
        archive = zipfile.ZipFile(stream)
    except (*ZIP_FAULTS, OSError):
        raise InputError(f"{name}: it is damaged or cut short. Save or fetch it again.") from None
    check_limit(name, len(archive.infolist()), limits.MAX_FILES, "files")
    check_expansion(name, size, sum(entry.file_size for entry in archive.infolist()))
    return archive


def zip_folder(archive: zipfile.ZipFile, name: str) -> Folder:
    folder: Folder = {}
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        inner = PurePosixPath(entry.filename.replace("\\", "/"))
        if entry.filename.endswith(("/", "\\")) or any(map(is_litter, inner.parts)):
            continue
        if inner in folder:
            raise InputError(f"{name}: it holds {inner} twice. Make the zip again.")
        source = f"{name}/{inner}"
        folder[inner] = Source(source, inner, partial(_extract, archive, entry, source))
    return folder


def is_litter(name: str) -> bool:
    """Hidden files, Excel's lock files, what macOS adds to a zip, and Spark to a folder."""
    return name != ".." and name.startswith(
        (".", "~$", "__MACOSX", "desktop.ini", "Thumbs.db", "_SUCCESS")
    )


def _open(path: Path) -> IO[bytes]:
    stream = path.open("rb")
    if path.is_file():
        return stream
    with stream:
        return _copy(stream, str(path))


def _open_within(path: Path, root: Path) -> IO[bytes]:
    if not Path(os.path.realpath(path)).is_relative_to(root) or not path.is_file():
        raise InputError(
            f"{path}: it is not a file inside its folder. If it is a link that should be read, "
            "name it as an input of its own."
        )
    return path.open("rb")


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> IO[bytes]:
    try:
        with archive.open(entry) as stream:
            return _copy(stream, name)
    except ZIP_FAULTS:
        raise InputError(f"{name}: it is damaged, or locked with a password.") from None


def _copy(stream: IO[bytes], name: str) -> IO[bytes]:
    copy = TemporaryFile()  # noqa: SIM115
    try:
        while data := stream.read(1 << 20):
            copy.write(data)
            check_limit(name, copy.tell(), limits.MAX_BYTES, "bytes")
    except BaseException:
        copy.close()
        raise
    return copy
