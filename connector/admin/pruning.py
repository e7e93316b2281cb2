"""Deleting finished events and old entries of the log."""

from datetime import datetime

from connector.home import Home
from connector.store.audit import AuditEntry
from connector.store.erasing import PRUNED

_AT_ONCE = 2000
"""Other writers wait for each step."""


def prune(home: Home, before: datetime, *, dry_run: bool = False) -> dict[str, int]:
    """Returns how many rows of each kind were deleted, or would be."""
    before = min(before, home.clock())
    with home.store.reading() as db:
        counts = {kind: db.erasing.count_old(kind, before) for kind in PRUNED}
    if dry_run or not any(counts.values()):
        return counts
    with home.store.writing() as db:
        db.audit.add(AuditEntry(home.clock(), "pruned", None, f"before {before:%Y-%m-%d %H:%M}Z"))
    for kind in PRUNED:
        counts[kind], deleted = 0, _AT_ONCE
        while deleted == _AT_ONCE:
            with home.store.writing() as db:
                deleted = db.erasing.old(kind, before, _AT_ONCE)
            counts[kind] += deleted
    return counts
