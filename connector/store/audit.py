"""Who was given which footprints, who failed to sign in, and what was changed."""

import getpass
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Literal, NamedTuple

import msgspec
from sqlalchemy import JSON, BigInteger, Text, bindparam, cast, func, select, true

from connector.store.repository import Repository
from connector.store.schema import audit, fetches, partners

Action = Literal[
    "served",
    "answered",
    "announced",
    "sign-in-failed",
    "partner-added",
    "partner-changed",
    "partner-removed",
    "credentials-issued",
    "credentials-revoked",
    "shared",
    "unshared",
    "figure-changed",
    "altered",
    "reread",
    "misread",
    "file-received",
    "flagged",
    "accepted",
    "rejected",
    "part-linked",
    "withdrawn",
    "purged",
    "pruned",
    "restored",
    "certificate-renewed",
]
TRAFFIC = ("served", "answered", "announced", "sign-in-failed")
"""What partners' calls and our own add by themselves, day after day."""
_GIVEN = ("served", "answered")


class AuditEntry(NamedTuple):
    at: datetime
    action: Action
    partner_id: int | None
    detail: str
    seqs: Sequence[int] = ()
    """Of the own footprints that it is about."""
    subject: str | None = None
    """The id of the received footprint that it is about."""
    made_by: str | None = None
    """Filled in as it is stored."""


@dataclass(frozen=True, slots=True)
class Fetch:
    partner: str
    first_at: datetime
    last_at: datetime


class Audit(Repository):
    def add(self, *entries: AuditEntry) -> None:
        rows = [
            {
                "at": entry.at,
                "action": entry.action,
                "partner_id": entry.partner_id,
                "detail": entry.detail,
                "subject": entry.subject,
                "made_by": None if entry.action in TRAFFIC else _user(),
                "footprints": f",{_array(entry.seqs)[1:-1]}," if entry.seqs else None,
            }
            for entry in entries
        ]
        self._insert(audit, rows)
        self._note_fetches(entry for entry in entries if entry.action in _GIVEN and entry.seqs)

    def _note_fetches(self, entries: Iterable[AuditEntry]) -> None:
        """To the second, and unpacked by the database, since a row for each would slow the host."""
        given: dict[tuple[int | None, datetime], set[int]] = {}
        for entry in entries:
            second = entry.at.replace(microsecond=0)
            given.setdefault((entry.partner_id, second), set()).update(entry.seqs)
        if not given:
            return
        listed = bindparam("seqs", type_=Text)
        if self._dialect == "sqlite":
            unpacked = func.json_each(listed).table_valued("value")
        else:
            unpacked = func.json_array_elements_text(cast(listed, JSON)).table_valued("value")
        rows = select(
            cast(unpacked.c.value, BigInteger),
            bindparam("partner", type_=BigInteger),
            bindparam("first", type_=fetches.c.first_at.type),
            bindparam("last", type_=fetches.c.last_at.type),
        ).where(true())  # Without a WHERE, SQLite takes the ON of ON CONFLICT for a join's.
        statement = self._insert_with_conflicts(fetches).from_select(list(fetches.c), rows)
        self._execute(
            statement.on_conflict_do_update(
                index_elements=list(fetches.primary_key),
                set_={"last_at": statement.excluded.last_at},
                where=statement.excluded.last_at > fetches.c.last_at,
            ),
            [
                {"seqs": _array(seqs), "partner": partner, "first": at, "last": at}
                for (partner, at), seqs in given.items()
            ],
        )

    def entries(
        self,
        *,
        since: datetime | None = None,
        until: datetime | None = None,
        partner_id: int | None = None,
        actions: Collection[str] = (),
        seq: int | None = None,
        last: int | None = None,
        after: int = 0,
    ) -> Iterator[AuditEntry]:
        """The oldest first. With `last`, only that many of the newest.

        `after` is a number that `newest` gave.
        """
        query = select(audit).where(audit.c.id > after)
        if since:
            query = query.where(audit.c.at >= since)
        if until:
            query = query.where(audit.c.at < until)
        if partner_id:
            query = query.where(audit.c.partner_id == partner_id)
        if actions:
            query = query.where(audit.c.action.in_(actions))
        if seq:
            query = query.where(audit.c.footprints.contains(f",{seq},"))
        if last:
            newest = query.with_only_columns(audit.c.id).order_by(audit.c.id.desc())
            first = self._execute(newest.offset(last - 1).limit(1)).scalar()
            query = query.where(audit.c.id >= (first or 0))
        for row in self._stream(query, audit.c.id):
            seqs = [int(text) for text in (row.footprints or "").split(",") if text]
            yield AuditEntry(
                row.at, row.action, row.partner_id, row.detail, seqs, row.subject, row.made_by
            )

    def newest(self) -> int:
        return self._execute(select(func.max(audit.c.id))).scalar() or 0

    def fetches(self, seq: int) -> list[Fetch]:
        query = select(partners.c.name, fetches.c.first_at, fetches.c.last_at)
        query = query.join_from(fetches, partners).where(fetches.c.seq == seq)
        return [Fetch(*row) for row in self._execute(query.order_by(partners.c.name))]


def _array(seqs: Collection[int]) -> str:
    return msgspec.json.encode(seqs).decode()


@cache
def _user() -> str | None:
    try:
        name = getpass.getuser()
    except (KeyError, OSError, ImportError):  # A container's user may have no name.
        return None
    behind = os.environ.get("SUDO_USER")
    return f"{behind} as {name}" if behind and behind != name else name
