"""What the routes share, and the check of who is calling."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from typing import ParamSpec, TypeVar

from fastapi import Request

from connector.home import Home
from connector.host.audit_trail import AuditTrail
from connector.host.errors import PactError
from connector.host.fairness import Fairness
from connector.host.links import Links
from connector.host.tokens import Tokens
from connector.store.serving import CONNECTIONS, Caller, Serving
from connector.sync.events.courier import Courier
from mapping.footprint import Version

P = ParamSpec("P")
T = TypeVar("T")
REALM = 'realm="PACT"'
_NO_TOKEN = {"WWW-Authenticate": f"Bearer {REALM}"}
"""RFC 6750, 3.1: a caller that sent no token is told of no error."""
_BAD_TOKEN = {"WWW-Authenticate": f'Bearer {REALM}, error="invalid_token"'}


class Context:
    def __init__(self, home: Home) -> None:
        self.home = home
        self.serving = Serving(home.store.database)
        self.tokens = Tokens(home.secrets.derive("access tokens"))
        self.links = Links(home.settings.host, home.secrets.derive("page links", 64))
        self.audit = AuditTrail(home.store)
        self.courier = Courier(home)
        self.fairness = Fairness(home.settings.limits.reads)
        self._readers = ThreadPoolExecutor(CONNECTIONS, "reader")

    async def read(self, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """SQLite answers sooner than a thread could be asked to."""
        if self.serving.blocks:
            call = partial(work, *args, **kwargs)
            return await asyncio.get_running_loop().run_in_executor(self._readers, call)
        return work(*args, **kwargs)

    def caller(self, request: Request, version: Version) -> Caller:
        return self.signed_in(request, version, self.serving.caller)

    def signed_in(
        self, request: Request, version: Version, ask: Callable[[str, datetime], T | None]
    ) -> T:
        """`ask` takes the token's credential and the time, and gives None if that has ended."""
        now = self.home.clock()
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        claims = self.tokens.read(token) if token else None
        if claims and claims[1] <= now.timestamp():
            raise PactError(401, "TokenExpired", "The access token has expired.", _BAD_TOKEN)
        answer = ask(claims[0], now) if claims else None
        if answer is None:
            message = "The access token is missing, not valid, or revoked."
            challenge = _BAD_TOKEN if token else _NO_TOKEN
            raise PactError(400 if version == 2 else 401, "BadRequest", message, challenge)
        return answer

    def base_url(self, request: Request) -> str:
        return self.links.base(request.headers.get("host", ""))


def address_of(request: Request) -> str:
    client = request.scope.get("client")
    return str(client[0]) if client else "an unknown address"
