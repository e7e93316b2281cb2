"""The order in which imports and pulls began, which no clock can be trusted with."""

from sqlalchemy import select

from connector.store.repository import Repository
from connector.store.schema import counters

_NAME = "runs"


class Runs(Repository):
    """A run takes its number before it reads its source, and stores it with what it read.

    What bears a higher number was read later, and is not overwritten.
    """

    def begin(self) -> int:
        """A number higher than any before it. It needs a writing transaction."""
        number = self.upcoming()
        self._upsert(counters, [{"name": _NAME, "value": number}], "value")
        return number

    def upcoming(self) -> int:
        """The number that `begin` would give, for a dry run."""
        last = self._execute(select(counters.c.value).where(counters.c.name == _NAME)).scalar()
        return (last or 0) + 1
