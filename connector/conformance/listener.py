"""The data recipient's side of the event checks: it takes the host's callbacks."""

import base64
import hmac
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote_plus

import httpx
from fastapi import FastAPI, Request, Response

from connector.client.urls import base_url, is_loopback
from connector.conformance.probe import json_object
from connector.errors import UsageError
from connector.host.bodies import read_body
from connector.host.errors import PactError, handle_errors, json_response
from connector.host.server import listen, running
from connector.host.sign_in import MAX_FORM_BYTES

_MOST_BYTES = 64 * 2**20
_MOST_ANSWERS = 10


@dataclass(frozen=True)
class Callbacks:
    """Where the listener is, and what the host signs in to it with."""

    host: str = "127.0.0.1"
    port: int | None = None
    """By default that of a loopback `url`, or else a free one."""
    url: str | None = None
    """The listener's address as the host knows it."""
    tls: tuple[Path, Path] | None = None
    """A certificate and its key. Without them it speaks plain HTTP."""
    login: tuple[str, str] | None = field(default=None, repr=False)
    """A client id and secret. Without them it takes any."""
    wait: float = 30
    """Seconds for an answer to come."""
    settle: float = 1
    """Seconds for a second answer to come, which would be a fault."""


@dataclass(frozen=True)
class Answer:
    request: httpx.Request
    signed_in: bool
    path: str
    """As it was called, less the path of the listener's own URL."""


class Listener:
    def __init__(self, options: Callbacks, url: str) -> None:
        self.options, self.url = options, url
        self.token = secrets.token_urlsafe(24)
        self.refused_sign_ins = 0
        self._answers: dict[str, list[Answer]] = {}
        self._arrived = threading.Condition()

    def expect(self, request_id: str) -> None:
        """Before the request is sent, since its answer may overtake the 200."""
        self._answers[request_id] = []

    def answers(self, request_id: str, count: int, seconds: float) -> list[Answer]:
        """Waits until there are that many, or for that long."""
        with self._arrived:
            self._arrived.wait_for(lambda: len(self._answers[request_id]) >= count, seconds)
            return list(self._answers[request_id])

    def app(self) -> FastAPI:
        app = FastAPI(openapi_url=None)
        app.add_api_route("/{path:path}", self._serve, methods=["GET", "POST"])
        handle_errors(app)
        return app

    async def _serve(self, request: Request) -> Response:
        """By the end of the path, since a proxy may or may not take its start off."""
        path, posted = request.url.path, request.method == "POST"
        if path.endswith("/.well-known/openid-configuration"):
            return json_response({"issuer": self.url, "token_endpoint": f"{self.url}/auth/token"})
        if posted and path.endswith("/auth/token"):
            return self._sign_in(request, await read_body(request, MAX_FORM_BYTES))
        if posted:
            return self._take(request, await read_body(request, _MOST_BYTES))
        if path.endswith("/footprints"):
            return json_response({"data": []})
        raise PactError(404, "NoSuchFootprint" if "/2/" in path else "NotFound", "Not here.")

    def _sign_in(self, request: Request, body: bytes) -> Response:
        form = dict(parse_qsl(body.decode(errors="replace")))
        given = [f"{form.get('client_id')}:{form.get('client_secret')}"]
        with suppress(ValueError):
            basic = base64.b64decode(request.headers.get("authorization", "")[6:]).decode()
            given += [basic, unquote_plus(basic)]
        if (login := self.options.login) and not any(
            hmac.compare_digest(pair.encode(), ":".join(login).encode()) for pair in given
        ):
            self.refused_sign_ins += 1
            return json_response({"error": "invalid_client"}, 401)
        grant = {"access_token": self.token, "token_type": "Bearer", "expires_in": 3600}
        return json_response(grant, headers={"Cache-Control": "no-store"})

    def _take(self, request: Request, body: bytes) -> Response:
        """An answer with no token is taken too, so that the rest of it can still be judged."""
        path = request.url.path.removeprefix(httpx.URL(self.url).path.rstrip("/")).rstrip("/")
        kept = httpx.Request(
            "POST", self.url + quote(path), headers=request.headers.raw, content=body
        )
        data = json_object(kept).get("data")
        request_id = data.get("requestEventId") if isinstance(data, dict) else None
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        signed_in = scheme.lower() == "bearer" and token.strip() == self.token
        with self._arrived:
            answers = self._answers.get(request_id) if isinstance(request_id, str) else None
            if answers is not None and len(answers) < _MOST_ANSWERS:
                answers.append(Answer(kept, signed_in, path))
                self._arrived.notify_all()
        return Response()


@contextmanager
def listening(options: Callbacks) -> Iterator[Listener]:
    url, port = options.url and base_url(options.url), options.port
    if url and port is None:
        parsed = httpx.URL(url)
        if not is_loopback(parsed) or parsed.port is None:
            raise UsageError(f"Say with --callback-port which port here {url} leads to.")
        if (parsed.scheme == "https") != bool(options.tls):
            raise UsageError(
                "--callback-url must be https:// with --callback-cert, and http:// without it."
            )
        port = parsed.port
    with listen(options.host, port or 0) as socket:
        scheme = "https" if options.tls else "http"
        own = httpx.URL(scheme=scheme, host=options.host, port=socket.getsockname()[1])
        listener = Listener(options, url or str(own))
        with running(listener.app(), socket, options.tls):
            yield listener
