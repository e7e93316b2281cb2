"""Step one of an import: fingerprint and render each record. It needs no store, on any core."""

import uuid
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, Self

from mapping.changes import fingerprint
from mapping.checking import check_footprint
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

    footprint: Footprint
    record: Record
    """With only its source, its headers and its first release's ids."""
    known: tuple[str, str] | None
    """The latest id and the fingerprint of the source that has its id."""

    @classmethod
    def of(cls, record: Record, footprint: Footprint, known: tuple[str, str] | None) -> Self:
        slim = Record(source=record.source, footprint=None, headers=record.headers)
        slim.ids_without_codes = record.ids_without_codes
        return cls(footprint, slim, known)


class Prepared(NamedTuple):
    fingerprint: str
    first_release: str | None
    edition: Edition | None


def prepare(settings: MappingSettings, now: datetime, task: Task | None) -> Prepared | None:
    """It renders ahead, so that other writers need not wait for that."""
    if task is None:
        return None
    footprint, record, known = task
    printed, codeless, edition = fingerprint(footprint), record.ids_without_codes, None
    first_release = fingerprint(replace(footprint, product_ids=codeless)) if codeless else None
    if known is None or known[1] != printed:
        edition = edition_of(footprint, record, known[0] if known else None, settings, now)
    return Prepared(printed, first_release, edition)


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
