"""Action GetFootprint."""

from contextlib import suppress
from typing import Any

import httpx

from connector.client.listing import canonical_id
from connector.conformance.checks.group import Group
from connector.conformance.checks.refusals import (
    require_code,
    require_error_body,
    unknown_ids_reply,
)
from connector.conformance.entries import HostsFootprint
from connector.conformance.probe import json_object, media_type
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Failure, Skip, require, require_status, some
from mapping import jsontext

checks = Group(
    "get", "One footprint", v2="Action GetFootprint, Response Syntax", v3="Action GetFootprint"
)
_SAMPLE = 20


def fetch(host: Subject, entry: HostsFootprint) -> tuple[dict[str, Any], httpx.Response]:
    reply = host.probe.get(host.footprint_url(entry.written_id))
    require_status(reply, 200)
    data = json_object(reply).get("data")
    if not isinstance(data, dict):
        raise Failure("The body is not a JSON object with an object called `data`.", reply)
    given = str(data.get("id"))
    require(canonical_id(given) == entry.id, f"It gave the footprint {given} instead.", reply)
    return data, reply


def _is_deprecated(entry: HostsFootprint) -> bool:
    return entry.texts["status"] == ["Deprecated"]


def _current(host: Subject) -> list[HostsFootprint]:
    """A host need not give a deprecated footprint."""
    found = [entry for entry in host.footprints() if not _is_deprecated(entry)]
    if not found:
        raise Skip("Every footprint is deprecated.")
    return found


def _require_route(host: Subject) -> None:
    """A host that refuses every id would pass each check of a refusal."""
    try:
        url = host.footprint_url(_current(host)[0].written_id)
    except Skip:
        return
    if not host.probe.once(url, lambda: host.probe.get(url)).is_success:
        raise Skip("A listed footprint is refused too.")


def _differences(one: Any, other: Any, path: str = "") -> list[str]:
    """`null` is the same as absent, and PACT's arrays are sets."""
    if isinstance(one, dict) and isinstance(other, dict):
        return [
            found
            for name in one | other
            for found in _differences(one.get(name), other.get(name), f"{path}.{name}")
        ]
    if isinstance(one, list) and isinstance(other, list) and one != other:
        one, other = (sorted(jsontext.dumps(x, sort=True) for x in xs) for xs in (one, other))
    return [] if one == other else [f"`{path[1:]}`"]


@checks.add("reply", "A listed footprint comes with 200, as JSON under `data`.")
def get_reply(host: Subject) -> None:
    _, reply = fetch(host, _current(host)[0])
    message = f"Content-Type is {media_type(reply) or 'absent'}."
    require(media_type(reply) == "application/json", message, reply)


@checks.add("agrees", "It is the same as in the list.", v3="Change Definition and Handling")
def agrees(host: Subject) -> str:
    entries = _current(host)
    sample = entries[:: -(-len(entries) // _SAMPLE)]
    for entry in sample:
        data, reply = fetch(host, entry)
        with suppress(jsontext.JsonError):
            different = _differences(jsontext.loads(entry.document), data)
            require(not different, f"{entry.id} differs in {some(different)}.", reply)
    return f"{len(sample)} of {len(entries):,} were compared."


@checks.add("deprecated", "A deprecated footprint can still be had.", should=(3,), only=3)
def deprecated(host: Subject) -> None:
    entry = next(filter(_is_deprecated, host.footprints()), None)
    if entry is None:
        raise Skip("The host lists no deprecated footprint.")
    fetch(host, entry)


@checks.add("unknown", "An unknown id is refused, in v3 with 404.")
def unknown(host: Subject) -> None:
    _require_route(host)
    require_status(unknown_ids_reply(host), *((404,) if host.version == 3 else (404, 400, 403)))


@checks.add(
    "error-body", "That refusal has PACT's error body.", v2="Error responses", v3="Error Handling"
)
def error_body(host: Subject) -> None:
    _require_route(host)
    require_error_body(unknown_ids_reply(host), host.version)


@checks.add(
    "error-code",
    "Its code is `NotFound`, or in v2 `NoSuchFootprint`.",
    should=(2, 3),
    v2="Error responses",
    v3="Error",
)
def error_code(host: Subject) -> None:
    _require_route(host)
    require_code(unknown_ids_reply(host), "NotFound" if host.version == 3 else "NoSuchFootprint")


@checks.add(
    "malformed-id",
    "An id that is no UUID is refused with a 4xx status.",
    should=(2, 3),
    v3="Error Handling",
)
def malformed_id(host: Subject) -> None:
    _require_route(host)
    reply = host.probe.get(host.footprint_url("not-a-uuid"))
    require(reply.is_client_error, f"The status is {reply.status_code}.", reply)
