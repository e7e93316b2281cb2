"""One footprint, with its predecessors and successors and what differs between them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from connector.errors import UsageError
from connector.store import Transaction
from connector.store.audit import Fetch
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.sync.lookup import is_prefix, own_footprint, own_ids
from connector.sync.partners import find_partner
from mapping.changes import Difference, HeadlineChange, differences, headline_change
from mapping.footprint import Footprint

_LONGEST_CHAIN = 1000


@dataclass(frozen=True, slots=True)
class Step:
    """A footprint of a chain, or a state of one footprint, against the one that it follows."""

    id: str
    status: str
    at: datetime | None
    differences: list[Difference]
    headline_change: HeadlineChange | None


@dataclass(frozen=True, slots=True)
class History:
    entry: OwnFootprint | ReceivedFootprint
    chain: list[Step]
    """The oldest first, and the footprint itself among them."""
    states: list[Step]
    """Of a received footprint: each that the partner has given under this id."""
    visible_to: list[str]
    fetches: list[Fetch]
    superseded_by: str | None = None

    @property
    def footprint(self) -> Footprint:
        """With the status that counts."""
        entry = self.entry
        return entry.standing if isinstance(entry, ReceivedFootprint) else entry.footprint


def history(db: Transaction, text: str, partner: str | None = None) -> History:
    """Of an own footprint if one has that id, unless a partner is named."""
    wanted = find_partner(db, partner, removed=True).id if partner not in (None, "all") else None
    ours = [] if partner else own_ids(db, text)
    theirs = db.received.ids_starting(text.strip(), 100) if is_prefix(text) else []
    theirs = [pair for pair in theirs if wanted in (None, pair[0])]
    if len(ours) == 1 and all(key == ours[0] for _, key in theirs):
        return _of_own(db, own_footprint(db, ours[0]))
    if not ours and len(theirs) == 1:
        return _of_received(db, *theirs[0])
    if not ours and not theirs:
        raise UsageError(f"No footprint has the id {text}. `list` and `list --from all` show them.")
    raise UsageError(f"Several footprints match {text}. Give the whole id, and --from PARTNER.")


def _of_own(db: Transaction, entry: OwnFootprint) -> History:
    key = entry.footprint.id
    chain = _chain(
        entry.footprint,
        lambda ids: [(e.footprint, e.seq) for e in db.own.by_ids(ids).values()],
        db.own.successors,
    )
    visible_to = [p.name for p in db.partners.all() if db.shares.visible(p, [key])]
    successor = next((later for _, later in db.own.successors([key])), None)
    return History(entry, chain, [], visible_to, db.audit.fetches(entry.seq), successor)


def _of_received(db: Transaction, partner_id: int, key: str) -> History:
    entry = db.received.by_ids(partner_id, [key])[key]
    chain = _chain(
        entry.footprint,
        lambda ids: [(e.standing, e.seq) for e in db.received.by_ids(partner_id, ids).values()],
        lambda ids: db.received.successors(partner_id, ids),
    )
    held = db.received.states(entry.seq)
    states = [_step(a.footprint, b.footprint, b.stored_at) for a, b in pairwise([held[0], *held])]
    return History(entry, chain, states, [], [], entry.superseded_by)


def _chain(
    start: Footprint,
    load: Callable[[Iterable[str]], list[tuple[Footprint, int]]],
    successors: Callable[[Iterable[str]], list[tuple[str, str]]],
) -> list[Step]:
    found: dict[str, tuple[Footprint, int]] = {}
    tried: set[str] = set()
    edge = {start.id}
    while edge and len(found) < _LONGEST_CHAIN:
        tried |= edge
        loaded = {footprint.id: (footprint, seq) for footprint, seq in load(edge)}
        found |= loaded
        earlier = {key for footprint, _ in loaded.values() for key in footprint.preceding_ids or ()}
        edge = (earlier | {later for _, later in successors(loaded)}) - tried
    steps: dict[str, Step] = {}
    left = dict(sorted(found.items(), key=lambda item: item[1][1]))
    while left:
        # Each after its predecessors. A partner's links may form a circle, and then any will do.
        ready = (k for k, (f, _) in left.items() if left.keys().isdisjoint(f.preceding_ids or ()))
        footprint, _ = left.pop(next(ready, next(iter(left))))
        named = (found[key][0] for key in reversed(steps) if key in (footprint.preceding_ids or ()))
        steps[footprint.id] = _step(next(named, footprint), footprint, footprint.created)
    return list(steps.values())


def _step(before: Footprint, after: Footprint, at: datetime | None) -> Step:
    return Step(
        after.id, after.status, at, differences(before, after), headline_change(before, after)
    )
