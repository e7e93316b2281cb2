"""Step one of an import: read, fingerprint and render each record, on any core."""

import uuid
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, Self

from mapping.changes import fingerprint
from mapping.checking import check_footprint
from mapping.documents import Unread, as_record
from mapping.findings import Finding
from mapping.footprint import Footprint, Version
from mapping.record import Record
from mapping.settings import MappingSettings


class Edition(NamedTuple):
    """A footprint as it would be published. With no bodies, neither version can express it."""

    changes: dict[str, Any]
    """Where it differs from the record's footprint, by field."""
    bodies: dict[Version, bytes]
    findings: list[Finding]
    """Beyond the record's."""
    replaces: str | None


class Task(NamedTuple):
    """What another process needs of a record."""

    item: Record | Unread
    known: tuple[str, str] | None
    """The latest id and the fingerprint of the source that has its id."""

    @classmethod
    def of(cls, item: Record | Unread, known: tuple[str, str] | None) -> Self:
        if isinstance(item, Record):
            item = Record(
                source=item.source,
                footprint=item.footprint,
                headers=item.headers,
                ids_without_codes=item.ids_without_codes,
            )
        return cls(item, known)


class Prepared(NamedTuple):
    fingerprint: str
    first_release: str | None
    edition: Edition | None


def prepare(
    settings: MappingSettings, now: datetime, task: Task
) -> tuple[Record | None, Prepared | None]:
    """It renders ahead, so that other writers need not wait for that.

    The record comes back only if it was read here, and without its document.
    """
    record, known = as_record(task.item), task.known
    read = None if record is task.item else record
    record.document = b""
    if not (footprint := record.footprint):
        return read, None
    printed, codeless, edition = fingerprint(footprint), record.ids_without_codes, None
    first_release = fingerprint(replace(footprint, product_ids=codeless)) if codeless else None
    if known is None or known[1] != printed:
        edition = edition_of(footprint, record, known[0] if known else None, settings, now)
    return read, Prepared(printed, first_release, edition)


def edition_of(
    footprint: Footprint,
    record: Record,
    replaces: str | None,
    settings: MappingSettings,
    now: datetime,
    *,
    id_is_taken: bool = False,
) -> Edition:
    """A row's first footprint takes the row's id, unless another row has that."""
    now = now.replace(microsecond=0)
    changes: dict[str, Any] = {}
    if replaces:
        others = (other for other in footprint.preceding_ids or () if other != replaces)
        changes = {
            "id": str(uuid.uuid4()),
            "preceding_ids": (replaces, *others),
            "created": now,
            "updated": None,
            "version": None if footprint.follows == 3 else 0,
        }
    elif id_is_taken or not footprint.created:
        key = str(uuid.uuid4()) if id_is_taken else footprint.id
        changes = {"id": key, "created": footprint.created or now}
    footprint = replace(footprint, **changes) if changes else footprint
    bodies, found = check_footprint(footprint, record, settings)
    return Edition(changes, bodies, found, replaces)
