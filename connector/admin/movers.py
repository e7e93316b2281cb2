"""The received figures that have changed most, going by the log of changes."""

from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

from connector.store import Transaction
from mapping.changes import HeadlineChange

LATELY = timedelta(days=90)


class Mover(NamedTuple):
    partner: str
    at: datetime
    change: HeadlineChange


def largest_changes(db: Transaction, now: datetime, most: int) -> list[Mover]:
    """Each footprint's latest, unless it was rejected. One with no percentage comes first."""
    names = {partner.id: partner.name for partner in db.partners.all()}
    latest: dict[tuple[int, str], Mover] = {}
    for entry in db.audit.entries(since=now - LATELY, actions=("figure-changed",)):
        text, _, key = entry.detail.removesuffix("]").rpartition(" [")
        sender = entry.partner_id or 0
        if sender in names and (change := HeadlineChange.from_text(key, text)):
            latest[sender, key] = Mover(names[sender], entry.at, change)
    found = []
    for (sender, key), mover in sorted(latest.items(), key=lambda it: -_size(it[1].change)):
        if stored := db.received.by_ids(sender, [key]).get(key):
            review = db.reviews.of([stored.seq]).get(stored.seq)
            found += [] if review and review.state == "rejected" else [mover]
        if len(found) == most:
            break
    return found


def _size(change: HeadlineChange) -> float:
    return inf if change.percent is None else abs(float(change.percent))
