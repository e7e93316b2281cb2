"""Keeps many values in a temporary file, so that memory does not grow with them."""

import pickle
import weakref
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Generic, TypeVar

from mapping.errors import InputError

T = TypeVar("T")

_IN_MEMORY = 1 << 20
_AS_THEY_ARE = 100
"""Times as much, where the values can be weighed and so need no pickling."""


class Spool(Generic[T]):
    """A list whose values nobody alters. Its file has no name, and only this process writes it.

    `cells` gives a value's parts, by whose size a small list is known and kept in memory.
    """

    def __init__(self, cells: Callable[[T], Iterable[object]] | None = None) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        self._starts, self._sizes = array("Q"), array("Q")
        self._end, self._at_end = 0, True
        self._cells, self._room = cells, _IN_MEMORY * _AS_THEY_ARE
        self._held: list[T] = []

    def append(self, value: T) -> None:
        if self._holds(value):
            self._held.append(value)
        else:
            start, size = self._write(value)
            self._starts.append(start)
            self._sizes.append(size)

    def __setitem__(self, index: int, value: T) -> None:
        if self._cells:
            self._held[index] = value
        else:
            self._starts[index], self._sizes[index] = self._write(value)

    def _holds(self, value: T) -> bool:
        if self._cells:
            self._room -= sum([it.__sizeof__() for it in self._cells(value)]) + 500
            if self._room < 0:
                self._cells, held, self._held = None, self._held, []
                for each in held:
                    self.append(each)
        return self._cells is not None

    def remove_at(self, indexes: set[int]) -> None:
        self._held = [value for index, value in enumerate(self._held) if index not in indexes]
        for numbers in (self._starts, self._sizes) if indexes else ():
            numbers[:] = array("Q", (n for index, n in enumerate(numbers) if index not in indexes))

    def __len__(self) -> int:
        return len(self._starts) + len(self._held)

    def __getitem__(self, index: int) -> T:
        if self._cells:
            return self._held[index]
        self._at_end = False
        try:
            self._file.seek(self._starts[index])
            value: T = pickle.loads(self._file.read(self._sizes[index]))
        except OSError as error:
            raise no_room(error) from None
        return value

    def __iter__(self) -> Iterator[T]:
        return (self[index] for index in range(len(self)))

    def _write(self, value: T) -> tuple[int, int]:
        try:
            if not self._at_end:
                self._file.seek(self._end)
                self._at_end = True
            size = self._file.write(pickle.dumps(value))
        except OSError as error:
            raise no_room(error) from None
        self._end += size
        return self._end - size, size


def _discard(file: IO[bytes]) -> None:
    """Closing writes what is buffered, which a full disk refuses, and nobody needs it now."""
    with suppress(OSError):
        file.close()


def no_room(error: OSError) -> InputError:
    return InputError(
        f"A temporary file could not be written: {error.strerror}. "
        "Make room for it, or set TMPDIR to a folder on another disk."
    )
