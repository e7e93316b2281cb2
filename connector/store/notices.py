"""What people are to be told, and who has been."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from datetime import datetime

from sqlalchemy import select

from connector.store.repository import Repository, chunks, columns_for
from connector.store.schema import notices


@dataclass(slots=True)
class Notice:
    key: str
    text: str
    since: datetime
    ending: str | None = None
    """What to say once it is over."""
    standing: bool = False
    """It is kept for as long as it holds, so that it is not told again."""
    told: list[str] = field(default_factory=list)
    """The digests of the addresses that have had it."""
    claimed_at: datetime | None = None
    """When a process began to send it."""


class Notices(Repository):
    def all(self) -> dict[str, Notice]:
        query = select(*columns_for(Notice, notices)).order_by(notices.c.since, notices.c.key)
        return {row.key: Notice(*row) for row in self._execute(query)}

    def save(self, entries: Iterable[Notice]) -> None:
        rows = [asdict(entry) for entry in entries]
        self._upsert(notices, rows, "text", "standing", "told", "claimed_at")

    def remove(self, keys: Iterable[str]) -> None:
        for chunk in chunks(keys):
            self._execute(notices.delete().where(notices.c.key.in_(chunk)))
