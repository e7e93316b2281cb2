"""Bounds a request's line and headers, of which uvicorn's parser would take any amount."""

import asyncio
from http import HTTPStatus

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from mapping import jsontext

MAX_HEAD_BYTES = 65_536
MAX_HEAD_SECONDS: float = 30
MAX_UNREAD_SECONDS: float = 300


class BoundedProtocol(HttpToolsProtocol):
    _pending = 0
    """Bytes that have arrived since the last that ended a head or were part of a body."""
    _too_large = False
    _timer: asyncio.TimerHandle | None = None
    _stalled: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._expect_a_request()

    def connection_lost(self, exc: Exception | None) -> None:
        for timer in filter(None, (self._timer, self._stalled)):
            timer.cancel()
        super().connection_lost(exc)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._stalled = self.loop.call_later(MAX_UNREAD_SECONDS, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._stalled:
            self._stalled.cancel()

    def data_received(self, data: bytes) -> None:
        self._pending += len(data)
        super().data_received(data)
        if self._pending > MAX_HEAD_BYTES and not self.transport.is_closing():
            self._too_large = True
            self.send_400_response("")
        elif self.cycle is None or self.cycle.response_complete:
            self._expect_a_request()

    def on_headers_complete(self) -> None:
        if self._pending > MAX_HEAD_BYTES:  # Some of them may be the body's.
            size = len(self.url) + sum(len(name) + len(value) + 4 for name, value in self.headers)
            if size > MAX_HEAD_BYTES:
                self._too_large = True
                raise ValueError  # The parser stops, and uvicorn calls `send_400_response`.
        self._pending = 0
        if self._timer:
            self._timer.cancel()
            self._timer = None
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._pending = 0
        super().on_body(body)

    def send_400_response(self, msg: str) -> None:
        status, message = HTTPStatus.BAD_REQUEST, "The request is not valid HTTP."
        if self._too_large:
            status = HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE
            message = f"The URL and headers may have at most {MAX_HEAD_BYTES:,} bytes together."
        body = jsontext.dumps({"code": "BadRequest", "message": message})
        head = (
            f"HTTP/1.1 {status.value} {status.phrase}\r\ncontent-type: application/json\r\n"
            f"content-length: {len(body)}\r\nconnection: close\r\n\r\n"
        )
        self.transport.write(head.encode() + body)
        self.transport.close()

    def _expect_a_request(self) -> None:
        """uvicorn's own timer starts only after a reply, and any byte stops it."""
        if self._timer is None:
            self._timer = self.loop.call_later(MAX_HEAD_SECONDS, self.transport.close)


class BriskProtocol(BoundedProtocol):
    """For a host in the background of a program, which should not be kept waiting at its end."""

    def shutdown(self) -> None:
        if self.cycle is None or self.cycle.response_complete:
            # Closing TLS politely waits for the client's word, and an idle client says nothing.
            self.transport.abort()
        else:
            super().shutdown()
