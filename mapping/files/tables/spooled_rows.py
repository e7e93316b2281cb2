"""A table's rows, kept in a temporary file and unpacked when they are reached."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, overload

from mapping.cdm.rows import Row
from mapping.files.io.spool import Spool

H = TypeVar("H", bound=Hashable)

Packed = tuple[list[int], list[Any]]


class Numbering(dict[H, int]):
    """Numbers what every row repeats, such as the names of its columns."""

    def __init__(self) -> None:
        self.listed: list[H] = []

    def __missing__(self, item: H) -> int:
        self[item] = len(self.listed)
        self.listed.append(item)
        return self[item]

    def pack(self, cells: Mapping[H, object]) -> Packed:
        return list(map(self.__getitem__, cells)), list(cells.values())

    def unpack(self, packed: Packed) -> dict[H, Any]:
        return dict(zip(map(self.listed.__getitem__, packed[0]), packed[1], strict=True))


class PackedRows(Sequence[Row]):
    """Each access gives a copy, so a changed row must be assigned to its place again."""

    def __init__(self) -> None:
        self._spool = Spool[tuple[Any, ...]](lambda packed: packed[0][1])
        self._names = Numbering[str]()
        self._headers = Numbering[tuple[tuple[str, str], ...]]()

    def append(self, row: Row) -> None:
        self._spool.append(self._pack(row))

    def __setitem__(self, place: int, row: Row) -> None:
        self._spool[place] = self._pack(row)

    def remove_at(self, places: set[int]) -> None:
        self._spool.remove_at(places)

    def __len__(self) -> int:
        return len(self._spool)

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[Row]: ...
    def __getitem__(self, place: int | slice) -> Row | list[Row]:
        if isinstance(place, slice):
            return [self[each] for each in range(len(self))[place]]
        return self._unpack(self._spool[place])

    def __iter__(self) -> Iterator[Row]:
        return map(self._unpack, self._spool)

    def _pack(self, row: Row) -> tuple[Any, ...]:
        headers = self._headers[tuple(row.headers.items())]
        original = row.original and self._names.pack(row.original)
        return self._names.pack(row.values), row.source, headers, row.findings, original

    def _unpack(self, packed: tuple[Any, ...]) -> Row:
        values, source, headers, findings, original = packed
        return Row(
            self._names.unpack(values),
            source,
            dict(self._headers.listed[headers]),
            findings[:],
            original and self._names.unpack(original),
        )
