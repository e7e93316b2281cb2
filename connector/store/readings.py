"""Which revision of the reader each stored document was read by, and what it got wrong."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Table, exists, null, or_, select, true

from connector.store.encoding import decode_findings, encode_findings
from connector.store.repository import Repository
from connector.store.schema import (
    own,
    own_contents,
    partners,
    quarantine,
    received,
    received_states,
)
from mapping.findings import Finding
from mapping.record import READER_REVISION

Shelf = Literal["own", "received", "quarantine"]
_TABLES: dict[Shelf, Table] = {"own": own, "received": received, "quarantine": quarantine}


@dataclass(frozen=True, slots=True)
class Misread:
    """An active footprint that does not say what its document says."""

    id: str
    partner: str | None
    product: str
    findings: list[Finding]


class Readings(Repository):
    def any_stale(self) -> bool:
        stale = (exists().where(table.c.reader < READER_REVISION) for table in _TABLES.values())
        return bool(self._execute(select(or_(*stale))).scalar())

    def stale(self, shelf: Shelf, limit: int) -> list[tuple[int, str | None, int | None]]:
        """Of some that an older reader read: the key, the footprint's id and the partner's id."""
        table = _TABLES[shelf]
        [key] = table.primary_key
        named = table.c.footprint_id if table is quarantine else table.c.id
        query = select(key, named.label("named"), table.c.get("partner_id", null()))
        # In no order, since sorting all that is left would cost more than reading the batch.
        query = query.where(table.c.reader < READER_REVISION)
        return [(row[0], row[1], row[2]) for row in self._execute(query.limit(limit))]

    def claim(self, shelf: Shelf, keys: Iterable[int]) -> set[int]:
        """Marks them as read by this reader. Returns those that no other process has marked."""
        table = _TABLES[shelf]
        [key] = table.primary_key
        marked = table.update().where(key.in_(keys), table.c.reader < READER_REVISION)
        marked = marked.values(reader=READER_REVISION)
        if table is not quarantine:
            marked = marked.values(misread=False)
        return set(self._execute(marked.returning(key)).scalars())

    def flag(self, shelf: Literal["own", "received"], seq: int) -> None:
        table = _TABLES[shelf]
        self._execute(table.update().where(table.c.seq == seq).values(misread=True))

    def set_own_findings(self, seq: int, findings: Sequence[Finding]) -> None:
        contents = own_contents.update().where(own_contents.c.seq == seq)
        self._execute(contents.values(findings=encode_findings(findings)))

    def misread(self, limit: int) -> list[Misread]:
        """Up to that many of our own, and as many received ones."""
        ours = select(own.c.id, null(), own.c.product_name, own_contents.c.findings)
        theirs = (
            select(received.c.id, partners.c.name, received.c.product_name)
            .add_columns(received_states.c.findings)
            .select_from(received.join(received_states).join(partners))
            .where(received_states.c.state == received.c.state, received.c.superseded_by.is_(None))
        )
        return [
            Misread(row[0], row[1], row[2], decode_findings(row[3]))
            for table, query in ((own, ours.join_from(own, own_contents)), (received, theirs))
            for row in self._execute(
                query.filter(table.c.reader == READER_REVISION, table.c.misread == true())
                .where(table.c.status == "Active")
                .order_by(table.c.seq)
                .limit(limit)
            )
        ]
