"""Action Events: which events a host takes."""

import uuid

import httpx

from connector.conformance.checks.group import Group
from connector.conformance.checks.refusals import (
    UNKNOWN_ID,
    event_body,
    event_request,
    post_valid,
    require_error_body,
)
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip, require, require_status
from mapping import jsontext
from mapping.footprint import JsonObject
from mapping.pact.events import EventKind

checks = Group(
    "events",
    "Taking events",
    v2="Action Events, Response Syntax",
    v3="Action Events",
    needs_events=True,
)


def _post(host: Subject, name: str, body: bytes) -> httpx.Response:
    return host.probe.once(
        f"v{host.version} event {name}", lambda: host.probe.signed(event_request(host, body))
    )


def _event(host: Subject) -> JsonObject:
    event: JsonObject = jsontext.loads(
        event_body(host, EventKind.PUBLISHED, {"pfIds": [UNKNOWN_ID]})
    )
    return event


def _valid(host: Subject) -> httpx.Response:
    return host.probe.once(f"v{host.version} event valid", lambda: post_valid(host, _event(host)))


def _published(host: Subject, name: str, changes: JsonObject) -> httpx.Response:
    _valid(host)  # It finds the `source` to use, so that only the change can be refused.
    changed = {key: value for key, value in (_event(host) | changes).items() if value is not None}
    return _post(host, name, jsontext.dumps(changed))


def _accepted(host: Subject) -> httpx.Response:
    reply = _valid(host)
    if not reply.is_success:
        raise Skip("A valid event was not accepted.")
    return reply


def _with_bad_ids(host: Subject) -> httpx.Response:
    return _published(host, "bad ids", {"data": {"pfIds": ["urn:pact:check.invalid:no-uuid"]}})


def _require_refusal(host: Subject, reply: httpx.Response) -> None:
    if reply.is_client_error:
        _accepted(host)  # A host that refuses every event has not judged this one.
    require(reply.is_client_error, f"The status is {reply.status_code}, not 4xx.", reply)


@checks.add("published", "A Published event gets 200.")
def published(host: Subject) -> None:
    require_status(_valid(host), 200)


@checks.add("empty-reply", "The reply to an accepted event has no body.", should=(3,))
def empty_reply(host: Subject) -> None:
    reply = _accepted(host)
    require(not reply.content, f"The reply has a body of {len(reply.content):,} bytes.", reply)


@checks.add(
    "any-id",
    "An event's own id need not be a UUID.",
    v2="Notification of data recipients on Product Footprint updates",
)
def any_id(host: Subject) -> None:
    _accepted(host)
    require_status(_published(host, "any id", {"id": f"{uuid.uuid4()}/1"}), 200)


@checks.add("bad-ids", "A Published event whose ids are not UUIDs is refused.", should=(2,))
def bad_ids(host: Subject) -> None:
    _require_refusal(host, _with_bad_ids(host))


@checks.add(
    "error-body", "That refusal has PACT's error body.", v2="Error responses", v3="Error Handling"
)
def error_body(host: Subject) -> None:
    _accepted(host)
    require_error_body(_with_bad_ids(host), host.version)


@checks.add("not-json", "A body that is not JSON is refused.", should=(2,))
def not_json(host: Subject) -> None:
    _require_refusal(host, _post(host, "not JSON", b'{"type": '))


@checks.add("unknown-type", "An event of an unknown type is refused.", should=(2,))
def unknown_type(host: Subject) -> None:
    _require_refusal(host, _published(host, "unknown type", {"type": "invalid.check.NoSuchEvent"}))


@checks.add("no-data", "An event with no `data` is refused.", should=(2,))
def no_data(host: Subject) -> None:
    _require_refusal(host, _published(host, "no data", {"data": None}))
