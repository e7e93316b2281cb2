"""Turns an error reply into a message that is safe to show."""

import json
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from html import escape
from urllib.parse import quote, quote_plus

import httpx

from connector.client.errors import Refused
from connector.client.urls import shown_url
from connector.printable import printable
from mapping import jsontext

_MAX_BODY = 100_000
_MAX_QUOTE = 500
_MAX_ESCAPED = 4096
_MAX_RETRY_AFTER = 86_400.0


def refusal(response: httpx.Response, secrets: Iterable[str] = ()) -> Refused:
    code, message = (quoted(text, secrets) for text in explanation(response.content))
    status = response.status_code
    text = f"{shown_url(response.request.url)} answered {status} "
    text += code or httpx.codes.get_reason_phrase(status)
    if message:
        text += f": {message}"
    wait = retry_after(response.headers)
    if wait:
        text += f" (it asks for a wait of {wait:.0f} seconds)"
    return Refused(text.strip(), status, code or None, wait)


def explanation(body: bytes) -> tuple[str, str]:
    """The code and message of a PACT, OAuth or OData error, or a plain text as the message."""
    try:
        content = jsontext.loads(body[:_MAX_BODY])
    except jsontext.JsonError:
        text = body[:_MAX_BODY].decode(errors="replace").strip()
        return "", "" if text.startswith(("<", "{")) else text
    if isinstance(content, dict) and isinstance(content.get("error"), dict):
        content = content["error"]
    if not isinstance(content, dict):
        return "", content if isinstance(content, str) else ""

    def first(*names: str) -> str:
        return next((content[name] for name in names if isinstance(content.get(name), str)), "")

    return first("code", "error"), first("message", "error_description", "Message", "detail")


def hidden(text: str, secrets: Iterable[str]) -> str:
    """Also where JSON, HTML or a URL has escaped a secret's punctuation."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        pattern = re.escape(secret)
        if len(secret) <= _MAX_ESCAPED:
            pattern += "|" + "".join(map(_spellings, secret))
        # A very short secret would otherwise be found inside ordinary words.
        if len(secret) < 8:
            pattern = rf"(?<!\w)(?:{pattern})(?!\w)"
        text = re.sub(pattern, "[hidden]", text)
    return text


def _spellings(character: str) -> str:
    if character.isascii() and character.isalnum():
        return character
    code, data = ord(character), character.encode(errors="replace")
    forms = {character, escape(character), json.dumps(character)[1:-1], f"\\{character}"}
    forms |= {f"\\u{code:04x}", f"&#{code};", f"&#x{code:x};", quote(data, ""), quote_plus(data)}
    longest_first = sorted(forms, key=lambda form: (-len(form), form))
    return f"(?>(?i:{'|'.join(map(re.escape, longest_first))}))"


def quoted(text: str, secrets: Iterable[str] = ()) -> str:
    """The other side's words: short, on one line, and without any secret that they echo."""
    text = " ".join(hidden(text, secrets).split())
    return printable(text if len(text) <= _MAX_QUOTE else text[:_MAX_QUOTE] + "...")


def retry_after(headers: httpx.Headers) -> float | None:
    """In seconds, and at most a day. RFC 9110, 10.2.3: the header is a delay or a date."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return min(float(text), _MAX_RETRY_AFTER)
    if (moment := _date(text)) is None:
        return None
    now = _date(headers.get("Date", "")) or datetime.now(UTC)
    return min(max((moment - now).total_seconds(), 0.0), _MAX_RETRY_AFTER)


def _date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
