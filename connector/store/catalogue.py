"""Searching, filtering and paging footprints for people, own and received alike."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import (
    ColumnElement,
    Numeric,
    Table,
    cast,
    exists,
    false,
    func,
    null,
    or_,
    select,
    true,
    tuple_,
)

from connector.store.own import PURGED, versions_in
from connector.store.partners import Partner
from connector.store.repository import AnyRow, Query, Repository
from connector.store.schema import grants, own, partners, received
from connector.store.selection import granted, not_withheld
from connector.store.summaries import Summary, received_summary, summary_of

Order = Literal["newest", "name", "expiry", "figure", "place", "company"]
Validity = Literal["valid", "expiring", "expired"]
SOON = timedelta(days=90)


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    now: datetime
    received: bool = False
    words: tuple[str, ...] = ()
    """Each must be in the product's name or ids, the company's name or the id, in any case."""
    partner: Partner | None = None
    """Who sent it, or for own footprints, who may see it."""
    unshared: bool = False
    """Own footprints that no partner may see."""
    status: str | None = None
    place: str | None = None
    """A region, a subdivision, or a country with its subdivisions. `global` is no place."""
    validity: Validity | None = None
    """`expiring` (within `SOON`) and `expired` take only active footprints."""
    order: Order = "newest"
    reverse: bool = False

    @property
    def table(self) -> Table:
        return received if self.received else own


@dataclass(frozen=True, slots=True)
class Page:
    summaries: list[Summary]
    previous: int | None
    """The `before` that gives the page before this one, if there is one."""
    next: int | None
    """The `after` that gives the next one."""


class Catalogue(Repository):
    def count(self, search: Search) -> int:
        query = select(func.count()).select_from(search.table).where(*self._conditions(search))
        return self._execute(query).scalar_one()

    def page(self, search: Search, size: int, *, after: int = 0, before: int = 0) -> Page:
        """Starts from a footprint, not from a count, so a new footprint shifts no page."""
        table, edge = search.table, before or after
        keys = _sort_keys(table, search.order)
        descending = (search.order == "newest") ^ search.reverse ^ bool(before)
        query = _listing(search).where(*self._conditions(search))
        if edge:
            start = self._execute(select(*keys).where(table.c.seq == edge)).first()
            if start is None:
                return self.page(search, size)
            here, there = tuple_(*keys), tuple(start)
            query = query.where(here < there if descending else here > there)
        query = query.order_by(*(key.desc() if descending else key for key in keys))
        rows = list(self._execute(query.limit(size + 1)))
        more, rows = len(rows) > size, rows[:size]
        if not rows:
            return self.page(search, size) if edge else Page([], None, None)
        if before:
            rows.reverse()
        earlier, later = (more, True) if before else (bool(after), more)
        return Page(
            [_summary(search, row) for row in rows],
            rows[0].seq if earlier else None,
            rows[-1].seq if later else None,
        )

    def keys(self, search: Search) -> Iterator[tuple[int, str]]:
        """Every match, the oldest first: its partner's id, or 0 for ours, and its own id."""
        table = search.table
        query = select(table.c.seq, table.c.id).where(*self._conditions(search))
        if search.received:
            query = query.add_columns(received.c.partner_id)
        for row in self._stream(query, table.c.seq):
            yield row.partner_id if search.received else 0, row.id

    def expiring(self, now: datetime) -> list[tuple[str | None, datetime, str]]:
        """The products whose last active footprint ends soon: the sender, the end and the name."""
        found: list[tuple[str | None, datetime, str]] = []
        for search in (Search(now=now), Search(now=now, received=True)):
            table, subject = search.table, [search.table.c.product_ids, search.table.c.geography]
            end = func.max(table.c.valid_until)
            query = select(
                partners.c.name if search.received else null(), end, func.min(table.c.product_name)
            )
            if search.received:
                query = query.join_from(received, partners).where(partners.c.removed_at.is_(None))
                subject.append(partners.c.name)
            query = query.where(_has_status(search, "Active"), table.c.valid_until >= now)
            soon = select(table.c.seq).where(table.c.valid_until.between(now, now + SOON))
            if not self._execute(soon.limit(1)).first():
                continue
            rows = self._execute(query.group_by(*subject).having(end <= now + SOON))
            found += ((sender, until, name) for sender, until, name in rows)
        return found

    def places(self, search: Search) -> list[str]:
        """Those that `place` can find on that side."""
        found = set(self._execute(select(search.table.c.geography).distinct()).scalars())
        countries = {place[:2] for place in found if place and place[2:3] == "-"}
        return sorted({place or "global" for place in found} | countries)

    def _conditions(self, search: Search) -> Iterator[ColumnElement[bool]]:
        table, partner = search.table, search.partner
        if search.status:
            yield _has_status(search, search.status)
        elif not search.received:
            yield own.c.status != PURGED
        if search.place == "global":
            yield table.c.geography.is_(None)
        elif search.place:
            within = table.c.geography.startswith(f"{search.place}-", autoescape=True)
            yield or_(table.c.geography == search.place, within)
        if search.validity:
            yield from _validity(search)
        if partner and search.received:
            yield received.c.partner_id == partner.id
        elif partner:
            yield not_withheld(partner.id, own.c.seq)
            yield true() if partner.sees_all else granted(partner.id, own.c.seq)
        if search.unshared:
            everyone = self._execute(select(partners.c.id).where(partners.c.sees_all)).first()
            yield false() if everyone else ~exists().where(grants.c.seq == own.c.seq)
        columns = table.c.product_name, table.c.product_ids, table.c.company_name, table.c.id
        for word in search.words:
            yield or_(*(self._contains(column, word) for column in columns))

    def _contains(self, column: ColumnElement[str], word: str) -> ColumnElement[bool]:
        """SQLite, and PostgreSQL in the C locale, know the cases of ASCII letters only."""
        sqlite = self._dialect == "sqlite"
        if word.isascii():
            return (column.contains if sqlite else column.icontains)(word, autoescape=True)
        pattern = ""
        for letter in word:
            cases = {case for case in (letter, letter.lower(), letter.upper()) if len(case) == 1}
            if len(cases) > 1 or (sqlite and letter in "*?["):
                pattern += f"[{''.join(sorted(cases))}]"
            else:
                pattern += letter if sqlite else re.escape(letter)
        return column.bool_op("GLOB")(f"*{pattern}*") if sqlite else column.regexp_match(pattern)


def _validity(search: Search) -> Iterator[ColumnElement[bool]]:
    table, now = search.table, search.now
    if search.validity == "valid":
        yield (table.c.valid_from <= now) & (table.c.valid_until >= now)
        return
    soon = table.c.valid_until.between(now, now + SOON)
    yield soon if search.validity == "expiring" else table.c.valid_until < now
    yield _has_status(search, "Active")


def _has_status(search: Search, status: str) -> ColumnElement[bool]:
    """An own footprint is deprecated as it gets a successor. A partner may leave its own active."""
    if not search.received:
        return own.c.status == status
    active = (received.c.status == "Active") & received.c.superseded_by.is_(None)
    return active if status == "Active" else ~active


def _sort_keys(table: Table, order: Order) -> list[ColumnElement[Any]]:
    if order == "newest":
        return [table.c.seq]
    # A page starts from its key as it was read, so the key must come back unrounded.
    number = Numeric(asdecimal=False).with_variant(Numeric(), "postgresql")
    first: dict[Order, ColumnElement[Any]] = {
        "name": func.lower(table.c.product_name),
        "expiry": table.c.valid_until,
        "figure": cast(func.nullif(table.c.per_unit, ""), number),
        "place": func.coalesce(table.c.geography, ""),
        "company": func.lower(table.c.company_name),
    }
    return [first[order], table.c.seq]


def _listing(search: Search) -> Query:
    if not search.received:
        return select(own)
    sender = select(partners.c.name).where(partners.c.id == received.c.partner_id)
    return select(received, sender.scalar_subquery().label("partner"))


def _summary(search: Search, row: AnyRow) -> Summary:
    if search.received:
        return received_summary(row, row.partner)
    return summary_of(row, versions_in(row))
