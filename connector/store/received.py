"""Footprints that partners sent, keyed by partner and id. Every state of each is kept."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from sys import intern
from typing import Any, NamedTuple, Self

from sqlalchemy import and_, bindparam, func, select

from connector.store.encoding import (
    decode_findings,
    decode_footprint,
    digest,
    encode_findings,
    encode_footprint,
)
from connector.store.repository import AnyRow, Query, Repository, chunks
from connector.store.schema import (
    partners,
    received,
    received_files,
    received_states,
    received_terms,
)
from connector.store.summaries import (
    Summary,
    is_link,
    received_summary,
    summary_values,
    term,
    term_rows,
)
from mapping.findings import Finding
from mapping.footprint import Footprint, Version
from mapping.record import READER_REVISION

_states = received_states


@dataclass(slots=True, kw_only=True)
class ReceivedFootprint:
    seq: int
    partner: str
    footprint: Footprint
    """With the status that the partner gave it. See `standing`."""
    version: Version
    """The version of PACT that it came in."""
    state: int
    """Counts from 1, each time that the partner gives something else under this id."""
    document: bytes
    findings: Sequence[Finding]
    stored_at: datetime
    fetched_at: datetime
    listed: bool | None
    """Whether the partner's last complete list had it. None if no list ever did."""
    run: int = 0
    """The number of the run that fetched it."""
    superseded_by: str | None = None

    @property
    def standing(self) -> Footprint:
        """As it counts everywhere but in PACT's own formats: deprecated if it is superseded."""
        footprint = self.footprint
        return replace(footprint, status="Deprecated") if self.superseded_by else footprint


class Known(bytes):
    """Enough to recognise a document without parsing it. A pull holds one for each footprint."""

    __slots__ = ()

    @classmethod
    def of(cls, version: Version, revision: int, digest: bytes) -> Self:
        return cls(bytes([version]) + revision.to_bytes(8) + digest)

    @property
    def version(self) -> int:
        return self[0]

    @property
    def revision(self) -> int:
        return int.from_bytes(self[1:9])

    @property
    def digest(self) -> bytes:
        return self[9:]


class Products(NamedTuple):
    """A footprint, as far as a part is matched by it."""

    seq: int
    id: str
    product_ids: list[str]
    active: bool
    superseded_by: str | None


_SUMMARIES = select(received, partners.c.name).join_from(received, partners)


class ReceivedFootprints(Repository):
    def last_seq(self) -> int:
        return self._execute(select(func.max(received.c.seq))).scalar() or 0

    def known(self, partner_id: int) -> Iterator[tuple[str, Known, bool | None]]:
        """Each id, its state, and whether it is listed."""
        names = ("seq", "id", "version", "revision", "digest", "listed")
        query = _of(select(*(received.c[name] for name in names)), partner_id)
        for _, key, *state, listed in self._stream(query, received.c.seq, 5000):
            yield intern(key), Known.of(*state), listed

    def save(self, partner_id: int, entries: Sequence[ReceivedFootprint]) -> None:
        """Adds each as the current state of its footprint."""
        rows = [
            summary_values(entry.footprint)
            | {
                "seq": entry.seq,
                "partner_id": partner_id,
                "version": entry.version,
                "revision": entry.footprint.version or 0,
                "state": entry.state,
                "digest": digest(entry.document),
                "stored_at": entry.stored_at,
                "fetched_at": entry.fetched_at,
                "listed": entry.listed,
                "run": entry.run,
                "reader": READER_REVISION,
                "misread": False,
            }
            for entry in entries
        ]
        if not rows:
            return
        self._upsert(received, rows, *(rows[0].keys() - {"seq", "id", "partner_id"}))
        self._insert(_states, [_state(entry) for entry in entries])
        links = [row for e in entries for row in term_rows(e.footprint, e.seq, received=True)]
        self._upsert(received_terms, links)

    def refresh(self, entry: ReceivedFootprint) -> None:
        """Rewrites what was made of a state's document, where no value of it differs."""
        self._upsert(_states, [_state(entry)], "model", "findings")

    def supersede(self, successors: Mapping[int, str]) -> None:
        """By `seq`: the id of the footprint that replaces it."""
        if successors:
            self._execute(
                received.update().where(received.c.seq == bindparam("key")),
                [{"key": seq, "superseded_by": later} for seq, later in successors.items()],
            )

    def superseded(self, partner_id: int) -> dict[str, str]:
        """By id, the successor of each that has one."""
        query = select(received.c.id, received.c.superseded_by)
        query = _of(query, partner_id).where(received.c.superseded_by.is_not(None))
        return {row.id: row.superseded_by for row in self._execute(query)}

    def recognise(self, documents: dict[int, bytes]) -> None:
        """By `seq`: other bytes for what is stored already, to be passed over next time."""
        if documents:
            self._execute(
                received.update().where(received.c.seq == bindparam("key")),
                [{"key": seq, "digest": digest(text)} for seq, text in documents.items()],
            )

    def mark_listed(self, partner_id: int, ids: Iterable[str], listed: bool) -> None:
        theirs = received.update().where(received.c.partner_id == partner_id)
        for chunk in chunks(ids):
            self._execute(theirs.where(received.c.id.in_(chunk)).values(listed=listed))

    def by_ids(self, partner_id: int, ids: Iterable[str]) -> dict[str, ReceivedFootprint]:
        # By id alone, which is far more selective than the partner.
        rows = self._where_in(_CURRENT, received.c.id, map(str.lower, ids))
        return {row.id: _entry(row) for row in rows if row.partner_id == partner_id}

    def by_seqs(self, seqs: Iterable[int]) -> dict[int, ReceivedFootprint]:
        return {row.seq: _entry(row) for row in self._where_in(_CURRENT, received.c.seq, seqs)}

    def of_products(self, partner_id: int, urns: Iterable[str]) -> dict[str, list[int]]:
        """By the `term` of a product id, the `seq` of each of the partner's footprints with it."""
        query = select(received_terms.c.value, received.c.seq, received.c.partner_id)
        query = query.join_from(received_terms, received).where(received_terms.c.kind == "product")
        found: dict[str, list[int]] = {}
        for row in self._where_in(query, received_terms.c.value, set(map(term, urns))):
            if row.partner_id == partner_id:
                found.setdefault(row.value, []).append(row.seq)
        return found

    def keep_file(
        self, partner_id: int, name: str, content: bytes, reading: str, now: datetime
    ) -> None:
        """`reading` stands for the settings and the release that it was read with."""
        row = {"partner_id": partner_id, "digest": digest(content), "name": name}
        more = {"content": content, "reading": reading, "stored_at": now}
        self._upsert(received_files, [row | more], "reading")

    def reading_of(self, partner_id: int, content: bytes) -> str | None:
        """None for a file that the partner has not sent before."""
        query = select(received_files.c.reading).filter_by(partner_id=partner_id)
        return self._execute(query.filter_by(digest=digest(content))).scalar()

    def files(self, partner_id: int) -> Iterator[tuple[str, bytes]]:
        query = select(received_files.c.name, received_files.c.content)
        query = query.filter_by(partner_id=partner_id).order_by(received_files.c.stored_at)
        return ((row.name, row.content) for row in self._execute(query))

    def ids_starting(self, prefix: str, limit: int) -> list[tuple[int, str]]:
        """Pairs of partner id and footprint id."""
        starts = received.c.id.startswith(prefix.lower(), autoescape=True)
        query = select(received.c.partner_id, received.c.id).where(starts).limit(limit)
        return [(row.partner_id, row.id) for row in self._execute(query)]

    def states(self, seq: int) -> list[ReceivedFootprint]:
        """The oldest first."""
        query = _ALL_STATES.where(received.c.seq == seq).order_by(_states.c.state)
        return list(map(_entry, self._execute(query)))

    def successors(self, partner_id: int, ids: Iterable[str]) -> list[tuple[str, str]]:
        """Pairs of one of these ids and a footprint of the partner that names it as preceding."""
        query = select(received_terms.c.value, received.c.id, received.c.partner_id)
        query = query.join_from(received_terms, received).where(is_link(received_terms))
        rows = self._where_in(query, received_terms.c.value, ids)
        return [(row.value, row.id) for row in rows if row.partner_id == partner_id]

    def footprints(self, partner_id: int | None = None) -> Iterator[ReceivedFootprint]:
        """The current states, deprecated ones included."""
        return map(_entry, self._stream(_of(_CURRENT, partner_id), received.c.seq))

    def summaries(self, partner_id: int | None = None) -> Iterator[Summary]:
        for row in self._stream(_of(_SUMMARIES, partner_id), received.c.seq):
            yield received_summary(row, row.name)

    def products(self, partner_id: int) -> Iterator[Products]:
        """Far quicker than `summaries`."""
        c = received.c
        query = select(c.seq, c.id, c.product_ids, c.status, c.superseded_by)
        for seq, key, urns, status, later in self._stream(_of(query, partner_id), c.seq, 5000):
            yield Products(seq, key, urns.split("\n"), status == "Active" and not later, later)

    def summaries_of(self, seqs: Iterable[int]) -> dict[int, Summary]:
        rows = self._where_in(_SUMMARIES, received.c.seq, seqs)
        return {row.seq: received_summary(row, row.name) for row in rows}

    def ids(self) -> Iterator[tuple[str, str]]:
        """Pairs of partner name and footprint id."""
        query = select(received.c.seq, partners.c.name, received.c.id).join_from(received, partners)
        return ((row.name, row.id) for row in self._stream(query, received.c.seq))

    def counts(self) -> dict[int, int]:
        """By partner id."""
        query = select(received.c.partner_id, func.count()).group_by(received.c.partner_id)
        return dict(self._execute(query).all())


def _of(query: Query, partner_id: int | None) -> Query:
    return query if partner_id is None else query.where(received.c.partner_id == partner_id)


def _whole(*conditions: Any) -> Query:
    return (
        select(received.c.seq, received.c.id, received.c.partner_id, partners.c.name)
        .add_columns(received.c.fetched_at, received.c.listed)
        .add_columns(received.c.run, received.c.superseded_by)
        .add_columns(*(column for column in _states.c if column.name != "seq"))
        .join_from(received, _states, and_(_states.c.seq == received.c.seq, *conditions))
        .join(partners, partners.c.id == received.c.partner_id)
    )


_ALL_STATES = _whole()
_CURRENT = _whole(_states.c.state == received.c.state)


def _entry(row: AnyRow) -> ReceivedFootprint:
    return ReceivedFootprint(
        seq=row.seq,
        partner=row.name,
        footprint=decode_footprint(row.model),
        version=row.version,
        state=row.state,
        document=row.document,
        findings=decode_findings(row.findings),
        stored_at=row.stored_at,
        fetched_at=row.fetched_at,
        listed=row.listed,
        run=row.run,
        superseded_by=row.superseded_by,
    )


def _state(entry: ReceivedFootprint) -> dict[str, Any]:
    return {
        "seq": entry.seq,
        "state": entry.state,
        "version": entry.version,
        "stored_at": entry.stored_at,
        "document": entry.document,
        "model": encode_footprint(entry.footprint),
        "findings": encode_findings(entry.findings),
    }
