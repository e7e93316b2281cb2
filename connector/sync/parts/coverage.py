"""Which parts have a footprint, and which footprints have no part."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from itertools import groupby
from typing import Any, Literal, get_args

from connector.home import Home
from connector.store import Transaction
from connector.store.catalogue import SOON
from connector.store.parts import StoredPart
from connector.store.summaries import Summary
from mapping.identifiers import code_key
from mapping.parts import SuppliersRange

State = Literal["covered", "expiring", "expired", "held", "requested", "missing"]
STATES: tuple[State, ...] = get_args(State)
_SUGGESTED_FOR_A_SUPPLIER = 20


@dataclass(frozen=True, slots=True)
class Standing:
    part: StoredPart
    state: State
    footprint: Summary | None
    asked_at: datetime | None
    """Since when we have waited. None if we have not asked since the last answer."""
    flagged: bool = False
    """Whether its footprint waits for a decision."""

    @property
    def is_open(self) -> bool:
        return self.state not in ("covered", "held")

    def waited(self, now: datetime) -> int | None:
        return max((now - self.asked_at).days, 0) if self.asked_at and self.is_open else None


@dataclass(frozen=True, slots=True)
class Suggestion:
    part: str
    supplier: str
    footprint: str
    product: str


@dataclass
class Coverage:
    now: datetime
    parts: list[Standing] = field(default_factory=list)
    suggestions: list[Suggestion] = field(default_factory=list)
    unmatched: list[Summary] = field(default_factory=list)
    """The first of each supplier's active footprints that are for no part."""

    def by_supplier(self) -> dict[str, list[Standing]]:
        groups = groupby(self.parts, lambda standing: standing.part.supplier)
        return {supplier: list(standings) for supplier, standings in groups}

    def as_json(self) -> dict[str, Any]:
        return {
            "parts": [
                {"part": it.part.number, "supplier": it.part.supplier, "state": it.state}
                | {"footprint": it.footprint and it.footprint.id, "waitedDays": it.waited(self.now)}
                for it in self.parts
            ],
            "coverage": dict(zip(("percent", "percentOfSpend"), shares(self.parts), strict=True)),
            "suggestions": self.suggestions,
        }


def counts(standings: Sequence[Standing]) -> Counter[State]:
    return Counter(standing.state for standing in standings)


def shares(standings: Sequence[Standing]) -> tuple[Decimal | None, Decimal | None]:
    """The percentages covered, by part and by spend. Rounded down, so no gap reads as 100."""

    def percent(weights: list[Decimal]) -> Decimal | None:
        pairs = zip(standings, weights, strict=True)
        covered = sum(weight for it, weight in pairs if it.state in ("covered", "expiring"))
        return Decimal(covered * 1000 // sum(weights)) / 10 if any(weights) else None

    spends = [abs(Decimal(standing.part.spend or 0)) for standing in standings]
    return percent([Decimal(1)] * len(standings)), percent(spends)


def coverage(home: Home, db: Transaction, *, suggest: bool = True) -> Coverage:
    result = Coverage(home.clock())
    reviews = db.reviews.unaccepted(current=True)
    entries = db.received.by_seqs(reviews)
    flagged = {(it.partner, it.footprint.id): reviews[seq] for seq, it in entries.items()}
    withheld = {key: it for key, it in flagged.items() if it.withholds(home.settings.review.hold)}
    stand_ins = db.reviews.counting(home.settings.review.hold).stand_ins.values()
    serving = {(entry.partner, entry.footprint.id) for entry in stand_ins}
    for partner_id, parts in groupby(db.parts.all(), lambda part: part.partner_id):
        matches, spare = _matches(db, partner_id, parts)
        standings = []
        for part, found in matches:
            doubted = {it.id: r for it in found if (r := withheld.get((part.supplier, it.id)))}
            usable = [
                it
                for it in found
                if (part.supplier, it.id) in serving
                or (it.status == "Active" and it.id not in doubted)
            ]
            held = [it for it in found if it.id in doubted and doubted[it.id].state == "open"]
            standing = _standing(part, usable, held, result.now)
            review = standing.footprint and flagged.get((part.supplier, standing.footprint.id))
            is_open = review and review.state == "open"
            standings.append(replace(standing, flagged=True) if is_open else standing)
        result.parts += standings
        if suggest:
            result.unmatched += spare
            result.suggestions += _suggestions(standings, spare)
    return result


def _matches(
    db: Transaction, partner_id: int, parts: Iterable[StoredPart]
) -> tuple[list[tuple[StoredPart, list[Summary]]], list[Summary]]:
    """Each part with its footprints, and the first active footprints that are for none."""
    sent = list(db.received.products(partner_id))
    offered = SuppliersRange(sent)
    matches = [(part, [it.seq for it in offered.of(part)]) for part in parts]
    used = {seq for _, seqs in matches for seq in seqs}
    spare = [it.seq for it in sent if it.active and it.seq not in used][:_SUGGESTED_FOR_A_SUPPLIER]
    summaries = db.received.summaries_of([*used, *spare])
    found = [(part, [summaries[seq] for seq in seqs]) for part, seqs in matches]
    return found, [summaries[seq] for seq in spare]


def _standing(
    part: StoredPart, usable: list[Summary], held: list[Summary], now: datetime
) -> Standing:
    best = max(held or usable, key=lambda summary: summary.valid_until, default=None)
    asked_at = part.asked_at
    if (
        best
        and asked_at
        and best.stored_at >= asked_at
        and (held or best.valid_until > asked_at + SOON)
    ):
        asked_at = None
    state: State
    if best is None:
        state = "requested" if asked_at else "missing"
    elif held:
        state = "held"
    elif best.valid_until <= now:
        state = "expired"
    else:
        state = "expiring" if best.valid_until <= now + SOON else "covered"
    return Standing(part, state, best, asked_at)


def _suggestions(standings: list[Standing], spare: list[Summary]) -> Iterator[Suggestion]:
    waiting = (
        [standing.part for standing in standings if standing.footprint is None] if spare else []
    )
    by_words = {
        words.casefold(): part
        for part in waiting
        for words in (part.description, part.supplier_number, part.number)
        if words
    }
    for summary in spare if by_words else ():
        for words in (summary.product_name.casefold(), *map(code_key, summary.product_ids)):
            if near := get_close_matches(words[:100], by_words, 1, 0.7):
                part = by_words[near[0]]
                yield Suggestion(part.number, part.supplier, summary.id, summary.product_name)
                break
