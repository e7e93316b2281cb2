"""Taking a partner's event. It is stored with its effect in one transaction, before the 200."""

from connector.client.listing import listed
from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.encoding import digest
from connector.store.partners import Partner
from connector.store.requests import Request
from connector.sync.events.answering import take_request
from connector.sync.received.receiving import Arrival, Receiver
from connector.sync.reports import Report
from mapping import jsontext
from mapping.footprint import Version
from mapping.pact.events import Event, EventKind, read_event


class TooManyRequests(UsageError):
    pass


def accept_event(home: Home, partner_id: int, version: Version, body: bytes) -> None:
    """Raises `EventError` or `UsageError` for one that is refused, and then stores nothing."""
    event = read_event(body, version)
    # A sender may stamp each attempt with a new time, so only these make an event the same one.
    content = digest(jsontext.dumps([event.kind, version, event.data], sort=True))
    with home.store.reading() as db:
        partner = db.partners.get(partner_id)
        if content in db.inbox.digests(partner_id, event.id):
            return
        is_answer = bool(event.request_id) and bool(_our_requests(db, partner, event))
    receiver = Receiver(home, partner, Report(partner.name), calls=False)
    # Reading many footprints takes a while, so it is done before other writers are kept waiting.
    arrivals = [receiver.read(listed(text), version) for text in event.documents if is_answer]
    with home.store.writing() as db:
        earlier = db.inbox.digests(partner_id, event.id)
        if content in earlier:
            return
        warnings = ["Its id was used before, for other content."] if earlier else []
        if event.kind is EventKind.REQUEST:
            _check_request(home, db, partner)
            take_request(home, db, partner, event)
        elif event.kind is not EventKind.PUBLISHED:
            warnings += _take_answer(home, db, receiver, partner, event, arrivals)
        elif partner.url:
            _check_backlog(home, db, partner)
            db.outbox.add_batched(partner_id, "fetch", home.clock(), event.footprint_ids)
        else:
            warnings.append("The partner has no URL, so the footprints cannot be fetched.")
        db.inbox.add(partner_id, event, content, body, home.clock(), " ".join(warnings) or None)


def _check_request(home: Home, db: Transaction, partner: Partner) -> None:
    if not partner.url:
        raise UsageError(
            "No URL is registered for you, so there is nowhere to send the answer. "
            "Give the data owner your host's URL and credentials for it."
        )
    most = home.settings.limits.open_requests
    if db.requests.count_open(partner.id) >= most:
        raise TooManyRequests(f"You have {most} open requests. Wait for their answers.")


def _check_backlog(home: Home, db: Transaction, partner: Partner) -> None:
    most = home.settings.limits.open_fetches
    if db.outbox.count_due(partner.id, "fetch") >= most:
        raise TooManyRequests(f"{most} of your announcements are still to be fetched. Try later.")


def _our_requests(db: Transaction, partner: Partner, event: Event) -> list[Request]:
    sent = db.requests.with_event_id(event.request_id, incoming=False)
    return [request for request in sent if request.partner_id == partner.id]


def _take_answer(
    home: Home,
    db: Transaction,
    receiver: Receiver,
    partner: Partner,
    event: Event,
    arrivals: list[Arrival],
) -> list[str]:
    requests = _our_requests(db, partner, event)
    if not requests:
        return ["It answers no request that we sent to this partner, so it had no effect."]
    request, warnings = requests[0], []
    receiver.store(db, arrivals)
    footprints = [a.record.footprint for a in arrivals if a.record.footprint]
    if unusable := len(arrivals) - len(footprints):
        warnings.append(f"{unusable} of its footprints went to quarantine.")
    unrelated = [f.id for f in footprints if request.criteria and not request.criteria.matches(f)]
    if unrelated:
        warnings.append(f"It has footprints that were not asked for: {', '.join(unrelated[:10])}.")
    ids = list(dict.fromkeys([*(request.footprint_ids or ()), *(f.id for f in footprints)]))
    if request.state == "waiting" or footprints:
        nothing = "The answer had no usable footprint." if not ids else None
        reason = event.comment[:10_000] or " ".join(warnings) or nothing
        db.requests.close(request, home.clock(), ids, reason)
    if request.state != "waiting":
        warnings.append(f"Request {request.id} had been {request.state} already.")
    return warnings
