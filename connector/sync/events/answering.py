"""Answering customers' requests. Each gets one answer, from what is shared with the asker."""

from collections.abc import Sequence
from datetime import datetime

from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.partners import Partner
from connector.store.requests import Request
from connector.sync.lookup import own_footprint
from mapping.pact.events import Event

NOTHING_MATCHES = "No footprint that is shared with you matches the request."
"""The same whether or not one exists, so the asker learns nothing about those it cannot see."""
_NOT_UNDERSTOOD = "The request has no criteria that this host understands. Name a product id."
_ALWAYS_REJECTED = "urn:pact:null"


def take_request(home: Home, db: Transaction, partner: Partner, event: Event) -> None:
    now, hold, criteria = home.clock(), home.settings.requests.hold, event.criteria
    wanted = [str(criteria)] if criteria else []
    if event.ignored:
        wanted.append(f"not understood: {', '.join(event.ignored)}")
    is_null = criteria and {urn.lower() for urn in criteria.product_ids} == {_ALWAYS_REJECTED}
    request = db.requests.add(
        criteria,
        partner_id=partner.id,
        incoming=True,
        event_id=event.id,
        version=event.version,
        wanted=("; ".join(wanted) or "no criteria")[:10_000],
        comment=event.comment[:10_000],
        asked_at=now,
        held_until=now if is_null else now + hold,
    )
    _settle(home, db, request, now)


def settle_requests(home: Home) -> None:
    """Answers the held requests that something now matches, or whose time has run out."""
    while True:
        now = home.clock()
        with home.store.reading() as db:
            if not db.requests.to_settle(now, 1):
                return
        with home.store.writing() as db:
            for request in db.requests.to_settle(now, 200):
                _settle(home, db, request, now)


def fulfil(home: Home, reference: str, footprint_ids: Sequence[str] = ()) -> Request:
    """With the footprints named, which are shared by this; or else with the shared matches."""
    now = home.clock()
    with home.store.writing() as db:
        request = _held(db, reference)
        partner, ids = db.partners.get(request.partner_id), []
        for entry in (own_footprint(db, text) for text in footprint_ids):
            key = entry.footprint.id
            if request.version not in entry.bodies:
                raise UsageError(
                    f"The request came in v{request.version}, which cannot express {key}. "
                    f"`show {key}` says what is missing."
                )
            if not db.shares.visible(partner, [key]):
                unseen = db.shares.add(partner, "footprint", key, now)
                db.outbox.add_batched(partner.id, "published", now, set(unseen) - {key})
                db.audit.add(AuditEntry(now, "shared", partner.id, f"footprint {key}"))
                db.requests.flag_held()
            ids.append(key)
        ids = list(dict.fromkeys(ids)) or _matches(home, db, request)
        if not ids and (obstacle := version_obstacle(db, request)):
            raise UsageError(obstacle)
        if not ids:
            raise UsageError(
                f"Nothing that is shared with {partner.name} matches request {request.id}. "
                "Share a footprint that does, or name one with --footprint ID."
            )
        return _answer(db, request, now, ids)


def reject(home: Home, reference: str, reason: str | None = None) -> Request:
    with home.store.writing() as db:
        request = _held(db, reference)
        return _answer(db, request, home.clock(), reason=reason or _why_not(db, request))


def version_obstacle(db: Transaction, request: Request) -> str | None:
    """For the data owner: why a request stays unanswered though a shared footprint matches."""
    if not (key := _match_in_other_version(db, request)):
        return None
    return (
        f"Request {request.id} came in v{request.version}, which cannot express the matching "
        f"footprint. `show {key}` says what is missing."
    )


def _settle(home: Home, db: Transaction, request: Request, now: datetime) -> None:
    if request.is_from_the_future(now):
        request = db.requests.hold_afresh(request, now)
    ids, most = _matches(home, db, request), home.settings.limits.answer_footprints
    if len(ids) > most:
        reason = f"More than {most} footprints match. Narrow the request, or read the list."
        _answer(db, request, now, reason=reason)
    elif ids:
        _answer(db, request, now, ids)
    elif request.held_until and request.held_until > now:
        db.requests.unflag(request)
    else:
        _answer(db, request, now, reason=_why_not(db, request))


def _why_not(db: Transaction, request: Request) -> str:
    if key := _match_in_other_version(db, request):
        other = 2 if request.version == 3 else 3
        return (
            f"The footprint {key} matches and is shared with you, but only v{other} can express "
            f"it. Read it from /{other}/footprints."
        )
    return NOTHING_MATCHES if request.criteria else _NOT_UNDERSTOOD


def _match_in_other_version(db: Transaction, request: Request) -> str | None:
    """An answer goes in the request's version, and some footprints exist only in the other."""
    partner = db.partners.get(request.partner_id)
    if not request.criteria or partner.revoked_at:
        return None
    seqs = db.shares.matching(partner, 2 if request.version == 3 else 3, request.criteria, 1)
    return next(iter(db.own.ids_of(seqs).values()), None)


def _matches(home: Home, db: Transaction, request: Request) -> list[str]:
    if not request.criteria or not request.version:
        return []
    partner, limit = db.partners.get(request.partner_id), home.settings.limits.answer_footprints
    seqs = db.shares.matching(partner, request.version, request.criteria, limit + 1)
    return [key for _, key in sorted(db.own.ids_of(seqs).items())]


def _answer(
    db: Transaction,
    request: Request,
    now: datetime,
    ids: list[str] | None = None,
    reason: str | None = None,
) -> Request:
    db.requests.close(request, now, ids, reason)
    db.outbox.add(request.partner_id, "answer", now, request_id=request.id)
    return db.requests.get(request.id) or request


def _held(db: Transaction, reference: str) -> Request:
    """By its number in the inbox, or by its event's id."""
    is_number = reference.isascii() and reference.isdigit() and len(reference) < 18
    numbered = db.requests.get(int(reference)) if is_number else None
    found = [numbered] if numbered and numbered.incoming else []
    found = found or db.requests.with_event_id(reference, incoming=True)
    waiting = [request for request in found if request.state == "waiting"]
    if len(waiting) == 1:
        return waiting[0]
    if found and not waiting:
        raise UsageError(f"Request {reference} has been {found[-1].state} already.")
    raise UsageError(f"{reference} is not one waiting request. `inbox list` gives their numbers.")
