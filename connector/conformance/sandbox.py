"""A throwaway partner on loopback: the real host, with the fixture footprints and chosen faults."""

import logging
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import anyio
import httpx
from starlette.types import Receive, Scope, Send

from connector.client.tls import trust
from connector.client.urls import base_url, is_loopback
from connector.conformance import stock
from connector.conformance.faults import Stage, faults_named
from connector.conformance.faults.callbacks import is_request
from connector.conformance.faults.fault import Forward, redone
from connector.conformance.faults.records import BAD_RECORD_ID
from connector.conformance.faults.sign_in import ELSEWHERE_TOKEN_PATH
from connector.conformance.probe import json_object
from connector.conformance.wrapping import WrappedCalls, WrappedHost
from connector.errors import UsageError
from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from connector.settings.loading import without_overrides
from connector.sync import import_files
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner, change_partner, find_partner, issue_credentials
from mapping import jsontext
from mapping.footprint import JsonObject

_log = logging.getLogger("connector.sandbox")
_CLIENT = "client"


class Sandbox:
    """Runs inside a `with` block, and leaves nothing behind.

    with Sandbox(["rate-limit"]) as partner:
        pull(partner.url, partner.client_id, partner.client_secret, partner.ca_file)
    """

    url: str
    client_id: str
    client_secret: str
    ca_file: Path
    """The certificate to trust."""
    footprints: list[JsonObject]
    """The usable ones, as their fixtures have them."""

    def __init__(
        self,
        faults: Iterable[str] = (),
        *,
        port: int = 0,
        https: bool = True,
        extra: int = 0,
        delay: float = 3,
        callback_url: str | None = None,
        callback_login: tuple[str, str] | None = None,
        callback_ca_file: Path | str | None = None,
    ) -> None:
        """`extra` adds that many footprints, and `delay` is for `late-callbacks`.

        Events go to `callback_url`, or else to a request's `source` if that is on loopback. The
        sandbox signs in there with `callback_login`, or else with its own client id and secret.
        """
        self._faults = faults_named(faults)
        self.faults = [fault.name for fault in self._faults]
        self.leaked_tokens = 0
        """How many calls took a token to the other origin, which no client should do."""
        self._port, self._https, self._extra, self._delay = port, https, extra, delay
        self._callback_url = callback_url and base_url(callback_url)
        chosen = (fault.callback_login for fault in self._faults if fault.callback_login)
        self._callback_login, self._trust = next(chosen, callback_login), trust(callback_ca_file)
        self._source: str | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._start(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def as_json(self) -> dict[str, Any]:
        return {
            "url": self.url,
            "ca_file": str(self.ca_file) if self._https else None,
            "client_id": self.client_id,
            "client_secret": self.client_secret,
            "footprints": len(self.footprints),
            "faults": self.faults,
        }

    def _start(self, stack: ExitStack) -> None:
        sockets = [stack.enter_context(listen(port=port)) for port in (self._port, 0)]
        scheme = "https" if self._https else "http"
        self.url, elsewhere = (f"{scheme}://127.0.0.1:{s.getsockname()[1]}" for s in sockets)
        stage = Stage(self.url, elsewhere, self._delay)
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="pact-sandbox-")))
        home = self._home = stack.enter_context(self._stocked_home(folder))
        self.ca_file = home.certificate_file

        calls = WrappedCalls(stage, [f.call_back for f in self._faults if f.call_back], self._trust)
        stack.enter_context(calls.network)
        home.client_options = {"transport": calls}
        layers = [self._elsewhere, *(f.serve for f in self._faults if f.serve), self._follow_source]
        host = WrappedHost(create_app(home), stage, layers, home.settings.limits.body_bytes)

        async def second_origin(scope: Scope, receive: Receive, send: Send) -> None:
            if scope["type"] == "http":
                await host.serve(scope, receive, send)

        tls = (home.certificate_file, home.key_file) if self._https else None
        stack.enter_context(running(host, sockets[0], tls))
        if any(name.startswith(("foreign-", "token-elsewhere")) for name in self.faults):
            stack.enter_context(running(second_origin, sockets[1], tls))
        stack.callback(stage.stopping.set)

    def _stocked_home(self, folder: Path) -> Home:
        more = (f"c0f1a7e5-e000-4000-8000-{number:012d}" for number in range(1, self._extra + 1))
        self.footprints = stock.fixtures() + stock.copies(more)
        spoilt = stock.copies([BAD_RECORD_ID] if "bad-record" in self.faults else [])
        source = folder / "footprints.json"
        source.write_bytes(jsontext.dumps(self.footprints[:4] + spoilt + self.footprints[4:]))
        owner = self.footprints[0]
        with without_overrides():
            home = Home.create(folder, owner["companyName"], owner["companyIds"], url=self.url)
        import_files(home, [source], any_company=True)
        add_partner(home, _CLIENT)
        share(home, _CLIENT, everything=True)
        issued = issue_credentials(home, _CLIENT)
        self.client_id, self.client_secret = issued.client_id, issued.client_secret
        client_id, secret = self._callback_login or (issued.client_id, issued.client_secret)
        change_partner(home, _CLIENT, client_id=client_id, client_secret=secret)
        if self._callback_url:
            self._call_back_at(home, self._callback_url)
        return home

    @staticmethod
    def _call_back_at(home: Home, url: str) -> None:
        """Not through `change_partner`, which would announce every footprint, unasked."""
        with home.store.writing() as db:
            partner = find_partner(db, _CLIENT)
            db.partners.update(partner.id, url=url)
            db.outbox.hasten([partner.id], home.clock())

    async def _elsewhere(
        self, stage: Stage, request: httpx.Request, forward: Forward
    ) -> httpx.Response:
        if request.url.port == httpx.URL(stage.url).port:
            return await forward(request)
        if request.url.path == ELSEWHERE_TOKEN_PATH:
            return await forward(request)
        if "authorization" in request.headers:
            self.leaked_tokens += 1
            _log.warning("The client sent its token to another origin, %s.", stage.elsewhere)
        return httpx.Response(200, json={"data": []})

    async def _follow_source(
        self, stage: Stage, request: httpx.Request, forward: Forward
    ) -> httpx.Response:
        """Registers a signed-in caller's loopback `source` as its URL, as an operator would."""
        if self._callback_url is None and is_request(request):
            source = _on_loopback(json_object(request).get("source"))
            if source not in (None, self._source):
                trial = redone(request, f"{stage.url}/3/footprints?limit=0", b"")
                trial.method = "GET"
                if source and (await forward(trial)).is_success:
                    await anyio.to_thread.run_sync(self._call_back_at, self._home, source)
                    self._source = source
        return await forward(request)


def _on_loopback(source: object) -> str | None:
    with suppress(UsageError):
        if isinstance(source, str):
            url = base_url(f"https:{source}" if source.startswith("//") else source)
            return url if is_loopback(httpx.URL(url)) else None
    return None
