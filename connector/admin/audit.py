"""Reading the audit log, and exporting it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import get_args

from connector.errors import UsageError
from connector.store import Transaction
from connector.store.audit import Action
from connector.store.repository import chunks
from connector.sync.lookup import own_or_purged
from connector.sync.partners import find_partner
from mapping import jsontext
from mapping.files.csv.writer import write_csv
from mapping.files.io.atomic import replacing

_ENDINGS = (".csv", ".json", ".jsonl")


@dataclass(frozen=True, slots=True)
class AuditRecord:
    at: datetime
    action: str
    partner: str | None
    detail: str
    footprints: list[str]
    user: str | None = None


def audit_records(
    db: Transaction,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    partner: str | None = None,
    actions: Sequence[str] = (),
    footprint: str | None = None,
    last: int | None = None,
) -> Iterator[AuditRecord]:
    """The oldest first, in bounded memory. With `footprint`, entries name that one alone."""
    for action in actions:
        if action not in get_args(Action):
            raise UsageError(f'"{action}" is not an action. Use {", ".join(get_args(Action))}.')
    names = {known.id: known.name for known in db.partners.all(removed=True)}
    seq = own_or_purged(db, footprint)[0] if footprint else None
    entries = db.audit.entries(
        since=since,
        until=until,
        partner_id=find_partner(db, partner, removed=True).id if partner else None,
        actions=actions,
        seq=seq,
        last=last,
    )

    def records() -> Iterator[AuditRecord]:
        for chunk in chunks(entries, 100):
            ids = db.own.ids_of([seq] if seq else {n for entry in chunk for n in entry.seqs})
            for at, action, partner_id, detail, seqs, _, user in chunk:
                named = [ids[number] for number in seqs if number in ids]
                yield AuditRecord(at, action, names.get(partner_id or 0), detail, named, user)

    return records()


def write_audit(records: Iterable[AuditRecord], path: Path | None) -> None:
    """By the path's ending, or as JSON to standard output. CSV has a row for each footprint."""
    ending = path.suffix.lower() if path else ".json"
    if ending not in _ENDINGS:
        raise UsageError(f"{path}: the name must end in one of {', '.join(_ENDINGS)}.")
    with replacing(path) as stream:
        if ending == ".csv":
            rows = (
                (r.at, r.action, r.partner, footprint, r.detail, r.user)
                for r in records
                for footprint in r.footprints or [""]
            )
            write_csv(
                stream,
                ["at", "action", "partner", "footprint", "detail", "user"],
                rows,
                marked=True,
            )
        elif ending == ".jsonl":
            for record in records:
                stream.write(jsontext.dumps(record) + b"\n")
        else:
            stream.write(b'{"entries": [')
            for index, record in enumerate(records):
                stream.write((b",\n  " if index else b"\n  ") + jsontext.dumps(record))
            stream.write(b"\n]}\n")
