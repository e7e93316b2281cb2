"""The rows and documents that own footprints came from, as they were last read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from connector.store.own import product_terms
from connector.store.repository import Repository, columns_for
from connector.store.schema import own, own_terms, sources, withdrawals
from connector.store.summaries import term
from mapping.footprint import Footprint

_COLUMNS = ("name", "origin", "fingerprint", "status", "revision", "run", "seq")
_PLACE_AND_PERIOD = ("geography", "reference_start", "reference_end")


@dataclass(slots=True)
class Source:
    key: str
    """The row's or document's id, which its first footprint has too, unless the home was
    restored.
    """
    name: str | None
    """A CDM row's name, from `name_key`."""
    origin: str | None
    """Its origin id, likewise."""
    fingerprint: str
    status: str
    revision: int
    """A v2 document's `version`."""
    run: int
    """The run that last changed it."""
    seq: int
    id: str
    """`seq`, `id` and all that follows are those of its latest footprint."""
    complete: bool
    """Whether it is served in both versions."""
    company_name: str
    product_ids: str
    """One on each line."""
    geography: str | None
    reference_start: datetime
    reference_end: datetime
    withdrawn: bool = False

    @property
    def products(self) -> set[str]:
        return product_terms(self.product_ids)

    def has_product_of(self, footprint: Footprint) -> bool:
        return not self.products.isdisjoint(map(term, footprint.product_ids))

    def has_place_and_period_of(self, footprint: Footprint) -> bool:
        return all(getattr(self, name) == getattr(footprint, name) for name in _PLACE_AND_PERIOD)


def name_key(name: str | None) -> str | None:
    return term(" ".join(name.split())) if name else None


_LATEST = {name: own.c[name] for name in ("id", "company_name", "product_ids", *_PLACE_AND_PERIOD)}
_WITHDRAWN = own.c.seq.in_(select(withdrawals.c.seq))
_QUERY = select(
    *columns_for(
        Source, sources, withdrawn=_WITHDRAWN, complete=own.c.in_v2 & own.c.in_v3, **_LATEST
    )
).join_from(sources, own)


class Sources(Repository):
    def of_footprints(self, ids: Iterable[str]) -> dict[str, Source]:
        """By its key, or the id of any footprint that the source has had."""
        asked, ids = own.alias(), set(ids)
        query = _QUERY.join(asked, asked.c.source_key == sources.c.key).add_columns(asked.c.id)
        found = {row[-1]: Source(*row[:-1]) for row in self._where_in(query, asked.c.id, ids)}
        rest = self._where_in(_QUERY, sources.c.key, ids - found.keys())
        return found | {row.key: Source(*row) for row in rest}

    def by_names(self, names: Iterable[str]) -> dict[str, list[Source]]:
        found: dict[str, list[Source]] = {}
        for row in self._where_in(_QUERY, sources.c.name, names):
            found.setdefault(row.name, []).append(Source(*row))
        return found

    def one_of_each_name(self, names: Iterable[str]) -> dict[str, str]:
        """By name, the id of the latest footprint that a row of that name has."""
        query = select(sources.c.name, func.max(sources.c.seq)).group_by(sources.c.name)
        names_by_seq = {seq: name for name, seq in self._where_in(query, sources.c.name, names)}
        rows = self._where_in(select(own.c.seq, own.c.id), own.c.seq, names_by_seq)
        return {names_by_seq[row.seq]: row.id for row in rows}

    def by_origins(self, origins: Iterable[str]) -> list[Source]:
        return [Source(*row) for row in self._where_in(_QUERY, sources.c.origin, origins)]

    def by_products(self, urns: Iterable[str]) -> list[Source]:
        """Those whose latest footprint has one of the ids. One may come several times."""
        query = _QUERY.join(own_terms, own_terms.c.seq == own.c.seq).where(
            own_terms.c.kind == "product", sources.c.key == own.c.source_key
        )
        return [Source(*row) for row in self._where_in(query, own_terms.c.value, map(term, urns))]

    def save(self, entries: Sequence[Source]) -> None:
        rows = [{name: getattr(entry, name) for name in ("key", *_COLUMNS)} for entry in entries]
        self._upsert(sources, rows, *_COLUMNS)
