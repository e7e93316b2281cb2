"""Counts requests in a mapped file for each worker: three additions, with no lock and no I/O.

The file of a worker that has died stays, so that no total ever goes down.
"""

import mmap
import tempfile
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path

from starlette.types import Scope

ROUTES = (
    *(f"/{v}/{action}" for v in (2, 3) for action in ("footprints", "footprints/{id}", "events")),
    *("/auth/token", "/.well-known/openid-configuration", "/healthz", "other"),
)
"""A fixed list, so that no caller can make up a label."""
BOUNDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0)

# Each route has a row: a cell for each status, one for each bucket, and the sum of seconds.
_BUCKETS = 600
_SECONDS = _BUCKETS + len(BOUNDS) + 1
_WIDTH = _SECONDS + 1
_ROWS = {route: index * _WIDTH for index, route in enumerate(ROUTES)}
_BY_ID = {route[:14]: row for route, row in _ROWS.items() if route.endswith("{id}")}
_BYTES = 8 * _WIDTH * len(ROUTES)


class Tally:
    """For one event loop."""

    def __init__(self, folder: Path) -> None:
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(bytes(_BYTES))
            file.flush()
            self._cells = memoryview(mmap.mmap(file.fileno(), _BYTES)).cast("d")

    def add(self, scope: Scope, status: int, seconds: float) -> None:
        path, cells = scope["path"].removeprefix(scope["root_path"]), self._cells
        row = _ROWS[path] if path in _ROWS else _BY_ID.get(path[:14], _ROWS["other"])
        cells[row + status] += 1
        cells[row + _BUCKETS + bisect_left(BOUNDS, seconds)] += 1
        cells[row + _SECONDS] += seconds


@dataclass(frozen=True, slots=True)
class Total:
    statuses: dict[int, float]
    buckets: list[float]
    """The requests up to each of `BOUNDS` and over the one before, and then the slower ones."""
    seconds: float


def totals(folder: Path) -> dict[str, Total]:
    """Of all workers, by route."""
    contents = (path.read_bytes() for path in folder.iterdir())
    workers = [memoryview(content).cast("d") for content in contents if len(content) == _BYTES]
    cells = [sum(cell) for cell in zip(*workers, strict=True)] or [0.0] * (_BYTES // 8)
    return {
        route: Total(
            {status: count for status, count in enumerate(cells[row : row + _BUCKETS]) if count},
            cells[row + _BUCKETS : row + _SECONDS],
            cells[row + _SECONDS],
        )
        for route, row in _ROWS.items()
    }
