"""Partners, and how we call them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, TypedDict

from sqlalchemy import func, select

from connector.store.repository import Repository, columns_for
from connector.store.schema import partners
from mapping.footprint import Version

EventSource = Literal["base", "handler"]
"""What our events give as their `source`: our base URL, or our `/2/events` or `/3/events`."""


class Bookmark(TypedDict):
    """Where a pull that ran out of time goes on."""

    version: Version
    link: str | None
    advanced: bool
    """Whether that pull got further than the one before it."""


@dataclass(frozen=True, slots=True)
class Partner:
    id: int
    name: str
    url: str | None
    auth_url: str | None
    client_id: str | None
    sealed_secret: str | None = field(repr=False)
    ca_pem: str | None = field(repr=False)
    version: Version | None
    """The one version to use, if not every version that it offers."""
    scope: str | None
    audience: str | None
    resource: str | None
    pulls: bool
    """False for a customer who takes events but has no footprints for us."""
    sees_all: bool
    revoked_at: datetime | None
    """Set from a revocation until new credentials are issued. Meanwhile it is sent no footprint."""
    removed_at: datetime | None
    pulled_at: datetime | None
    pull_succeeded_at: datetime | None
    """When the last complete pull began."""
    pull_error: str | None
    event_source: EventSource | None = None
    """None is the base."""
    page_size: int | None = None
    """The `limit` to ask its lists with, if not the client's own."""
    bookmark: Bookmark | None = field(default=None, repr=False)


_QUERY = select(*columns_for(Partner, partners))


class Partners(Repository):
    def enter(self, name: str, now: datetime) -> int:
        """The id of a new partner, or of a removed one that comes back under its name."""
        removed = select(partners.c.id, partners.c.name).where(partners.c.removed_at.is_not(None))
        for row in self._execute(removed).all():
            if row.name.casefold() == name.casefold():
                self.update(row.id, removed_at=None)
                return int(row.id)
        new = partners.insert().values(name=name, pulls=True, sees_all=False, added_at=now)
        return int(self._execute(new.returning(partners.c.id)).scalar_one())

    def update(self, partner_id: int, **values: Any) -> None:
        self._execute(partners.update().where(partners.c.id == partner_id).values(values))

    def get(self, partner_id: int) -> Partner:
        return Partner(*self._execute(_QUERY.where(partners.c.id == partner_id)).one())

    def named(self, name: str) -> Partner | None:
        """In any letter case, and a removed one too: what it sent stays under its name."""
        wanted = name.casefold()
        return next((p for p in self.all(removed=True) if p.name.casefold() == wanted), None)

    def all(self, *, removed: bool = False) -> list[Partner]:
        query = _QUERY if removed else _QUERY.where(partners.c.removed_at.is_(None))
        return [Partner(*row) for row in self._execute(query.order_by(func.lower(partners.c.name)))]
