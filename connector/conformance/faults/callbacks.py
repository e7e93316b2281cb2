"""Events, and the answers to requests."""

import re
import uuid
from functools import partial

import anyio
import httpx

from connector.conformance.faults.fault import (
    Fault,
    Faults,
    Forward,
    Send,
    Stage,
    action_of,
    data_of,
    redone,
    refusal,
)
from connector.conformance.probe import json_object
from connector.conformance.stock import fixture
from mapping import jsontext
from mapping.pact.events import EVENT_TYPES, EventKind

faults = Faults()
UNRELATED_PRODUCT = "urn:pact:materials.example:product-id:UNRELATED"
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_LONGEST_HOLD = 10
CHOSEN_LOGIN = "sandbox@materials.example", "open sesame+100%25"
"""Weak, and changed by form-encoding and by decoding alike."""


def is_request(request: httpx.Request) -> bool:
    types = [names[EventKind.REQUEST] for names in EVENT_TYPES.values()]
    return action_of(request)[1] == "events" and json_object(request).get("type") in types


@faults.serving("uuid-event-ids", "An event whose id is no UUID gets 400.", "Send UUIDs.")
async def uuid_ids(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if action_of(request)[1] == "events" and not _UUID.fullmatch(
        str(json_object(request).get("id"))
    ):
        return refusal(400, "BadRequest", "The event's id must be a UUID.")
    return await forward(request)


async def _wants_source(
    handler: bool, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    version, action = action_of(request)
    if action != "events":
        return await forward(request)
    if str(json_object(request).get("source")).endswith(f"/{version}/events") == handler:
        return await forward(request)
    # The host judges the token first, and an empty body gives it nothing to act on.
    trial = await forward(redone(request, content=b""))
    if "www-authenticate" in trial.headers:
        return trial
    return refusal(400, "BadRequest", "The event's source is not valid.")


faults.serving(
    "handler-source",
    "An event gets 400 unless its `source` ends in that version's `/events`.",
    "Send `<base>/2/events` or `<base>/3/events`, as the specification shows it.",
)(partial(_wants_source, True))
faults.serving(
    "base-source",
    "An event gets 400 if its `source` ends in that version's `/events`.",
    "Send the base URL.",
)(partial(_wants_source, False))

faults.append(
    Fault(
        "chosen-credentials",
        "Whatever it is given, it signs in for a callback as `{}`, with the secret `{}`.".format(
            *CHOSEN_LOGIN
        ),
        "Take credentials that a partner chose, and keep them as passwords.",
        callback_login=CHOSEN_LOGIN,
    )
)


@faults.calling_back(
    "unrelated-answer",
    "A Fulfilled event holds a footprint of a product that was not asked for.",
    "Do not take it for the product that was asked for.",
)
def unrelated_answer(stage: Stage, request: httpx.Request, send: Send) -> httpx.Response:
    event = json_object(request)
    if "pfs" in event["data"]:
        other = fixture(3 if request.url.path.endswith("/3/events") else 2)
        key = str(uuid.uuid5(uuid.NAMESPACE_URL, other["id"]))
        event["data"]["pfs"] = [other | {"id": key, "productIds": [UNRELATED_PRODUCT]}]
    return send(redone(request, content=jsontext.dumps(event)))


async def _hold_the_reply(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if not is_request(request):
        return await forward(request)
    answered = stage.answered[str(json_object(request).get("id"))]
    reply = await forward(request)
    if reply.is_success:
        await anyio.to_thread.run_sync(answered.wait, _LONGEST_HOLD)
    return reply


def _release_the_reply(stage: Stage, request: httpx.Request, send: Send) -> httpx.Response:
    try:
        return send(request)
    finally:
        stage.answered[data_of(request)["requestEventId"]].set()


faults.append(
    Fault(
        "early-callbacks",
        "The answer to a request is sent before the request gets its 200.",
        "Store a request before sending it.",
        _hold_the_reply,
        _release_the_reply,
    )
)


@faults.calling_back(
    "late-callbacks", "Each answer is held back for `--delay` seconds.", "Keep the request open."
)
def late(stage: Stage, request: httpx.Request, send: Send) -> httpx.Response:
    if stage.stopping.wait(stage.delay):
        raise httpx.ConnectError("The sandbox is stopping.", request=request)
    return send(request)


@faults.calling_back(
    "repeated-callbacks", "Each answer is sent twice, under one id.", "Act on an event only once."
)
def repeated(stage: Stage, request: httpx.Request, send: Send) -> httpx.Response:
    first = send(request)
    first.read()
    first.close()
    return send(request)
