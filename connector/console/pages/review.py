"""Received footprints that look wrong, each beside the one before it."""

from decimal import Decimal

from fastapi import APIRouter, Response

from connector.console.visit import Notice, Visiting
from connector.errors import UsageError
from connector.sync.received import review
from mapping.changes import differences, headline_change

router = APIRouter(prefix="/review")
_SHOWN = 25


@router.get("")
def listing(visit: Visiting) -> Response:
    wanted = visit.choice("state", ("open", "rejected")) or "open"
    with visit.home.store.reading() as db:
        reviews = db.reviews.unaccepted(current=True).values()
        chosen = [it for it in reviews if it.state == wanted]
        shown = chosen[:_SHOWN] if wanted == "open" else chosen[: -_SHOWN - 1 : -1]
        entries, cases = db.received.by_seqs(it.seq for it in shown), []
        for it in shown:
            entry, before = entries[it.seq], db.reviews.before(it)
            pair = (before.footprint, entry.footprint) if before else None
            change = headline_change(*pair) if pair else None
            cases.append(
                {
                    "entry": entry,
                    "before": before and before.footprint,
                    "change": change,
                    "differences": differences(*pair) if pair else [],
                    "causes": [reason.removeprefix(f"{change}. ") for reason in it.reasons],
                }
            )
    rejected = sum(it.state == "rejected" for it in reviews)
    return visit.page(
        "review.html", cases=cases, total=len(chosen), state=wanted, rejected=rejected
    )


@router.post("/accept")
def accept(visit: Visiting) -> Response:
    def decide() -> Notice:
        entry = review.accept(visit.home, visit.text("id"), visit.text("partner"))
        return Notice(f"Accepted {entry.footprint.product_name}. It counts from now on.")

    return visit.attempt("/review", decide)


@router.post("/reject")
def reject(visit: Visiting) -> Response:
    def decide() -> Notice:
        key, reason, partner = map(visit.text, ("id", "reason", "partner"))
        letter = review.reject(visit.home, key, reason, partner)
        return Notice(f"It is rejected, and counts nowhere. Send this to {partner}:", letter=letter)

    return visit.attempt("/review", decide)


@router.post("/settings")
def settings(visit: Visiting) -> Response:
    def save() -> Notice:
        percent = visit.text("change_percent").replace(",", ".")
        if not (percent.isascii() and percent.replace(".", "", 1).isdigit()):
            raise UsageError("Give the percentage as a number, such as 10.")
        return visit.change_settings(
            {
                ("review", "change_percent"): Decimal(percent),
                ("review", "hold"): bool(visit.text("hold")),
            }
        )

    return visit.attempt("/review", save)
