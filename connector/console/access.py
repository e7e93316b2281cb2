"""Who gets in: the Host header, the sign-in link, the session, and the size of a request."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from connector.console.rendering import render

SIGN_IN = "/sign-in"
UPLOAD = "/upload"
UPLOAD_BYTES = 64_000_000
FORM_BYTES = 1_000_000
LOOPBACK = ("127.0.0.1", "localhost", "::1")

_PUBLIC = ("/static/console.css", "/static/icon.svg")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # With no-referrer, browsers would give our own forms the Origin "null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _secret() -> str:
    return secrets.token_urlsafe(32)


@dataclass(frozen=True, slots=True, repr=False)
class Keys:
    """Made at each start and kept in memory, so stopping the console signs everyone out."""

    link: str = field(default_factory=_secret)
    session: str = field(default_factory=_secret)
    form: str = field(default_factory=_secret)
    cookie: str = field(default_factory=lambda: f"pact_console_{secrets.token_hex(4)}")
    """The cookie's name. Cookies ignore ports, and two consoles may run on one machine."""


def matches(given: object, secret: str) -> bool:
    return isinstance(given, str) and given.isascii() and secrets.compare_digest(given, secret)


class Gate:
    """Stands before every route, so a new page cannot be left open by mistake."""

    def __init__(self, app: ASGIApp, keys: Keys, hosts: Iterable[str], start: str) -> None:
        self._app, self._keys, self._start = app, keys, start
        self._hosts = {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope)
        app = self._instead(request) or self._app
        return await app(scope, _bounded(request, receive), with_headers)

    def _instead(self, request: Request) -> Response | None:
        keys, path, host = self._keys, request.scope["path"], request.headers.get("host", "")
        if host_name(host) not in self._hosts:
            # A page elsewhere could point its own name at this address, and read the replies.
            return _refusal(
                400, "Not this address", "Open the console by the link that it printed."
            )
        if path == SIGN_IN and matches(request.query_params.get("token"), keys.link):
            response = RedirectResponse(self._start, 303)
            secure = request.scope["scheme"] == "https"
            response.set_cookie(keys.cookie, keys.session, httponly=True, secure=secure)
            return response
        if path in _PUBLIC:
            return None
        if path == SIGN_IN or not matches(request.cookies.get(keys.cookie), keys.session):
            advice = (
                "Open the link that the console printed when it started. "
                "Each start makes a new link, and ends the one before."
            )
            return _refusal(403, "Sign in", advice)
        origin = request.headers.get("origin")
        if request.method not in ("GET", "HEAD") and origin and origin.partition("://")[2] != host:
            return _refusal(403, "Not accepted", "The form came from another site.")
        return None


def host_name(authority: str) -> str:
    """Without the port, which a tunnel may have changed."""
    name, colon, port = authority.lower().rpartition(":")
    return (name if colon and port.isdigit() else authority.lower()).strip("[]")


def _refusal(status: int, title: str, advice: str) -> Response:
    return render("closed.html", status, title=title, advice=advice)


def _bounded(request: Request, receive: Receive) -> Receive:
    most, what = FORM_BYTES, "A form may have at most {} MB."
    if request.scope["path"] == UPLOAD:
        most = UPLOAD_BYTES
        what = "An upload may have at most {} MB. Split it, or run `pact-connector import FILE`."
    taken = 0

    async def counting() -> Message:
        nonlocal taken
        message = await receive()
        taken += len(message.get("body", b""))
        if taken > most:
            raise HTTPException(413, what.format(most // 1_000_000))
        return message

    return counting
