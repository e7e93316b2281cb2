"""A copy of the Dataverse rows that footprints use, with the delta links that it is current to."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import BigInteger, Column, ColumnElement, LargeBinary, Table, Text, select

from connector.store.repository import Repository, chunks
from connector.store.schema import metadata

positions = Table(
    "dataverse_positions",
    metadata,
    Column("organization", Text, primary_key=True),
    Column("entity", Text, primary_key=True),
    Column("generation", BigInteger, nullable=False),
    Column("query", Text, nullable=False),
    Column("link", Text),
)
rows = Table(
    "dataverse_rows",
    metadata,
    Column("organization", Text, primary_key=True),
    Column("entity", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    # Null for a row that was deleted, until that has had its effect.
    Column("cells", LargeBinary),
)
created = Table("dataverse_created", metadata, Column("key", Text, primary_key=True))
secrets = Table(
    "dataverse_secrets",
    metadata,
    Column("client_id", Text, primary_key=True),
    Column("sealed_secret", Text, nullable=False),
)


class Position(NamedTuple):
    generation: int = 0
    """Counts the saves, so that a slow run cannot put older rows over a quicker run's."""
    query: str = ""
    link: str | None = None


class DataverseCopy(Repository):
    def position(self, organization: str, entity: str) -> Position:
        query = select(*(positions.c[name] for name in Position._fields))
        found = self._execute(query.where(_of(positions, organization, entity))).first()
        return Position(*found) if found else Position()

    def save(
        self,
        organization: str,
        entity: str,
        position: Position,
        changed: Mapping[str, bytes],
        deleted: Iterable[str],
    ) -> None:
        place = {"organization": organization, "entity": entity}
        for chunk in chunks(changed.items()):
            self._upsert(rows, [place | {"key": k, "cells": cells} for k, cells in chunk], "cells")
        emptied = rows.update().where(_of(rows, organization, entity)).values(cells=None)
        for keys in chunks(deleted):
            self._execute(emptied.where(rows.c.key.in_(keys)))
        self._upsert(positions, [place | position._asdict()], *Position._fields)

    def rows(self, organization: str, entity: str) -> dict[str, bytes]:
        query = select(rows.c.key, rows.c.cells).where(_of(rows, organization, entity))
        found = self._execute(query.where(rows.c.cells.is_not(None)).order_by(rows.c.key))
        return {row.key: row.cells for row in found}

    def keys(self, organization: str, entity: str, *, deleted: bool = False) -> set[str]:
        state = rows.c.cells.is_(None) if deleted else rows.c.cells.is_not(None)
        query = select(rows.c.key).where(_of(rows, organization, entity), state)
        return set(self._execute(query).scalars())

    def forget_deleted(self, organization: str, entity: str, keys: Iterable[str]) -> None:
        gone = rows.delete().where(_of(rows, organization, entity), rows.c.cells.is_(None))
        for chunk in chunks(keys):
            self._execute(gone.where(rows.c.key.in_(chunk)))

    def created(self) -> set[str]:
        """The keys of suppliers' footprints, in any environment, since environments get copied."""
        return set(self._execute(select(created.c.key)).scalars())

    def add_created(self, keys: Iterable[str]) -> None:
        self._upsert(created, [{"key": key} for key in keys])

    def sealed_secret(self, client_id: str) -> str | None:
        query = select(secrets.c.sealed_secret).where(secrets.c.client_id == client_id)
        return self._execute(query).scalar()

    def set_sealed_secret(self, client_id: str, sealed: str) -> None:
        self._upsert(secrets, [{"client_id": client_id, "sealed_secret": sealed}], "sealed_secret")


def _of(table: Table, organization: str, entity: str) -> ColumnElement[bool]:
    return (table.c.organization == organization) & (table.c.entity == entity)
