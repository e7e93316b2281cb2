"""Customers' requests to us, and ours to suppliers."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial

from fastapi import APIRouter, HTTPException, Response

from connector.console.pages.footprints import search_words
from connector.console.tasks import Result
from connector.console.visit import Notice, Number, Visit, Visiting
from connector.errors import UsageError
from connector.store import Transaction
from connector.store.catalogue import Search
from connector.store.partners import Partner
from connector.store.requests import Request
from connector.sync import ask, push
from connector.sync.events import answering
from mapping.pact.criteria import Criteria

router = APIRouter(prefix="/requests")
_REMEMBERED = timedelta(days=30)
_OFFERED, _PRODUCTS_OF_A_SUPPLIER = 25, 100


@router.get("")
def listing(visit: Visiting) -> Response:
    since = visit.home.clock() - _REMEMBERED
    with visit.home.store.reading() as db:
        return visit.page(
            "requests.html",
            theirs=db.requests.listed(incoming=True, answered_since=since),
            ours=db.requests.listed(incoming=False, answered_since=since),
            suppliers={it.name: _products(visit, db, it) for it in db.partners.all() if it.url},
            days=_REMEMBERED.days,
        )


@router.post("")
def request_one(visit: Visiting) -> Response:
    def store() -> Request:
        partner, product = visit.text("partner"), visit.text("product")
        if picked := visit.text("picked"):
            partner, _, product = picked.partition(":")
        wanted = Criteria(product_ids=(product,))
        return ask(visit.home, partner, [wanted], visit.text("comment"))[0]

    return _send(visit, "/requests", store)


@router.post("/hold")
def hold(visit: Visiting) -> Response:
    def save() -> Notice:
        days = visit.choice("days", ("0", "7", "14", "30"))
        return visit.change_settings({("requests", "hold"): f"{days}d"} if days else {})

    return visit.attempt("/requests", save)


@router.get("/{number}")
def one(visit: Visiting, number: Number) -> Response:
    words = search_words(visit.text("q"))
    with visit.home.store.reading() as db:
        request = db.requests.get(number)
        if request is None:
            raise HTTPException(404, f"There is no request {number}.")
        partner, ids = db.partners.get(request.partner_id), []
        if request.incoming and request.state == "waiting":
            ids = _found(visit, db, words) if words else _matching(db, request)
        entries = db.own.by_ids(ids[:_OFFERED])
        return visit.page(
            "request.html",
            request=request,
            q=visit.text("q"),
            offered=[entries[key] for key in ids[:_OFFERED]],
            more=len(ids) > _OFFERED,
            shared={visible.id for visible in db.shares.visible(partner, ids)},
            usual_reason=answering.NOTHING_MATCHES,
        )


@router.post("/{number}/fulfil")
def fulfil(visit: Visiting, number: Number) -> Response:
    def store() -> Request:
        ids = visit.texts("footprint")
        if not ids:
            raise UsageError("Tick at least one footprint to answer with.")
        return answering.fulfil(visit.home, str(number), ids)

    return _send(visit, f"/requests/{number}", store)


@router.post("/{number}/reject")
def reject(visit: Visiting, number: Number) -> Response:
    def store() -> Request:
        return answering.reject(visit.home, str(number), visit.text("reason") or None)

    return _send(visit, f"/requests/{number}", store)


def _send(visit: Visit, back: str, store: Callable[[], Request]) -> Response:
    """It is in the outbox before the call is tried, so a call that fails loses nothing."""
    home = visit.home

    def begin() -> Response:
        request = store()
        return visit.start(
            f"Calling {request.partner}",
            "/requests",
            lambda: Result("sent.html", (request, push(home, [request.partner])[0])),
        )

    return visit.attempt(back, begin)


def _products(visit: Visit, db: Transaction, partner: Partner) -> dict[str, str]:
    """The names of those that it sent last, by id. Its page under Parts asks for the others."""
    search = Search(now=visit.home.clock(), received=True, partner=partner)
    sent = db.catalogue.page(search, _PRODUCTS_OF_A_SUPPLIER).summaries
    return {each.product_ids[0]: each.product_name for each in reversed(sent)}


def _found(visit: Visit, db: Transaction, words: tuple[str, ...]) -> list[str]:
    search = Search(now=visit.home.clock(), words=words)
    return [summary.id for summary in db.catalogue.page(search, _OFFERED + 1).summaries]


def _matching(db: Transaction, request: Request) -> list[str]:
    """What would answer it if everything were shared, or else what the other version has."""
    if not request.criteria or not request.version:
        return []
    trusted = replace(db.partners.get(request.partner_id), sees_all=True)
    find = partial(db.shares.matching, trusted, criteria=request.criteria, limit=_OFFERED + 1)
    seqs = find(request.version) or find(2 if request.version == 3 else 3)
    return [key for _, key in sorted(db.own.ids_of(seqs).items(), reverse=True)]
