"""Keeps one partner's reading from costing the others their time, or the host its memory."""

from collections import Counter
from collections.abc import Mapping

from fastapi import Response
from starlette.types import Receive, Scope, Send

from connector.host.errors import PactError

_BURST_SECONDS = 10
_RECENT_SECONDS = 60
_MOST_UNREAD_BYTES = 32 * 2**20
_SMALL_BYTES = 2**16
"""So much fits in a connection's own buffer."""


class Fairness:
    """A partner who has the worker to itself slows no one, and may read as fast as it can."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._used: dict[int, tuple[float, float]] = {}
        """By partner: the reads that have not drained away yet, and when it last read."""
        self._unread: Counter[int] = Counter()

    def admit(self, partner: int, now: float) -> None:
        if self._unread[partner] > _MOST_UNREAD_BYTES:
            raise _too_many("Too many of your replies are still unread.")
        used, then = self._used.get(partner, (0, now))
        used = max(0, used - abs(now - then) * self._rate)
        self._used[partner] = used, now
        if used < self._rate * _BURST_SECONDS:
            self._used[partner] = used + 1, now
        elif any(
            other != partner and abs(now - at) < _RECENT_SECONDS
            for other, (_, at) in list(self._used.items())
        ):
            raise _too_many("You are reading so fast that it would slow other partners.")

    def reply(self, partner: int, body: bytes, count: int, headers: Mapping[str, str]) -> Response:
        """With `count` footprints, to a partner that was admitted."""
        used, then = self._used[partner]
        self._used[partner] = min(used + count / 100, self._rate * _BURST_SECONDS), then
        if len(body) <= _SMALL_BYTES:
            return Response(body, 200, headers, "application/json")
        reply = _Counted(body, 200, headers, "application/json")
        reply.unread, reply.partner = self._unread, partner
        return reply


class _Counted(Response):
    unread: Counter[int]
    partner: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self.unread[self.partner] += len(self.body)
        try:
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            await send({"type": "http.response.body", "body": self.body, "more_body": True})
            await send({"type": "http.response.body"})  # The server waits here until it has left.
        finally:
            self.unread[self.partner] -= len(self.body)


def _too_many(message: str) -> PactError:
    return PactError(429, "BadRequest", message, {"Retry-After": "1"})
