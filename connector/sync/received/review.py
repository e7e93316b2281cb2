"""Flagging received footprints that look wrong, and what a person then decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import Action, AuditEntry
from connector.store.partners import Partner
from connector.store.received import ReceivedFootprint
from connector.store.reviews import Review, State
from connector.store.summaries import term
from connector.sync.lookup import received_footprint
from connector.sync.partners import find_partner
from connector.sync.received import codes
from connector.sync.received.doubts import doubts
from mapping.changes import headline_change
from mapping.decimals import plain
from mapping.findings import Finding


def flag(
    home: Home,
    db: Transaction,
    partner: Partner,
    saved: Sequence[ReceivedFootprint],
    earlier_states: Mapping[int, ReceivedFootprint],
) -> list[Finding]:
    """Of footprints that were just stored. `earlier_states` is by `seq`."""
    settings, findings = home.settings.review, []
    active = [entry for entry in saved if entry.footprint.status == "Active"]
    urns = (urn for entry in active for urn in entry.footprint.product_ids)
    by_product = db.received.of_products(partner.id, urns)
    reviews = db.reviews.of(earlier_states)
    for entry in active:
        footprint, old, review = (
            entry.footprint,
            earlier_states.get(entry.seq),
            reviews.get(entry.seq),
        )
        if (
            old
            and review
            and review.state != "open"
            and not headline_change(old.footprint, footprint)
        ):
            continue
        others = {seq for urn in footprint.product_ids for seq in by_product.get(term(urn), ())}
        before, replaces = _before(db, partner, entry, old, others - {entry.seq})
        reasons = doubts(footprint, before.footprint if before else None, settings.change_percent)
        if not reasons:
            db.reviews.remove([entry.seq] if review else [])
            continue
        db.reviews.save(_opened(entry, reasons, before, replaces))
        said = " ".join(reasons)
        db.audit.add(AuditEntry(home.clock(), "flagged", partner.id, said, subject=footprint.id))
        held = " It is held until it is accepted." if settings.hold else ""
        message = f"{said}{held} See `review list`."
        findings.append(codes.LOOKS_WRONG.at(f"{partner.name} {footprint.id}", "", message))
    return findings


def _opened(
    entry: ReceivedFootprint, reasons: list[str], before: ReceivedFootprint | None, replaces: bool
) -> Review:
    seq, state = (before.seq, before.state) if before else (None, None)
    return Review(entry.seq, "open", reasons, seq, state, replaces)


def _before(
    db: Transaction,
    partner: Partner,
    entry: ReceivedFootprint,
    old: ReceivedFootprint | None,
    same_product: set[int],
) -> tuple[ReceivedFootprint | None, bool]:
    """The last undoubted footprint to compare it with, and whether it takes that one's place."""
    footprint, replaces = entry.footprint, True
    if not old and footprint.preceding_ids:
        named = db.received.by_ids(partner.id, set(footprint.preceding_ids) - {footprint.id})
        old = max(named.values(), key=lambda each: each.seq, default=None)
    if not old and same_product:
        earlier = (
            each
            for each in db.received.by_seqs(same_product).values()
            if each.footprint.geography == footprint.geography
            and each.footprint.reference_end < footprint.reference_end
        )
        old = max(earlier, key=lambda it: (it.footprint.reference_end, it.seq), default=None)
        replaces = False
    if old and (review := db.reviews.of([old.seq]).get(old.seq)) and review.state != "accepted":
        return db.reviews.before(review), replaces and review.replaces
    return old, replaces


@dataclass(frozen=True, slots=True)
class Flagged:
    id: str
    partner: str
    product: str
    reasons: list[str]
    held: bool
    state: State


def flagged(home: Home, db: Transaction, *, rejected_too: bool = False) -> list[Flagged]:
    """Those that wait for a decision. One that its supplier has replaced no longer does."""
    reviews = db.reviews.unaccepted(current=True)
    entries, hold = db.received.by_seqs(reviews), home.settings.review.hold
    return [
        Flagged(
            it.footprint.id,
            it.partner,
            it.footprint.product_name,
            review.reasons,
            review.withholds(hold),
            review.state,
        )
        for seq, review in reviews.items()
        if (rejected_too or review.state == "open") and (it := entries[seq])
    ]


def accept(home: Home, footprint_id: str, partner: str | None = None) -> ReceivedFootprint:
    return _decide(home, footprint_id, partner, "accepted", "")


def reject(home: Home, footprint_id: str, reason: str, partner: str | None = None) -> str:
    """It is kept, and counts nowhere. Gives the text to send to the supplier."""
    if not reason.strip():
        raise UsageError("Give a reason. It goes into the text for the supplier.")
    it = _decide(home, footprint_id, partner, "rejected", reason.strip()).footprint
    figure = f"{plain(it.per_unit(it.pcf_excluding_biogenic))} kg CO2e per {it.declared_unit}"
    return (
        f"Thank you for the carbon footprint of {it.product_name} ({figure}, for the period from "
        f"{it.local(it.reference_start).date()}). We cannot use it as it "
        f"is:\n\n{reason.strip()}\n\n"
        f"Please check it, and send us a corrected one.\n\n{home.settings.company.name}"
    )


def _decide(
    home: Home, footprint_id: str, partner: str | None, state: State, reason: str
) -> ReceivedFootprint:
    with home.store.writing() as db:
        entry = received_footprint(db, footprint_id, partner)
        sender = find_partner(db, entry.partner, removed=True)
        review = db.reviews.of([entry.seq]).get(entry.seq)
        if review is None and state == "accepted":
            raise UsageError(f"{entry.footprint.id} is not flagged, so it counts already.")
        if review is None:
            *earlier, _ = db.received.states(entry.seq)
            before, replaces = _before(db, sender, entry, earlier[-1] if earlier else None, set())
            review = _opened(entry, [], before, replaces)
        db.reviews.save(
            replace(review, state=state, reasons=[*review.reasons, *filter(None, [reason])])
        )
        key = entry.footprint.id
        detail = f"{key}: {reason or ' '.join(review.reasons)}"
        action: Action = "accepted" if state == "accepted" else "rejected"
        db.audit.add(AuditEntry(home.clock(), action, sender.id, detail, subject=key))
    return entry
