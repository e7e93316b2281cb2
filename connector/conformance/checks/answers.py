"""Requests for footprints, and the callbacks that answer them."""

import uuid
from typing import Any

import httpx

from connector.conformance.checks.getting import fetch
from connector.conformance.checks.group import CONVENTION, Group
from connector.conformance.checks.refusals import (
    error_flaw,
    event_body,
    handlers,
    post_from,
    post_valid,
)
from connector.conformance.checks.selections import rarest
from connector.conformance.checks.validation import violation
from connector.conformance.entries import HostsFootprint
from connector.conformance.listener import Answer
from connector.conformance.probe import json_object, media_type
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Failure, Skip, require, require_status, some
from mapping import jsontext
from mapping.footprint import JsonObject
from mapping.pact.events import EventError, EventKind, read_event

checks = Group(
    "request",
    "Requests and callbacks",
    v2="Asynchronous request and retrieval of Product Footprints",
    v3="Request Created Event",
    needs_events=True,
)
_NULL = "urn:pact:null"
_FULFILLED = {"v2": "PF Response Event syntax", "v3": "Request Fulfilled Event"}


def _product(host: Subject) -> str:
    """Of an active footprint if there is one, since a host may answer with no other.

    If it can be, it is not of the first, which a host that ignores the criteria would give.
    """
    active = [entry for entry in host.footprints() if entry.texts["status"] == ["Active"]]
    products = [product for entry in reversed(active) for product in entry.texts["productIds"]]
    if not products:
        return rarest(host, "productIds")
    return next((it for it in products if it not in active[0].texts["productIds"]), products[0])


def _request(host: Subject, product: str) -> JsonObject:
    assert host.listener
    request_id = str(uuid.uuid4())
    data: JsonObject = {"productId": [product]}
    if host.version == 2:
        data = {"pf": {"productIds": [product]}}
    data["comment"] = "A conformance check by pact-connector. Nobody is waiting for this."
    host.listener.expect(request_id)
    event: JsonObject = jsontext.loads(event_body(host, EventKind.REQUEST, data, request_id))
    return event


def _ask(host: Subject, product: str) -> httpx.Response:
    return host.probe.once(
        f"v{host.version} request for {product}", lambda: post_valid(host, _request(host, product))
    )


def _answers(host: Subject, product: str, count: int = 1, seconds: float = 0) -> list[Answer]:
    assert host.listener
    reply = _ask(host, product)
    if not reply.is_success:
        raise Skip("The request was not accepted.")
    return host.listener.answers(json_object(reply.request)["id"], count, seconds)


def _awaited(host: Subject, product: str) -> Answer:
    """The first check to ask waits, and the others take its word."""
    listener = host.listener
    assert listener

    def wait() -> httpx.Response:
        if not _answers(host, product, 1, listener.options.wait):
            hint = "The host may need that URL registered, or a longer --wait."
            if listener.refused_sign_ins:
                hint = "The host tried to sign in with other credentials than those given."
            raise Failure(
                f"No answer came to {listener.url} in {listener.options.wait:g} seconds. {hint}",
                _ask(host, product),
            )
        return _ask(host, product)

    host.probe.once(f"v{host.version} answer for {product}", wait)
    return _answers(host, product)[0]


def _answer(host: Subject, product: str) -> Answer:
    try:
        return _awaited(host, product)
    except Failure:
        raise Skip("No answer came.") from None


def _kind(host: Subject, request: httpx.Request) -> EventKind:
    try:
        event = read_event(request.content, host.version)
    except EventError as error:
        raise Failure(f"The answer is not a valid event. {error}", request) from None
    timed = host.version == 2 or isinstance(json_object(request).get("time"), str)
    require(timed, "The answer has no `time`.", request)
    return event.kind


def _require_kind(host: Subject, answer: Answer, wanted: EventKind) -> None:
    kind = _kind(host, answer.request)
    require(kind is wanted, f"The answer is a {kind} event.", answer.request)


def _require_path(host: Subject, answer: Answer) -> None:
    """Or to the listener's base: v2 has answers go to `source`, and that is what it named."""
    path = f"/{host.version}/events"
    at_source = not answer.path and host.source not in handlers(host)
    message = f"The callback did not go to {path}."
    require(at_source or answer.path.endswith(path), message, answer.request)


def _delivered(host: Subject) -> tuple[list[HostsFootprint], httpx.Request]:
    request = _answer(host, _product(host)).request
    try:
        documents = read_event(request.content, host.version).documents
    except EventError:
        documents = ()
    if not documents:
        raise Skip("The answer has no footprints.")
    return [HostsFootprint.of(document) for document in documents], request


@checks.add("accepted", "A request for a listed product gets 200.")
def accepted(host: Subject) -> None:
    require_status(_ask(host, _product(host)), 200)


@checks.add(
    "fulfilled", "A Fulfilled event with footprints answers it.", should=(2,), v2=CONVENTION
)
def fulfilled(host: Subject) -> None:
    """v2 also allows a rejection, an empty answer, or none."""
    answer = _awaited(host, _product(host))
    _require_kind(host, answer, EventKind.FULFILLED)
    require(json_object(answer.request)["data"]["pfs"], "`pfs` is empty.", answer.request)


@checks.add(
    "signed-in",
    "The host signs in before it calls back.",
    v2="Action Events, Request Syntax",
    v3="Action Events",
)
def signed_in(host: Subject) -> None:
    answer = _answer(host, _product(host))
    require(answer.signed_in, "The callback has no token of the listener's.", answer.request)


@checks.add(
    "credentials",
    "It signs in with the credentials that it was given.",
    should=(2, 3),
    v2=CONVENTION,
    v3=CONVENTION,
)
def credentials(host: Subject) -> None:
    """The specification leaves their exchange open, and PACT's tool has its own."""
    listener = host.listener
    assert listener
    if listener.options.login is None:
        raise Skip("The listener takes any credentials. Add --callback-client-id.")
    try:
        signed_in = _awaited(host, _product(host)).signed_in
    except Failure:
        signed_in = False
    if not (signed_in or listener.refused_sign_ins):
        raise Skip("The host did not try to sign in.")
    message = "The host signed in with others. If it chose them, ask its owner what they are."
    require(signed_in, message, _ask(host, _product(host)))


@checks.add(
    "delivery",
    "The callback is a CloudEvent, sent to that version's `/events`.",
    v2="Action Events, Request Syntax",
    v3="Action Events",
)
def delivery(host: Subject) -> None:
    answer = _answer(host, _product(host))
    request = answer.request
    _require_path(host, answer)
    _kind(host, request)
    message = f"Content-Type is {media_type(request) or 'absent'}."
    require(media_type(request) == "application/cloudevents+json", message, request)


@checks.add(
    "matches",
    "Its footprints are of that product.",
    should=(2,),
    v2=_FULFILLED["v2"],
    v3=_FULFILLED["v3"],
)
def matches(host: Subject) -> None:
    """v2 lets a host ignore properties of a request."""
    (entries, request), product = _delivered(host), _product(host).casefold()
    others = [e.name for e in entries if product not in map(str.casefold, e.texts["productIds"])]
    require(not others, f"These are not of {_product(host)}: {some(others)}.", request)


@checks.add("valid", "They keep to the data model.", v2=_FULFILLED["v2"], v3=_FULFILLED["v3"])
def valid(host: Subject) -> None:
    entries, request = _delivered(host)
    for entry in entries:
        flaw = violation(entry.document, host.version)
        require(not flaw, f"In {entry.name}: {flaw}", request)


@checks.add("retrievable", "GetFootprint gives them too.", only=3, v3="Host System")
def retrievable(host: Subject) -> None:
    for entry in _delivered(host)[0][:10]:
        fetch(host, entry)


@checks.add(
    "null-accepted",
    f"A request for `{_NULL}` gets 200.",
    should=(2, 3),
    v2=CONVENTION,
    v3=CONVENTION,
)
def null_accepted(host: Subject) -> None:
    require_status(_ask(host, _NULL), 200)


@checks.add("rejected", "A Rejected event answers that one.", should=(2,), v2=CONVENTION)
def rejected(host: Subject) -> None:
    """v2 also allows a Fulfilled event with no footprints."""
    answer = _awaited(host, _NULL)
    _require_kind(host, answer, EventKind.REJECTED)
    _require_path(host, answer)


@checks.add(
    "rejection-error",
    "The rejection holds PACT's error object.",
    v2="PF Response Error Event syntax",
    v3="Request Rejected Event",
)
def rejection_error(host: Subject) -> None:
    request = _answer(host, _NULL).request
    error: Any = json_object(request)["data"].get("error")
    if error is None:
        raise Skip("The answer is not a rejection.")
    flaw = error_flaw(error, host.version)
    require(not flaw, flaw or "", request)


@checks.add("one-answer", "A request is answered only once.", only=3, v3=_FULFILLED["v3"])
def one_answer(host: Subject) -> None:
    assert host.listener
    _answer(host, _product(host))
    answers = _answers(host, _product(host), 2, host.listener.options.settle)
    message = "A second answer came, though the first got 200."
    require(len(answers) == 1, message, *(answer.request for answer in answers[:2]))


@checks.add(
    "source",
    "A request whose `source` is the sender's `/events` is taken, and answered there.",
    should=(2, 3),
    v2="PF Request Event syntax",
    v3="Request Created Event, the example",
)
def source(host: Subject) -> None:
    listener, product = host.listener, _product(host)
    assert listener
    _answer(host, product)  # A host that answers no request has not judged this one.
    event, path = _request(host, product), f"/{host.version}/events"
    reply = post_from(host, handlers(host), event)
    require_status(reply, 200)
    answers = listener.answers(event["id"], 1, listener.options.wait)
    require(answers, f"No answer came in {listener.options.wait:g} seconds.", reply)
    went = answers[0].path
    there = went.endswith(path) and not went.endswith(path * 2)
    require(there, f"The answer went to {went or '/'}, not to {path}.", reply, answers[0].request)
