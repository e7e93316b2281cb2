"""The overview."""

from fastapi import APIRouter, Response

from connector.admin.backup import mark_restored
from connector.admin.concerns import concerns
from connector.admin.health import healths
from connector.admin.movers import LATELY, largest_changes
from connector.admin.status import status
from connector.console.attention import needs
from connector.console.pages.parts import Tally, covered
from connector.console.visit import Notice, Visiting
from connector.store.catalogue import Search

router = APIRouter()
_CHANGES_SHOWN = 8


@router.get("/")
def overview(visit: Visiting) -> Response:
    home, now = visit.home, visit.home.clock()
    state = status(home)
    with home.store.reading() as db:
        partners, parts = healths(db, state, now), covered(visit, db)
        expired = {
            side: db.catalogue.count(Search(now=now, received=theirs, validity="expired"))
            for side, theirs in (("footprints", False), ("received", True))
        }
        return visit.page(
            "overview.html",
            status=state,
            needs=needs(concerns(home, db), state, partners, expired, parts),
            parts=Tally.of("", parts.parts),
            changes=visit.recalled(db, "changes", lambda: largest_changes(db, now, _CHANGES_SHOWN)),
            days=LATELY.days,
            partners=partners,
            received=sum(db.received.counts().values()),
        )


@router.post("/caught-up")
def caught_up(visit: Visiting) -> Response:
    mark_restored(visit.home, False)
    return visit.tell("/", Notice("The home counts as up to date again."))
