"""Single numbers about the whole store."""

from typing import Literal

from sqlalchemy import select

from connector.store.repository import Repository
from connector.store.schema import counters

Shelf = Literal["own", "received", "parts"]
"""Each counts the transactions that have written to its tables."""
SHELVES: dict[Shelf, set[str]] = {
    "own": {"own", "own_contents", "sources", "withdrawals"},
    "received": {"received", "received_states", "reviews"},
    "parts": {"parts"},
}
Name = Literal["runs", "noticed", "restored", "writings", "host", Shelf]
"""`noticed` is the last audit entry that was looked at for notices. `restored` is 1 or 0.
`writings` counts the destinations that were written. `host` is the Unix time of the running
host's last sign of life, and 1 once it has stopped."""


class Counters(Repository):
    def get(self, name: Name) -> int:
        return self._execute(select(counters.c.value).where(counters.c.name == name)).scalar() or 0

    def set(self, name: Name, value: int) -> None:
        self._upsert(counters, [{"name": name, "value": value}], "value")
