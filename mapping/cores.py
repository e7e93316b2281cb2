"""Runs a pure function over a stream on every core. The results are those of `map`."""

import gc
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

import zstandard

K = TypeVar("K")
T = TypeVar("T")
R = TypeVar("R")

_BATCH = 100
_ALONE = 10
"""So many batches are done sooner than another process starts."""
_MOST_HELPERS = 4
"""More would only wait for the steps that this process has to take in order."""
_AHEAD = 6
"""Batches for each helper, which keep it busy while this process saves."""


def spread(function: Callable[[T], R], items: Iterable[tuple[K, T]]) -> Iterator[tuple[K, R]]:
    """For pairs of anything and an argument, the same with its result, in order.

    The function and its arguments must pickle. This process works too whenever it would wait,
    and takes over if a helper fails.
    """
    stream = iter(items)
    for kept, argument in islice(stream, _ALONE * _BATCH):
        yield kept, function(argument)
    helpers: _Helpers | None = None
    waiting: deque[tuple[Future[bytes] | list[R], list[K], list[T]]] = deque()

    def first() -> Iterator[tuple[K, R]]:
        results, kept, batch = waiting.popleft()
        if isinstance(results, Future):
            failed = results.exception()
            results = _apply(function, batch) if failed else _unpacked(results.result())
        return zip(kept, results, strict=True)

    while pairs := list(islice(stream, _BATCH)):
        helpers, batch = helpers or _Helpers(function), [pair[1] for pair in pairs]
        busy = sum(isinstance(it[0], Future) and not it[0].done() for it in waiting)
        results = helpers.take(batch, busy) or _apply(function, batch)
        waiting.append((results, [pair[0] for pair in pairs], batch))
        while waiting and helpers.is_due(waiting[0][0], len(waiting), busy):
            yield from first()
    while waiting:
        yield from first()


def _apply(function: Callable[[T], R], batch: list[T]) -> list[R]:
    return list(map(function, batch))


def _help(function: Callable[[T], R], batch: bytes) -> bytes:
    return _packed(_apply(function, _unpacked(batch)))


def _packed(values: list[Any]) -> bytes:
    """loky's threads would pickle slower, and wait for the main one at each filling of a pipe."""
    return zstandard.compress(pickle.dumps(values), -1)


def _unpacked(packed: bytes) -> Any:
    return pickle.loads(zstandard.decompress(packed))


class _Helpers:
    """loky's, since the standard library's would run the caller's script again on Windows."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        import loky

        self._function, self._count = function, min(loky.cpu_count() - 1, _MOST_HELPERS)
        self._started: Future[Any] = Future()
        if self._count:
            with suppress(OSError, RuntimeError):  # Some containers allow no further process.
                self._pool = loky.get_reusable_executor(self._count, initializer=_begin)
                self._started = self._pool.submit(_apply, function, [])

    @property
    def _room(self) -> int:
        ready = self._started.done() and not self._started.exception()
        return self._count * _AHEAD if ready else 0

    def take(self, batch: list[Any], busy: int) -> Future[bytes] | None:
        if busy < self._room:
            with suppress(OSError, RuntimeError):
                future: Future[bytes] = self._pool.submit(_help, self._function, _packed(batch))
                return future
        return None

    def is_due(self, results: object, waiting: int, busy: int) -> bool:
        """The helpers are given their fill before any result is used."""
        is_ready = not isinstance(results, Future) or results.done()
        return waiting > 2 * self._room or (is_ready and busy + 1 >= self._room)


def _begin() -> None:
    """Ctrl+C reaches every process of a terminal, and is for the main one to answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)
