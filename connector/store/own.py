"""The company's own footprints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import func, or_, select

from connector.store.column_types import microseconds
from connector.store.encoding import (
    decode_findings,
    decode_footprint,
    digest,
    encode_findings,
    encode_footprint,
)
from connector.store.repository import AnyRow, Query, Repository
from connector.store.schema import (
    KIN_TERMS,
    KIN_TIMES,
    kins,
    own,
    own_bodies,
    own_contents,
    own_terms,
    withdrawals,
)
from connector.store.summaries import Summary, is_link, summary_of, summary_values, term, term_rows
from mapping.findings import Finding
from mapping.footprint import Footprint, Version

PURGED = "Purged"
"""The status of a row whose contents were deleted. No list has it."""


@dataclass(slots=True, kw_only=True)
class Published:
    seq: int
    footprint: Footprint
    bodies: Mapping[Version, bytes]
    """As served. A version that cannot express the footprint is absent."""


@dataclass(slots=True, kw_only=True)
class OwnFootprint(Published):
    source_key: str
    """The id of the row or document that it came from, which its successors share."""
    source: str
    document: bytes
    findings: Sequence[Finding]
    stored_at: datetime


class OwnFootprints(Repository):
    def last_seq(self) -> int:
        return self._execute(select(func.max(own.c.seq))).scalar() or 0

    def add(self, entries: Sequence[OwnFootprint]) -> None:
        terms = [term_rows(entry.footprint, entry.seq) for entry in entries]
        rows = list(map(_with_kin, map(_columns, entries), terms))
        self._insert(own, rows)
        self._insert(own_contents, [_contents(entry) for entry in entries])
        self._insert(own_terms, [row for rows in terms for row in rows])
        firsts = {row["kin"]: row["seq"] for row in reversed(rows)}
        self._upsert(kins, [{"kin": kin, "seq": seq} for kin, seq in firsts.items()])
        self._write_bodies(entries)

    def rewrite(self, entries: Sequence[OwnFootprint]) -> None:
        """For a change of status, or a version that could not be written before."""
        rows = list(map(_columns, entries))
        self._upsert(own, rows, "status", "updated", "in_v2", "in_v3")
        self._upsert(own_contents, [_contents(entry) for entry in entries], "model", "findings")
        self._write_bodies(entries)

    def _write_bodies(self, entries: Sequence[OwnFootprint]) -> None:
        for version, table in own_bodies.items():
            rows = [
                {"seq": entry.seq, "body": body}
                for entry in entries
                for held, body in entry.bodies.items()
                if held == version
            ]
            self._upsert(table, rows, "body")

    def withdraw(self, seq: int, *, purged: bool) -> None:
        self._upsert(withdrawals, [{"seq": seq, "purged": purged}], "purged")

    def is_withdrawn(self, seq: int) -> bool:
        return bool(self._execute(select(withdrawals).filter_by(seq=seq)).first())

    def purged(self, footprint_id: str) -> int | None:
        """Its `seq`, if that whole id is one whose contents were deleted."""
        query = select(own.c.seq).filter_by(id=term(footprint_id.strip()), status=PURGED)
        return self._execute(query).scalar()

    def get(self, footprint_id: str) -> OwnFootprint | None:
        return self.by_ids([footprint_id]).get(footprint_id.lower())

    def by_ids(self, ids: Iterable[str]) -> dict[str, OwnFootprint]:
        rows = self._where_in(_WHOLE, own.c.id, map(str.lower, ids))
        return {row.id: _entry(row) for row in rows}

    def ids_starting(self, prefix: str, limit: int) -> list[str]:
        query = select(own.c.id).where(own.c.id.startswith(prefix.lower(), autoescape=True))
        return list(self._execute(query.limit(limit)).scalars())

    def product_ids_holding(self, texts: Iterable[str]) -> list[str]:
        """All product ids of the footprints in one of whose ids one of the texts stands."""
        holds = or_(*(own.c.product_ids.icontains(text, autoescape=True) for text in texts))
        found = self._execute(select(own.c.product_ids).where(holds).distinct()).scalars()
        return [urn for urns in found for urn in urns.split("\n")]

    def ids_of(self, seqs: Iterable[int]) -> dict[int, str]:
        rows = self._where_in(select(own.c.seq, own.c.id), own.c.seq, seqs)
        return {row.seq: row.id for row in rows}

    def successors(self, ids: Iterable[str]) -> list[tuple[str, str]]:
        """Pairs of one of these ids and a footprint that names it as preceding."""
        query = select(own_terms.c.value, own.c.id).join_from(own_terms, own)
        rows = self._where_in(query.where(is_link(own_terms)), own_terms.c.value, ids)
        return [(row.value, row.id) for row in rows]

    def active_twins(self, after: int, urns: Iterable[str]) -> list[tuple[str, str]]:
        """Pairs of an active footprint added after that `seq`, and an earlier active one that has
        the same place and period and one of these product ids in common.
        """
        terms = {term(urn) for urn in urns}
        having = select(own_terms.c.value, own_terms.c.seq).where(own_terms.c.kind == "product")
        seqs: dict[str, list[int]] = {}
        for value, seq in self._where_in(having, own_terms.c.value, terms):
            seqs.setdefault(value, []).append(seq)
        shared = [sorted(some) for some in seqs.values() if len(some) > 1]
        alike = ("status", "geography", "reference_start", "reference_end")
        query = select(own.c.seq, own.c.id, *(own.c[name] for name in alike))
        rows = {r.seq: r for r in self._where_in(query, own.c.seq, set().union(*shared))}
        pairs: dict[str, str] = {}
        for some in shared:
            first: dict[object, str] = {}
            for row in (rows[seq] for seq in some if rows[seq].status == "Active"):
                if (twin := first.setdefault(row[2:], row.id)) != row.id and row.seq > after:
                    pairs.setdefault(row.id, twin)
        return list(pairs.items())

    def footprints(self) -> Iterator[OwnFootprint]:
        return map(_entry, self._stream(_WHOLE, own.c.seq))

    def published(self, versions: Sequence[Version]) -> Iterator[Published]:
        """With the bodies of those versions. It reads far less than `footprints`."""
        query: Query = select(own_contents.c.seq, own_contents.c.model)
        for bodies in (own_bodies[version] for version in versions):
            query = query.add_columns(bodies.c.body)
            query = query.outerjoin(bodies, bodies.c.seq == own_contents.c.seq)
        for seq, model, *found in self._stream(query, own_contents.c.seq):
            held = {version: body for version, body in zip(versions, found, strict=True) if body}
            yield Published(seq=seq, footprint=decode_footprint(model), bodies=held)

    def summaries(self) -> Iterator[Summary]:
        for row in self._stream(select(own).where(own.c.status != PURGED), own.c.seq):
            yield summary_of(row, versions_in(row))

    def counts(self) -> dict[str, int]:
        """By status."""
        query = select(own.c.status, func.count()).group_by(own.c.status)
        query = query.where(own.c.status != PURGED)
        return dict(self._execute(query).all())


def product_terms(product_ids: str) -> set[str]:
    """The ids in the column of that name, in the form in which they are compared."""
    return set(map(term, product_ids.split("\n")))


def versions_in(row: AnyRow) -> list[Version]:
    held: dict[Version, bool] = {2: row.in_v2, 3: row.in_v3}
    return [version for version in held if held[version]]


_WHOLE: Query = (
    select(own.c.seq, own.c.id, own.c.stored_at, own.c.source_key)
    .add_columns(own_contents.c.source, own_contents.c.document)
    .add_columns(own_contents.c.model, own_contents.c.findings)
    .add_columns(own_bodies[2].c.body.label("v2"), own_bodies[3].c.body.label("v3"))
    .join_from(own, own_contents)
    .outerjoin(own_bodies[2], own_bodies[2].c.seq == own.c.seq)
    .outerjoin(own_bodies[3], own_bodies[3].c.seq == own.c.seq)
)


def _entry(row: AnyRow) -> OwnFootprint:
    bodies: dict[Version, bytes] = {2: row.v2, 3: row.v3}
    return OwnFootprint(
        seq=row.seq,
        footprint=decode_footprint(row.model),
        bodies={version: body for version, body in bodies.items() if body},
        source_key=row.source_key,
        source=row.source,
        document=row.document,
        findings=decode_findings(row.findings),
        stored_at=row.stored_at,
    )


def _columns(entry: OwnFootprint) -> dict[str, Any]:
    footprint = entry.footprint
    return summary_values(footprint) | {
        "seq": entry.seq,
        "source_key": entry.source_key,
        "stored_at": entry.stored_at,
        "created": footprint.created,
        "updated": footprint.updated,
        "reference_start": footprint.reference_start,
        "reference_end": footprint.reference_end,
        "in_v2": 2 in entry.bodies,
        "in_v3": 3 in entry.bodies,
    }


def _with_kin(row: dict[str, Any], terms: Iterable[dict[str, Any]]) -> dict[str, Any]:
    shared = sorted((it["kind"], it["value"]) for it in terms if it["kind"] in KIN_TERMS)
    likeness = repr((shared, [microseconds(row[name]) for name in KIN_TIMES])).encode()
    return row | {"kin": int.from_bytes(digest(likeness)[:8], signed=True)}


def _contents(entry: OwnFootprint) -> dict[str, Any]:
    return {
        "seq": entry.seq,
        "source": entry.source,
        "document": entry.document,
        "model": encode_footprint(entry.footprint),
        "findings": encode_findings(entry.findings),
    }
