"""The host's reads. Each is compiled once and run on a bare connection, for speed.

Nothing is cached but the SQL, so a revocation or an unshare counts from the next request on.
"""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache, partial
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, bindparam, case, func, literal, or_, select

from connector.store.bare import Bare, BarePostgreSQL, Statement
from connector.store.column_types import microseconds
from connector.store.database import Database
from connector.store.repository import Query
from connector.store.schema import credentials, grants, own, own_bodies, partners
from connector.store.selection import (
    Condition,
    Shape,
    granted,
    narrowest,
    not_withheld,
    selection,
    split,
)
from mapping.footprint import Version

CONNECTIONS = 8
"""How many are kept open. A call beyond that would open one for itself, which is slow."""


class Caller(NamedTuple):
    partner_id: int
    sees_all: bool
    last_seq: int
    """The newest footprint that is shared with it, so that a next link tells of no other."""


class Found(NamedTuple):
    partner_id: int
    seq: int | None
    """None if no footprint has the id."""
    visible: bool
    body: bytes | None
    """None if it is not visible, or if the version cannot express it."""


class Serving:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.blocks = not database.is_sqlite
        """Whether a call waits on the network, and so belongs off the event loop."""
        self._idle: list[Bare] = []
        dialect = database.engine.dialect
        self._error = dialect.loaded_dbapi.Error
        self._compile = partial(Statement.of, like=dialect)
        self._page = lru_cache(maxsize=256)(self._compile_page)
        self._narrowest = lru_cache(maxsize=256)(self._compile_narrowest)
        self._one = {version: self._compile(_one(version)) for version in (2, 3)}
        self._caller = self._compile(_caller())
        self._ping = self._compile(select(literal(1)).select_from(partners).limit(1))

    def caller(self, credential: str, now: datetime) -> Caller | None:
        """None once the credential is revoked, or its overlap has run out."""
        rows = self._run(self._caller, {"credential": credential, "now": microseconds(now)})
        return Caller(*rows[0]) if rows else None

    def one(
        self, version: Version, footprint_id: str, credential: str, now: datetime
    ) -> Found | None:
        """None where `caller` is, whose check is part of the same query."""
        values = {"credential": credential, "now": microseconds(now), "id": footprint_id}
        if not (rows := self._run(self._one[version], values)):
            return None
        partner_id, sees_all, seq, has_grant, is_offered, body = rows[0]
        visible = bool(is_offered and (sees_all or has_grant))
        return Found(partner_id, seq, visible, body if visible else None)

    def page(
        self,
        caller: Caller,
        version: Version,
        conditions: Sequence[Condition],
        after: int,
        until: int,
        limit: int,
    ) -> list[tuple[int, bytes]]:
        shape, values = split(conditions)
        values.update(partner=caller.partner_id, after=after, until=until, limit=limit)
        sees_all = bool(caller.sees_all)
        probe = self._narrowest(sees_all, shape)
        narrow = self._run(probe, values)[0][0] if probe else None
        return self._run(self._page(version, sees_all, shape, narrow), values)

    def ping(self) -> None:
        self._run(self._ping, {})

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _compile_page(
        self, version: Version, sees_all: bool, shape: Shape, narrow: int | None
    ) -> Statement:
        return self._compile(selection(version, sees_all, shape, narrow))

    def _compile_narrowest(self, sees_all: bool, shape: Shape) -> Statement | None:
        query = narrowest(sees_all, shape)
        return None if query is None else self._compile(query)

    def _run(self, compiled: Statement, values: dict[str, Any]) -> list[Any]:
        sql, names, constants = compiled
        given = [values[name] if name in values else constants[name] for name in names]
        while True:
            try:
                connection, fresh = self._idle.pop(), False
            except IndexError:
                connection, fresh = self._connect(), True
            try:
                rows = connection.rows(sql, given)
            except self._error as error:
                connection.close()
                if fresh:
                    raise self._database.failure(error) from error
                continue  # The server may have restarted since this connection was last used.
            if len(self._idle) < CONNECTIONS:
                self._idle.append(connection)
            else:
                connection.close()
            return rows

    def _connect(self) -> Bare:
        with self._database.explaining():
            pooled = self._database.engine.raw_connection()
            return BarePostgreSQL(pooled) if self.blocks else Bare(pooled)


def _signed_in() -> Query:
    expires = credentials.c.expires_at
    return (
        select(partners.c.id, partners.c.sees_all)
        .join_from(credentials, partners)
        .where(credentials.c.id == bindparam("credential"))
        .where(or_(expires.is_(None), expires > bindparam("now", type_=BigInteger)))
    )


def _caller() -> Query:
    shared = select(func.max(grants.c.seq)).where(grants.c.partner_id == partners.c.id)
    of_all = select(func.max(own.c.seq)).scalar_subquery()
    newest = case((partners.c.sees_all, of_all), else_=shared.scalar_subquery())
    return _signed_in().add_columns(func.coalesce(newest, 0))


def _one(version: int) -> Query:
    bodies, partner = own_bodies[version], partners.c.id
    return (
        _signed_in()
        .add_columns(own.c.seq, granted(partner, own.c.seq), not_withheld(partner, own.c.seq))
        .add_columns(bodies.c.body)
        .outerjoin(own, own.c.id == bindparam("id"))
        .outerjoin(bodies, bodies.c.seq == own.c.seq)
    )
