"""Calls with no good token, and the bodies of errors."""

import uuid
from datetime import UTC, datetime
from functools import partial
from typing import Any

import httpx

from connector.conformance.checks.group import CONVENTION, Group
from connector.conformance.probe import challenge, json_object
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip, require, require_status
from mapping import jsontext
from mapping.footprint import JsonObject, Version
from mapping.pact.events import EventKind, write_event

checks = Group("access", "Tokens and errors", v2="Authentication Flow", v3="Using the Access Token")
ACTIONS = {"list": "ListFootprints", "get": "GetFootprint", "events": "Events"}
UNKNOWN_ID = "7e57c0de-0000-4000-8000-5eed00000000"
_BAD_TOKEN = "pact-connector-check-invalid-token"
_SOURCE = "urn:pact-connector:check"
_SHARED_CODES = {
    "AccessDenied": 403,
    "BadRequest": 400,
    "TokenExpired": 401,
    "NotFound": 404,
    "InternalError": 500,
}
_CODES: dict[Version, dict[str, int]] = {
    # v2's table of codes has `NoSuchFootprint`, and its OpenAPI file has `NotFound`.
    2: _SHARED_CODES | {"NoSuchFootprint": 404, "NotImplemented": 400},
    3: _SHARED_CODES | {"NotImplemented": 501},
}


def event_body(host: Subject, kind: EventKind, data: JsonObject, id: str | None = None) -> bytes:
    source = host.source or (host.listener.url if host.listener else _SOURCE)
    now = datetime.now(UTC).replace(microsecond=0)
    return write_event(
        kind, host.version, id=id or str(uuid.uuid4()), source=source, time=now, data=data
    )


def event_request(host: Subject, body: bytes) -> httpx.Request:
    headers = {"Content-Type": "application/cloudevents+json; charset=UTF-8"}
    return httpx.Request("POST", host.url("events"), headers=headers, content=body)


def handlers(host: Subject) -> list[str]:
    """The listener's events route as a `source`: whole, and with no scheme as in the examples."""
    assert host.listener
    url = f"{host.listener.url}/{host.version}/events"
    return [url, url.partition(":")[2]]


def post_from(host: Subject, sources: list[str], event: JsonObject) -> httpx.Response:
    """From each `source` in turn. The reply is the first that is no 400, or else the first."""
    replies = []
    for source in dict.fromkeys(sources):
        body = jsontext.dumps(event | {"source": source})
        replies.append(host.probe.signed(event_request(host, body)))
        if replies[-1].status_code != 400:
            return replies[-1]
    return replies[0]


def post_valid(host: Subject, event: JsonObject) -> httpx.Response:
    """A host may insist on the handler as `source`. The form that it takes is kept to."""
    reply = post_from(host, [event["source"], *handlers(host)], event)
    if reply.is_success:
        host.source = json_object(reply.request)["source"]
    return reply


def unauthorised(host: Subject, action: str, token: str | None = _BAD_TOKEN) -> httpx.Request:
    """The event announces an id that nobody has, so it is harmless even if it is let in."""
    if action == "events":
        body = event_body(host, EventKind.PUBLISHED, {"pfIds": [UNKNOWN_ID]})
        request = event_request(host, body)
    elif action == "get":
        request = httpx.Request("GET", host.footprint_url(host.footprints()[0].written_id))
    else:
        request = httpx.Request("GET", host.url(query=[("limit", "1")]))
    if token:
        request.headers["Authorization"] = f"Bearer {token}"
    return request


def bad_tokens_reply(host: Subject, action: str) -> httpx.Response:
    return host.probe.once(
        f"v{host.version} {action} bad token",
        lambda: host.probe.send(unauthorised(host, action)),
    )


def unknown_ids_reply(host: Subject) -> httpx.Response:
    url = host.footprint_url(UNKNOWN_ID)
    return host.probe.once(url, lambda: host.probe.get(url))


def error_flaw(error: Any, version: Version) -> str | None:
    """Why that is not PACT's Error object."""
    if not isinstance(error, dict) or not all(
        isinstance(error.get(name), str) for name in ("code", "message")
    ):
        return "The error is not a JSON object with `code` and `message`."
    if error["code"] not in _CODES[version]:
        return f"`{error['code']}` is not one of v{version}'s error codes."
    return None


def require_error_body(reply: httpx.Response, version: Version) -> None:
    if not reply.is_error:
        raise Skip(f"The call was not refused: its status is {reply.status_code}.")
    flaw = error_flaw(json_object(reply), version)
    require(not flaw, flaw or "", reply)


def require_code(reply: httpx.Response, wanted: str) -> None:
    if (code := json_object(reply).get("code")) is None:
        raise Skip("The reply has no code.")
    require(code == wanted, f"The code is `{code}`, not `{wanted}`.", reply)


def _require_refusal(host: Subject, reply: httpx.Response) -> None:
    require_status(reply, *((401,) if host.version == 3 else (400, 401, 403)))


def _bad_token(action: str, host: Subject) -> None:
    _require_refusal(host, bad_tokens_reply(host, action))


def _no_tokens_reply(host: Subject, action: str) -> httpx.Response:
    return host.probe.once(
        f"v{host.version} {action} no token",
        lambda: host.probe.send(unauthorised(host, action, None)),
    )


def _no_token(action: str, host: Subject) -> None:
    require_status(_no_tokens_reply(host, action), 400, 401, 403)


for _action, _name in ACTIONS.items():
    _should: tuple[Version, ...] = (2,) if _action == "events" else ()
    _clause = "Action Events" if _action == "events" else None
    checks.add(
        f"{_action}-bad-token",
        f"{_name} refuses an invalid token, in v3 with 401.",
        should=_should,
        v2=_clause,
    )(partial(_bad_token, _action))
    checks.add(
        f"{_action}-no-token",
        f"{_name} refuses a call with no token.",
        should=_should,
        v2=_clause,
        v3="Host System",
    )(partial(_no_token, _action))


@checks.add(
    "challenge",
    "A call with no token gets a Bearer challenge that has no `error`.",
    should=(2, 3),
    v2="Authentication Flow; RFC 6750, 3",
    v3="Using the Access Token; RFC 6750, 3",
)
def bearer_challenge(host: Subject) -> None:
    reply = _no_tokens_reply(host, "list")
    names = challenge(reply, "Bearer")
    if names is None and reply.status_code != 401:
        raise Skip(f"It gets {reply.status_code}, with no challenge.")
    require(names is not None, "The reply has no `WWW-Authenticate: Bearer`.", reply)
    message = "The challenge has an `error`, though no token was sent."
    require("error" not in (names or ()), message, reply)


@checks.add("altered-token", "A real token with one character changed is refused.")
def altered_token(host: Subject) -> None:
    token = host.first_reply().request.headers["Authorization"].removeprefix("Bearer ")
    # Not the very last character, some of whose bits are padding in base64.
    at = max(len(token) - 6, 0)
    altered = token[:at] + ("1" if token[at] == "0" else "0") + token[at + 1 :]
    host.probe.secrets.add(altered)
    _require_refusal(host, host.probe.send(unauthorised(host, "list", altered)))


@checks.add(
    "error-body",
    "The refusal of a token has PACT's error body.",
    should=(2, 3),
    v2="Error responses",
    v3="Error Handling",
)
def error_body(host: Subject) -> None:
    for action in ("list", "events"):
        require_error_body(bad_tokens_reply(host, action), host.version)


@checks.add(
    "error-code",
    "Its code is `BadRequest`.",
    should=(2, 3),
    v2="Action ListFootprints, Response Syntax",
    v3=CONVENTION,
)
def error_code(host: Subject) -> None:
    for action in ("list", "events"):
        require_code(bad_tokens_reply(host, action), "BadRequest")


@checks.add(
    "error-status", "An error's status is the one that its code has.", only=2, v2="Error responses"
)
def error_status(host: Subject) -> None:
    replies = [bad_tokens_reply(host, "list"), unknown_ids_reply(host)]
    coded = [(reply, json_object(reply).get("code")) for reply in replies]
    known = [(reply, code) for reply, code in coded if isinstance(code, str) and code in _CODES[2]]
    if not known:
        raise Skip("No error came with one of PACT's codes.")
    for reply, code in known:
        message = f"`{code}` has status {_CODES[2][code]}, and came with {reply.status_code}."
        require(reply.status_code == _CODES[2][code], message, reply)
