"""Finding a footprint by its id, or by the start of it."""

from connector.errors import UsageError
from connector.store import Transaction
from connector.store.own import OwnFootprint

_SHORTEST_PREFIX = 4


def own_footprint(db: Transaction, text: str) -> OwnFootprint:
    """By its id, or by enough of the start to tell it from others."""
    entry = db.own.get(text.strip()) if text.isprintable() else None
    if entry is None and len(ids := own_ids(db, text)) == 1:
        entry = db.own.get(ids[0])
    if entry is None:
        raise UsageError(f"{text} is not the id of one of our own footprints. `list` shows them.")
    return entry


def is_prefix(text: str) -> bool:
    return len(text.strip()) >= _SHORTEST_PREFIX and text.isprintable()


def own_ids(db: Transaction, text: str) -> list[str]:
    return db.own.ids_starting(text.strip(), 2) if is_prefix(text) else []
