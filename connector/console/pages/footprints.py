"""The lists of own and received footprints, and downloading what they show."""

from typing import Any, get_args

from fastapi import APIRouter, Response
from starlette.responses import RedirectResponse

from connector.console.downloads import DOWNLOADS, matching, write_download
from connector.console.rendering import address
from connector.console.tasks import Result
from connector.console.visit import Visit, Visiting
from connector.errors import UsageError
from connector.store import Transaction
from connector.store.catalogue import SOON, Order, Search, Validity
from connector.sync.partners import find_partner

router = APIRouter()
PAGE_SIZE = 50
_FILTERS = ("q", "partner", "status", "place", "validity", "order")
_NOBODY = "-"
"""No partner's name starts so."""
_LONGEST_SEARCH, _MOST_WORDS = 500, 12


@router.get("/footprints")
@router.get("/received")
def listing(visit: Visiting) -> Response:
    with visit.home.store.reading() as db:
        search = _search(visit, db)
        edges = {name: _edge(visit.text(name)) for name in ("after", "before")}
        page = db.catalogue.page(search, PAGE_SIZE, **edges)
        total = db.catalogue.count(search) if page.previous or page.next else len(page.summaries)
        return visit.page(
            "footprints.html",
            side=_side(visit),
            filters=_filters(visit),
            page=page,
            total=total,
            places=db.catalogue.places(search),
            partners=[partner.name for partner in db.partners.all(removed=search.received)],
            nobody=_NOBODY,
            formats=DOWNLOADS,
            soon=SOON.days,
        )


@router.post("/footprints/download")
@router.post("/received/download")
def download(visit: Visiting) -> Response:
    home, side, key = visit.home, _side(visit), visit.choice("format", tuple(DOWNLOADS)) or "xlsx"
    with home.store.reading() as db:
        search = _search(visit, db)

    def write() -> Result:
        with home.store.reading() as db:
            stem = f"{side}-{search.now:%Y-%m-%d}"
            written = write_download(matching(db, search), key, stem, home.settings.mapping)
        written.scope = _scope(search)
        return Result("download.html", written)

    return visit.start("Writing the file", address(side, **_filters(visit)), write)


def _scope(search: Search) -> str:
    if search.received:
        return "They are suppliers' figures, so send it to no partner."
    if search.partner:
        return f"They are all shared with {search.partner.name}."
    return "They were chosen whoever may see them. A file for a customer is on its partner page."


@router.post("/footprints/search")
@router.post("/received/search")
def find(visit: Visiting) -> Response:
    """The filters share a form with the download, which so gets them as they stand on screen."""
    return RedirectResponse(address(_side(visit), **_filters(visit)), 303)


def search_words(text: str) -> tuple[str, ...]:
    words = tuple(dict.fromkeys(text.split()))
    if len(text) > _LONGEST_SEARCH or len(words) > _MOST_WORDS:
        raise UsageError(f"Search for at most {_MOST_WORDS} words, {_LONGEST_SEARCH} characters.")
    return words


def _side(visit: Visit) -> str:
    return str(visit.request.scope["path"].split("/")[1])


def _filters(visit: Visit) -> dict[str, str]:
    return {name: visit.text(name) for name in _FILTERS}


def _search(visit: Visit, db: Transaction) -> Search:
    received, name = _side(visit) == "received", visit.text("partner")
    unshared = name == _NOBODY and not received
    status = visit.choice("status", ("Active", "Deprecated", "any")) or "Active"
    orders = (*get_args(Order), *(f"-{name}" for name in get_args(Order)))
    order: Any = visit.choice("order", orders) or "newest"
    return Search(
        now=visit.home.clock(),
        received=received,
        words=search_words(visit.text("q")),
        partner=find_partner(db, name, removed=True) if name and not unshared else None,
        unshared=unshared,
        status=None if status == "any" else status,
        place=visit.text("place")[:_LONGEST_SEARCH] or None,
        validity=visit.choice("validity", get_args(Validity)),
        order=order.removeprefix("-"),
        reverse=order.startswith("-"),
    )


def _edge(text: str) -> int:
    """Anything else leads to the first page."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else 0
