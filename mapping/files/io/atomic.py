"""Replaces a file in one step, so that a reader or a crash never meets half of it."""

import io
import os
import secrets
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from mapping import jsontext
from mapping.errors import InputError

_WAITS = (0.1, 0.2, 0.5, 1, 2)


class _Escaping(io.BytesIO):
    """Standard output takes JSON, whose text may be a partner's. Each write is of whole values."""

    def write(self, text: Any) -> int:
        sys.stdout.buffer.write(jsontext.for_terminal(text))
        return len(text)


@contextmanager
def replacing(path: Path | None) -> Iterator[IO[bytes]]:
    """None is standard output. If the block raises, the file stays as it was."""
    if path is None:
        sys.stdout.flush()
        yield _Escaping() if sys.stdout.isatty() else sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as stream:
                yield stream
        else:
            with _beside(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    hint = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
    return InputError(f"{path}: it could not be written: {error.strerror}.{hint}")


@contextmanager
def _beside(path: Path) -> Iterator[IO[bytes]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as stream:
            # Whoever restricted the old file meant that for its contents.
            if path.exists():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        replace_patiently(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def replace_patiently(draft: Path, path: Path) -> None:
    """Windows refuses while Excel, a reader or a virus scanner has the file open."""
    for wait in _WAITS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait)
    draft.replace(path)
