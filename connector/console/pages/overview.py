"""The overview."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

from connector.admin.health import healths
from connector.admin.status import status
from connector.console.visit import Visiting
from connector.store.catalogue import SOON, Search

router = APIRouter()
_SHOWN = 6


@router.get("/")
def overview(visit: Visiting) -> Response:
    state, now = status(visit.home), visit.home.clock()
    ours = Search(now=now, validity="expiring", order="expiry")
    sides = {"footprints": ours, "received": replace(ours, received=True)}
    with visit.home.store.reading() as db:
        count, page = db.catalogue.count, db.catalogue.page
        expiring = {name: count(side) for name, side in sides.items()}
        expired = {name: count(replace(side, validity="expired")) for name, side in sides.items()}
        soonest = [s for n in sides if expiring[n] for s in page(sides[n], _SHOWN).summaries]
        partners, received = healths(db, state, now), sum(db.received.counts().values())
    return visit.page(
        "overview.html",
        status=state,
        partners=partners,
        received=received,
        expiring=expiring,
        expired=expired,
        soonest=sorted(soonest, key=lambda summary: summary.valid_until)[:_SHOWN],
        soon=SOON.days,
        changes=[_with_text(change) for change in reversed(state.changes)],
    )


def _with_text(change: dict[str, Any]) -> dict[str, Any]:
    """The page links to the footprint, so the text need not end in its id."""
    return change | {"text": change["detail"].removesuffix(f" [{change['id']}]")}
