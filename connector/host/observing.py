"""Tells the metrics and the access log how each request ended."""

import logging
from collections.abc import Awaitable, Callable
from time import perf_counter

from starlette.types import ASGIApp, Message, Receive, Scope, Send

Observer = Callable[[Scope, int, float], None]
"""Takes the request, the reply's status, and the seconds that it took."""

_log = logging.getLogger("connector.access")
_LONGEST_PATH = 200


class Observed:
    def __init__(self, app: ASGIApp, observer: Observer) -> None:
        self._app, self._observer = app, observer

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        status, began = 500, perf_counter()

        def noting(message: Message) -> Awaitable[None]:
            nonlocal status
            status = message.get("status", status)
            return send(message)

        try:
            return await self._app(scope, receive, noting)
        finally:
            self._observer(scope, status, perf_counter() - began)


def log_request(scope: Scope, status: int, seconds: float) -> None:
    """Without the query, where a careless client may have put its secret."""
    fields = {
        "address": scope["client"][0] if scope.get("client") else "-",
        "method": scope["method"],
        "path": scope["path"][:_LONGEST_PATH],
        "status": status,
        "ms": round(seconds * 1000, 1),
    }
    _log.info("%s %s %s %d %.1f ms", *fields.values(), extra={"fields": fields})
