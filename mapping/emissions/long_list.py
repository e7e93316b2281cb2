"""A list that moves to disk once it is long, since a ledger may have a million rows."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from mapping.files.io.spool import Spool

T = TypeVar("T")
_IN_MEMORY = 20_000
_BATCH = 1000


class LongList(Generic[T]):
    def __init__(self) -> None:
        self._spool: Spool[list[T]] | None = None
        self._last: list[T] = []

    def append(self, item: T) -> None:
        self._last.append(item)
        if len(self._last) >= (_IN_MEMORY if self._spool is None else _BATCH):
            self._spool = Spool() if self._spool is None else self._spool
            for start in range(0, len(self._last), _BATCH):
                self._spool.append(self._last[start : start + _BATCH])
            self._last = []

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self.append(item)

    def finished(self) -> Sequence[T]:
        """A plain list, unless it is long."""
        return self._last if self._spool is None else _Spooled(self._spool, self._last)


class _Spooled(Sequence[T]):
    def __init__(self, batches: Spool[list[T]], last: list[T]) -> None:
        self._batches, self._last = batches, last

    def __len__(self) -> int:
        return len(self._batches) * _BATCH + len(self._last)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[each] for each in range(len(self))[place]]
        batch, inner = divmod(range(len(self))[place], _BATCH)
        return (self._batches[batch] if batch < len(self._batches) else self._last)[inner]

    def __iter__(self) -> Iterator[T]:
        for batch in self._batches:
            yield from batch
        yield from self._last
