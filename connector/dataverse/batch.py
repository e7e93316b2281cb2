"""`$batch`: many atomic change sets in one request (OData 4.0, part 1, 11.7)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from email.message import Message
from email.parser import BytesParser
from typing import Literal
from uuid import uuid4

import httpx

from connector.client import Refused
from connector.client.refusals import explanation, retry_after
from connector.dataverse.api import ATTEMPTS, MAX_WAIT, ROOT, Dataverse
from mapping import jsontext
from mapping.footprint import JsonObject

MAX_OPERATIONS = 1000
_USUAL_WAIT = 30.0
_STATUS = re.compile(r"HTTP/\S+ (\d{3})")


@dataclass(frozen=True, slots=True)
class Operation:
    """Each is conditional, so that a repeated or overtaken one fails and changes nothing."""

    action: Literal["create", "update", "delete"]
    table: str
    entity_set: str
    key: str
    body: JsonObject | None = None
    etag: str = "*"


@dataclass(frozen=True, slots=True)
class Failure:
    status: int | None
    """None if nothing is known about this change set itself."""
    message: str
    retry_after: float | None = None


def send(api: Dataverse, change_sets: Sequence[Sequence[Operation]]) -> list[Failure | None]:
    """The outcome of each change set, None for success. Throttled ones are sent again."""
    outcomes = _post_all(api, change_sets)
    for _ in range(ATTEMPTS):
        throttled = {n: each for n, each in enumerate(outcomes) if each and each.status == 429}
        if not throttled:
            return outcomes
        wait = max(failure.retry_after or _USUAL_WAIT for failure in throttled.values())
        if wait > MAX_WAIT:
            break
        api.sleep(wait)
        for n, outcome in zip(
            throttled, _post_all(api, [change_sets[n] for n in throttled]), strict=True
        ):
            outcomes[n] = outcome
    if last := next((each for each in outcomes if each and each.status == 429), None):
        message = f"Dataverse is still throttling: {last.message}"
        raise Refused(message, 429, retry_after=last.retry_after)
    return outcomes


def _post_all(api: Dataverse, change_sets: Sequence[Sequence[Operation]]) -> list[Failure | None]:
    """If Dataverse ends a batch at a failure, the change sets after that are sent again."""
    outcomes: list[Failure | None] = []
    while rest := change_sets[len(outcomes) :]:
        answered = _post(api, rest)
        last = answered[-1] if answered else None
        outcomes += answered
        if not (last and last.status) or last.status == 429:
            # A batch that Dataverse could not take apart is answered with 200 and no parts.
            silence = Failure(None, "Dataverse's reply says nothing about it.")
            outcomes += [last if last and last.status else silence] * (len(rest) - len(answered))
    return outcomes


def _post(api: Dataverse, change_sets: Sequence[Sequence[Operation]]) -> list[Failure | None]:
    boundary = f"batch_{uuid4()}"
    headers = {
        "Content-Type": f'multipart/mixed; boundary="{boundary}"',
        "Prefer": "odata.continue-on-error",
    }
    try:
        response = api.post("$batch", headers, _body(boundary, change_sets))
    except Refused as error:
        if error.status not in (400, 404, 412, 413):
            raise
        return [Failure(None, str(error))] * len(change_sets)
    head = f"Content-Type: {response.headers.get('Content-Type', '')}\r\n\r\n".encode()
    parts = _parts(BytesParser().parsebytes(head + response.content))
    return [_outcome(api, part, len(sent)) for part, sent in zip(parts, change_sets, strict=False)]


def _body(boundary: str, change_sets: Sequence[Sequence[Operation]]) -> bytes:
    lines: list[str] = []
    content_id = 0
    for operations in change_sets:
        inner = f"changeset_{uuid4()}"
        lines += [f"--{boundary}", f'Content-Type: multipart/mixed; boundary="{inner}"', ""]
        for operation in operations:
            content_id += 1
            method = "DELETE" if operation.action == "delete" else "PATCH"
            lines += [
                f"--{inner}",
                "Content-Type: application/http",
                "Content-Transfer-Encoding: binary",
                f"Content-ID: {content_id}",
                "",
                f"{method} {ROOT}{operation.entity_set}({operation.key}) HTTP/1.1",
                "Content-Type: application/json; type=entry",
                "If-None-Match: *"
                if operation.action == "create"
                else f"If-Match: {operation.etag}",
                "",
                "" if operation.body is None else jsontext.dumps(operation.body).decode(),
            ]
        lines += [f"--{inner}--", ""]
    return "\r\n".join([*lines, f"--{boundary}--", ""]).encode()


def _parts(message: Message) -> list[Message]:
    payload = message.get_payload()
    return [p for p in payload if isinstance(p, Message)] if isinstance(payload, list) else []


def _outcome(api: Dataverse, part: Message, expected: int) -> Failure | None:
    """A change set that failed is answered by the one error, in place of its parts."""
    replies = _parts(part) or [part]
    for reply in replies:
        content = reply.get_payload(decode=True)
        head, _, body = (content if isinstance(content, bytes) else b"").partition(b"\r\n\r\n")
        first, *lines = head.decode("ascii", "ignore").strip().split("\r\n")
        if not (found := _STATUS.match(first)):
            return Failure(None, "Dataverse's reply cannot be read.")
        if not 200 <= (status := int(found[1])) < 300:
            code, message = explanation(body)
            headers = httpx.Headers([line.partition(":")[::2] for line in lines])
            text = api.session.quote(f"{message} ({f'{status} {code}'.strip()})")
            return Failure(status, text, retry_after(headers))
    if len(replies) != expected:
        return Failure(None, "Dataverse's reply does not cover all of it.")
    return None
