"""Received footprints that look wrong, and what a person decided about each."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Literal

from sqlalchemy import Connection, select

from connector.store.received import ReceivedFootprint, ReceivedFootprints
from connector.store.repository import Repository, chunks, columns_for
from connector.store.schema import partners, received, reviews

State = Literal["open", "accepted", "rejected"]
_CURRENT = (received.c.status == "Active") & received.c.superseded_by.is_(None)


@dataclass(frozen=True, slots=True)
class Review:
    seq: int
    state: State
    reasons: list[str]
    before_seq: int | None
    before_state: int | None
    """These two name the last undoubted footprint, with which it was compared."""
    replaces: bool
    """Whether it takes that one's place. If not, that one is for an earlier period."""

    def withholds(self, hold: bool) -> bool:
        return self.state == "rejected" or (hold and self.state == "open")


_QUERY = select(*columns_for(Review, reviews))


class Reviews(Repository):
    def __init__(self, connection: Connection) -> None:
        super().__init__(connection)
        self._received = ReceivedFootprints(connection)

    def save(self, review: Review) -> None:
        row = asdict(review)
        self._upsert(reviews, [row], *(row.keys() - {"seq"}))

    def remove(self, seqs: Iterable[int]) -> None:
        for chunk in chunks(seqs):
            self._execute(reviews.delete().where(reviews.c.seq.in_(chunk)))

    def of(self, seqs: Iterable[int]) -> dict[int, Review]:
        return {row.seq: Review(*row) for row in self._where_in(_QUERY, reviews.c.seq, seqs)}

    def unaccepted(self, *, current: bool = False) -> dict[int, Review]:
        """`current` leaves out those of footprints that were deprecated or replaced since."""
        query = _QUERY.join_from(reviews, received).where(reviews.c.state != "accepted")
        rows = self._execute((query.where(_CURRENT) if current else query).order_by(reviews.c.seq))
        return {row.seq: Review(*row) for row in rows}

    def waiting(self) -> list[tuple[int, str, str, list[str]]]:
        """Those that wait for a decision: `seq`, the sender, the product and the reasons."""
        query = select(reviews.c.seq, partners.c.name, received.c.product_name, reviews.c.reasons)
        query = query.select_from(reviews.join(received).join(partners))
        query = query.where(reviews.c.state == "open", _CURRENT).order_by(reviews.c.seq)
        return list(self._execute(query))

    def before(self, review: Review) -> ReceivedFootprint | None:
        states = self._received.states(review.before_seq) if review.before_seq else ()
        return next((each for each in states if each.state == review.before_state), None)

    def counting(self, hold: bool) -> "Counting":
        withheld = {seq: it for seq, it in self.unaccepted().items() if it.withholds(hold)}
        current = (it for it in self.unaccepted(current=True).values() if it.seq in withheld)
        serving = (self.before(review) for review in current if review.replaces)
        return Counting(withheld, {each.seq: each for each in serving if each})


@dataclass(frozen=True, slots=True)
class Counting:
    """Which received footprints go into destinations, Dataverse and totals."""

    withheld: dict[int, Review]
    stand_ins: dict[int, ReceivedFootprint]
    """By `seq`: as they were before a footprint came that is withheld."""

    def among(self, entries: Iterable[ReceivedFootprint]) -> Iterator[ReceivedFootprint]:
        for entry in entries:
            if before := self.stand_ins.get(entry.seq):
                active = replace(before.footprint, status="Active")
                yield replace(before, footprint=active, superseded_by=None)
            elif entry.seq not in self.withheld:
                yield entry
