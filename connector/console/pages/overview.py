"""The overview, and the quarantine's entries."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response

from connector.console.health import healths
from connector.console.pages.footprint import attachment
from connector.console.visit import Visit, Visiting
from connector.store.catalogue import SOON, Search
from connector.store.quarantine import Quarantined
from connector.sync.status import status
from mapping import jsontext

router = APIRouter()
Number = Annotated[int, Path(ge=1, le=2**62)]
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
    )


@router.get("/quarantine/{number}")
def quarantined(visit: Visiting, number: Number) -> Response:
    held = _held(visit, number)
    try:
        text = jsontext.dumps(jsontext.loads(held.document), indent=2)
    except jsontext.JsonError:
        text = held.document
    return visit.page("quarantine.html", held=held, text=text.decode(errors="replace"))


@router.get("/quarantine/{number}/file")
def quarantined_file(visit: Visiting, number: Number) -> Response:
    return attachment(_held(visit, number).document, f"quarantine-{number}.json")


def _held(visit: Visit, number: int) -> Quarantined:
    with visit.home.store.reading() as db:
        held = db.quarantine.get(number)
    if held is None:
        raise HTTPException(404, f"The quarantine has no number {number}.")
    return held
