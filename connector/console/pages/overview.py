"""The overview."""

import re
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

from connector.admin.health import healths
from connector.admin.status import status
from connector.console.visit import Visiting
from connector.store.catalogue import SOON, Search

router = APIRouter()
_SHOWN = 6
_DETAILS = {
    "figure-changed": re.compile(r"(?P<text>.*) \[(?P<id>[-\w]+)\]", re.DOTALL),
    "altered": re.compile(r"(?P<text>(?P<id>[-\w]+): .*)", re.DOTALL),
    "reread": re.compile(r"(?P<id>[-\w]+): (?P<text>.*)", re.DOTALL),
}
"""Where the audit log's entry for a change names the footprint."""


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
        changes=[_with_id(change) for change in reversed(state.changes)],
    )


def _with_id(change: dict[str, Any]) -> dict[str, Any]:
    found = _DETAILS[change["kind"]].fullmatch(change["detail"])
    return change | (found.groupdict() if found else {"text": change["detail"], "id": None})
