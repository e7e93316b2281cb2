"""All that deletes accepted data. Each step is taken only when a person has asked for it."""

from datetime import datetime

from sqlalchemy import ColumnElement, Table, func, select

from connector.store import schema
from connector.store.audit import TRAFFIC
from connector.store.own import PURGED
from connector.store.repository import Repository
from connector.store.schema import audit, credentials, inbox, outbox, parts, quarantine, requests


class Erasing(Repository):
    def own(self, seq: int) -> None:
        """Its ids and names stay, so that its row is still known and the log still names it."""
        self._forget_memos()
        for table in (schema.own_contents, *schema.own_bodies.values()):
            self._execute(table.delete().where(table.c.seq == seq))
        row = schema.own.update().where(schema.own.c.seq == seq)
        self._execute(row.values(status=PURGED, per_unit=""))

    def sent_by(self, partner_id: int) -> int:
        """Returns the number of its footprints."""
        self._forget_memos()
        received = schema.received
        seqs = select(received.c.seq).where(received.c.partner_id == partner_id)
        for table in (schema.reviews, schema.received_terms, schema.received_states):
            self._execute(table.delete().where(table.c.seq.in_(seqs)))
        for table in (schema.received_files, quarantine, inbox):
            self._execute(table.delete().where(table.c.partner_id == partner_id))
        self._execute(parts.update().where(parts.c.partner_id == partner_id).values(footprint=None))
        return self._execute(received.delete().where(received.c.partner_id == partner_id)).rowcount

    def _forget_memos(self) -> None:
        """One may quote what is deleted."""
        self._execute(schema.memos.delete())

    def count_old(self, kind: str, before: datetime) -> int:
        table, condition = _old(before)[kind]
        return self._execute(select(func.count()).select_from(table).where(condition)).scalar_one()

    def old(self, kind: str, before: datetime, most: int) -> int:
        table, condition = _old(before)[kind]
        chosen = select(table.c.id).where(condition).limit(most)
        count = self._execute(table.delete().where(table.c.id.in_(chosen))).rowcount
        if count and table is requests:  # SQLite gives a number out again.
            gone = parts.c.request_id.not_in(select(requests.c.id))
            self._execute(parts.update().where(gone).values(request_id=None))
        return count


PRUNED = ("log", "outbox", "requests", "inbox", "quarantine", "credentials")
"""In an order that the foreign keys allow."""


def _old(before: datetime) -> dict[str, tuple[Table, ColumnElement[bool]]]:
    # The newest entry stays, so that SQLite never gives out an entry's number again.
    newest = select(func.max(audit.c.id)).scalar_subquery()
    routine = audit.c.action.in_((*TRAFFIC, "pruned"))
    finished = (outbox.c.state == "done") & (outbox.c.finished_at < before)
    needed = select(outbox.c.request_id).where(outbox.c.request_id.is_not(None), ~finished)
    return {
        "log": (audit, routine & (audit.c.at < before) & (audit.c.id < newest)),
        "outbox": (outbox, finished),
        "requests": (requests, (requests.c.answered_at < before) & requests.c.id.not_in(needed)),
        "inbox": (inbox, inbox.c.received_at < before),
        "quarantine": (quarantine, quarantine.c.cleared_at < before),
        "credentials": (credentials, credentials.c.expires_at < before),
    }
