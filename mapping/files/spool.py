"""Keeps many values in a temporary file, so that memory does not grow with them."""

import pickle
import weakref
from array import array
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

T = TypeVar("T")

_IN_MEMORY = 2 << 20


class Spool(Generic[T]):
    """A list that can only grow. Its file has no name, and only this process ever writes it."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._offsets = array("Q", [0])
        self._at_end = True

    def append(self, value: T) -> None:
        if not self._at_end:
            self._file.seek(self._offsets[-1])
            self._at_end = True
        self._offsets.append(self._offsets[-1] + self._file.write(pickle.dumps(value)))

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, index: int) -> T:
        start, end = self._offsets[index], self._offsets[index + 1]
        self._at_end = False
        self._file.seek(start)
        value: T = pickle.loads(self._file.read(end - start))
        return value

    def __iter__(self) -> Iterator[T]:
        return (self[index] for index in range(len(self)))
