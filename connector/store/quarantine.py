"""Partners' footprints that cannot be used, with their bytes and the reasons."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Final, Literal

from sqlalchemy import ColumnElement, func, select

from connector.store.encoding import decode_findings, digest, encode_findings
from connector.store.repository import Repository, chunks, columns_for
from connector.store.schema import partners, quarantine
from mapping.findings import Finding
from mapping.footprint import Version
from mapping.record import READER_REVISION

FROM_A_FILE: Final = 0
"""In place of a PACT version, for what came in a file. No pull can mend that."""
_OPEN = quarantine.c.cleared_at.is_(None)


@dataclass(slots=True)
class Quarantined:
    id: int
    partner: str
    footprint_id: str | None
    version: Version | Literal[0]
    stored_at: datetime
    cleared_at: datetime | None
    """When the partner mended it, or stopped listing it."""
    digest: bytes
    document: bytes
    findings: list[Finding]


class Quarantine(Repository):
    def add(
        self,
        partner_id: int,
        footprint_id: str | None,
        version: Version | Literal[0],
        document: bytes,
        findings: Iterable[Finding],
        now: datetime,
    ) -> None:
        """A host's document takes the place of the one before it with that id and version."""
        key = {"partner_id": partner_id, "digest": digest(document)}
        held = self._execute(select(quarantine.c.cleared_at).filter_by(**key)).first()
        if held:
            if held.cleared_at:
                self._execute(quarantine.update().filter_by(**key).values(cleared_at=None))
            return
        subject = {"partner_id": partner_id, "footprint_id": footprint_id, "version": version}
        values = key | {"document": document, "findings": encode_findings(findings)}
        newest = select(func.max(quarantine.c.id)).filter_by(**subject)
        if footprint_id and version != FROM_A_FILE and (number := self._execute(newest).scalar()):
            row = quarantine.update().where(quarantine.c.id == number)
            self._execute(row.values(**values, cleared_at=None, reader=READER_REVISION))
        else:
            self._insert(quarantine, [subject | values | {"stored_at": now}])

    def set_findings(self, number: int, findings: Iterable[Finding]) -> None:
        held = quarantine.update().where(quarantine.c.id == number)
        self._execute(held.values(findings=encode_findings(findings)))

    def digests(self, partner_id: int) -> dict[bytes, tuple[str | None, int]]:
        """The footprint id and version of each of the partner's open entries."""
        query = select(quarantine.c.digest, quarantine.c.footprint_id, quarantine.c.version)
        rows = self._execute(query.where(_OPEN, quarantine.c.partner_id == partner_id))
        return {row.digest: (row.footprint_id, row.version) for row in rows}

    def clear(self, partner_id: int, digests: Iterable[bytes], now: datetime) -> None:
        theirs = quarantine.update().where(quarantine.c.partner_id == partner_id)
        for chunk in chunks(digests):
            self._execute(theirs.where(quarantine.c.digest.in_(chunk)).values(cleared_at=now))

    def open(self, limit: int | None = None) -> list[Quarantined]:
        return self._entries(_OPEN, limit)

    def get(self, number: int) -> Quarantined | None:
        return next(iter(self._entries(quarantine.c.id == number)), None)

    def counts(self) -> dict[int, int]:
        """Of open entries, by partner id."""
        query = select(quarantine.c.partner_id, func.count()).where(_OPEN)
        return dict(self._execute(query.group_by(quarantine.c.partner_id)).all())

    def _entries(self, wanted: ColumnElement[bool], limit: int | None = None) -> list[Quarantined]:
        query = select(*columns_for(Quarantined, quarantine, partner=partners.c.name))
        query = query.join_from(quarantine, partners).where(wanted)
        rows = self._execute(query.order_by(quarantine.c.id.desc()).limit(limit))
        return [
            Quarantined(**{**r._mapping, "findings": decode_findings(r.findings)}) for r in rows
        ]
