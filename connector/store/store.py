"""The store as its callers see it: transactions, with a group of queries for each subject."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from sqlalchemy import Connection, event

from connector.store.audit import Audit
from connector.store.catalogue import Catalogue
from connector.store.counters import SHELVES, Counters, Shelf
from connector.store.credentials import Credentials
from connector.store.database import Database
from connector.store.dataverse import DataverseCopy
from connector.store.erasing import Erasing
from connector.store.inbox import Inbox
from connector.store.memos import Memos
from connector.store.notices import Notices
from connector.store.outbox import Outbox
from connector.store.own import OwnFootprints
from connector.store.partners import Partners
from connector.store.parts import Parts
from connector.store.quarantine import Quarantine
from connector.store.readings import Readings
from connector.store.received import ReceivedFootprints
from connector.store.requests import Requests
from connector.store.reviews import Reviews
from connector.store.runs import Runs
from connector.store.shares import Shares
from connector.store.sources import Sources
from connector.store.upgrade import upgrade


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self.changed: set[Shelf] = set()
        """Known once it has ended."""
        self.runs = Runs(connection)
        self.counters = Counters(connection)
        self.memos = Memos(connection)
        self.notices = Notices(connection)
        self.erasing = Erasing(connection)
        self.own = OwnFootprints(connection)
        self.sources = Sources(connection)
        self.received = ReceivedFootprints(connection)
        self.reviews = Reviews(connection)
        self.parts = Parts(connection)
        self.quarantine = Quarantine(connection)
        self.readings = Readings(connection)
        self.partners = Partners(connection)
        self.credentials = Credentials(connection)
        self.shares = Shares(connection)
        self.inbox = Inbox(connection)
        self.requests = Requests(connection)
        self.outbox = Outbox(connection)
        self.audit = Audit(connection)
        self.catalogue = Catalogue(connection)
        self.dataverse = DataverseCopy(connection)


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database

    @classmethod
    def open(cls, url: str, folder: Path, *, create: bool = False) -> Self:
        """Migrates an older database. A relative SQLite path starts at `folder`."""
        store = cls(Database(url, folder))
        try:
            upgrade(store.database, create=create)
        except BaseException:
            store.close()
            raise
        return store

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        with self.database.reading() as connection:
            yield Transaction(connection)

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """Commits at the end of the block. Other writers wait, so make no network call in it."""
        with self.database.writing() as connection:
            written = _tables_written(connection)
            yield (db := Transaction(connection))
            db.changed = {shelf for shelf, tables in SHELVES.items() if tables & written}
            for shelf in db.changed:
                db.counters.set(shelf, db.counters.get(shelf) + 1)

    @contextmanager
    def trying(self) -> Iterator[Transaction]:
        """Like `writing`, but everything is undone at the end of the block."""
        with self.database.writing() as connection:
            yield Transaction(connection)
            connection.rollback()

    def close(self) -> None:
        self.database.engine.dispose()


def _tables_written(connection: Connection) -> set[str]:
    """It fills as the statements run, so that no new query can forget to say what it changes."""
    names: set[str] = set()

    def note(_: Connection, statement: Any, *__: object) -> None:
        if getattr(statement, "is_dml", False):
            names.add(statement.table.name)

    event.listen(connection, "before_execute", note)
    return names
