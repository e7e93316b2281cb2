"""Every event that a partner sent, as it came."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from connector.store.repository import Repository, columns_for
from connector.store.schema import inbox, partners
from mapping.pact.events import Event


@dataclass(frozen=True, slots=True)
class InboxEvent:
    partner: str
    event_id: str
    kind: str
    received_at: datetime
    warning: str | None


class Inbox(Repository):
    def digests(self, partner_id: int, event_id: str) -> set[bytes]:
        """Of what the partner has sent under this id."""
        query = select(inbox.c.digest).filter_by(partner_id=partner_id, event_id=event_id)
        return set(self._execute(query).scalars())

    def add(
        self,
        partner_id: int,
        event: Event,
        digest: bytes,
        body: bytes,
        now: datetime,
        warning: str | None,
    ) -> None:
        row = {"partner_id": partner_id, "event_id": event.id, "digest": digest, "body": body}
        more = {"kind": event.kind.value, "version": event.version, "warning": warning}
        self._insert(inbox, [row | more | {"received_at": now}])

    def latest(self, limit: int, *, warned_since: datetime | None = None) -> list[InboxEvent]:
        query = select(*columns_for(InboxEvent, inbox, partner=partners.c.name))
        query = query.join_from(inbox, partners).order_by(inbox.c.id.desc()).limit(limit)
        if warned_since:
            query = query.where(inbox.c.warning.is_not(None), inbox.c.received_at >= warned_since)
        return [InboxEvent(*row) for row in self._execute(query)]
