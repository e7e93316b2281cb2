"""Requests and replies as text that is safe to pass on: short, and with no secret in it."""

import re
from collections.abc import Collection
from typing import Any

import httpx

from connector.client.refusals import hidden
from connector.conformance.probe import media_type
from connector.conformance.results import Exchange
from connector.conformance.verdicts import Evidence
from connector.printable import printable
from mapping import jsontext

_SHOWN = 1500
_SEARCHED = 100_000
"""Secrets are removed before a body is cut, so that the cut leaves no half of one."""
_HEADERS = ("content-type", "link", "location", "retry-after", "www-authenticate")
"""Only these are shown: any other may be a cookie or a gateway's key."""
_NAMES = "(?:access_?token|refresh_?token|id_?token|token|client_?secret|password)"
_OPEN_IN_A_GRANT = ("token_type", "expires_in", "scope", "error", "error_description")
_IN_JSON = re.compile(rf'("{_NAMES}"\s*:\s*")(?:[^"\\]|\\.)*', re.IGNORECASE)
_IN_FORM = re.compile(rf"(\b{_NAMES}=)[^&\s>]*", re.IGNORECASE)


def exchange_of(evidence: Evidence, secrets: Collection[str]) -> Exchange:
    request = evidence if isinstance(evidence, httpx.Request) else evidence.request
    lines = [f"{request.method} {request.url.copy_with(userinfo=b'')}"]
    if scheme := re.match(r"(?i)(basic|bearer) |.", request.headers.get("authorization", "")):
        lines.append(f"authorization: {scheme[0] if scheme[1] else ''}[hidden]")
    sent = _text(lines, request, request.content, secrets)
    if isinstance(evidence, httpx.Request):
        return Exchange(sent, None)
    status = f"{evidence.status_code} {httpx.codes.get_reason_phrase(evidence.status_code)}"
    granted = evidence.is_success and media_type(request) == "application/x-www-form-urlencoded"
    content = _without_tokens(evidence.content) if granted else evidence.content
    return Exchange(sent, _text([status.strip()], evidence, content, secrets))


def _without_tokens(grant: bytes) -> bytes:
    """A host that is being debugged may give its token under any name, or bare."""

    def masked(value: Any, name: str = "") -> Any:
        if isinstance(value, dict):
            return {key: masked(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [masked(item) for item in value]
        return "[hidden]" if isinstance(value, str) and name not in _OPEN_IN_A_GRANT else value

    try:
        return jsontext.dumps(masked(jsontext.loads(grant)))
    except (jsontext.JsonError, RecursionError):
        return grant and b"[hidden]"


def _text(start: list[str], message: Evidence, content: bytes, secrets: Collection[str]) -> str:
    headers = [f"{name}: {message.headers[name]}" for name in _HEADERS if name in message.headers]
    lines = [_cleaned(line, secrets)[:_SHOWN] for line in start + headers]
    if content:
        body = _cleaned(content[:_SEARCHED].decode(errors="replace"), secrets)
        rest = f"... ({len(message.content):,} bytes in all)" if len(body) > _SHOWN else ""
        lines += ["", body[:_SHOWN] + rest]
    return "\n".join(lines)


def _cleaned(text: str, secrets: Collection[str]) -> str:
    text = _IN_FORM.sub(r"\1[hidden]", _IN_JSON.sub(r"\1[hidden]", hidden(text, secrets)))
    return printable(" ".join(text.split()))
