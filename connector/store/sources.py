"""The rows and documents that own footprints came from, as they were last read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from connector.store.repository import Repository, columns_for
from connector.store.schema import own, sources
from connector.store.summaries import term

_COLUMNS = ("name", "fingerprint", "status", "revision", "run", "seq")


@dataclass(slots=True)
class Source:
    key: str
    """The row's or document's id, which is also the id of its first footprint."""
    name: str | None
    """A CDM row's name, from `name_key`."""
    fingerprint: str
    status: str
    revision: int
    """A v2 document's `version`."""
    run: int
    """The run that last changed it."""
    seq: int
    id: str
    """`seq` and `id` are those of its latest footprint."""
    complete: bool
    """Whether that footprint is served in both versions."""


def name_key(name: str | None) -> str | None:
    return term(" ".join(name.split())) if name else None


_QUERY = select(
    *columns_for(Source, sources, id=own.c.id, complete=own.c.in_v2 & own.c.in_v3)
).join_from(sources, own)


class Sources(Repository):
    def of_footprints(self, ids: Iterable[str]) -> dict[str, Source]:
        """By the id of any footprint that the source has had."""
        asked = own.alias()
        query = _QUERY.join(asked, asked.c.source_key == sources.c.key).add_columns(asked.c.id)
        return {row[-1]: Source(*row[:-1]) for row in self._where_in(query, asked.c.id, ids)}

    def by_names(self, names: Iterable[str]) -> dict[str, list[Source]]:
        found: dict[str, list[Source]] = {}
        for row in self._where_in(_QUERY, sources.c.name, names):
            found.setdefault(row.name, []).append(Source(*row))
        return found

    def save(self, entries: Sequence[Source]) -> None:
        rows = [{name: getattr(entry, name) for name in ("key", *_COLUMNS)} for entry in entries]
        self._upsert(sources, rows, *_COLUMNS)
