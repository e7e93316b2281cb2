"""Single numbers about the whole store."""

from typing import Literal

from sqlalchemy import select

from connector.store.repository import Repository
from connector.store.schema import counters

Name = Literal["runs", "noticed", "restored"]
"""`noticed` is the last audit entry that was looked at for notices. `restored` is 1 or 0."""


class Counters(Repository):
    def get(self, name: Name) -> int:
        return self._execute(select(counters.c.value).where(counters.c.name == name)).scalar() or 0

    def set(self, name: Name, value: int) -> None:
        self._upsert(counters, [{"name": name, "value": value}], "value")
