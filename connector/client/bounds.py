"""Keeps each reply within a size and a time, whatever the other side sends.

httpx's timeouts are for one read, and it inflates a compressed chunk whole. So a reply that
trickles would never end, and a small one could fill the memory.
"""

import io
import math
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import httpx

from connector.client.errors import BadReply, OutOfTime, Unreachable
from connector.client.urls import shown_url

_PIECE = 1 << 20


class Bounds:
    """A pair of httpx event hooks, so that they hold for sign-in too."""

    def __init__(
        self,
        max_bytes: int,
        max_seconds: float,
        clock: Callable[[], float],
        deadline: float = math.inf,
    ) -> None:
        self._deadline = deadline
        self._max_bytes = max_bytes
        self._max_seconds = max_seconds
        self._clock = clock
        self._call = threading.local()

    def time_left(self, needed: float = 0) -> float:
        """For all calls together. Raises `OutOfTime` unless more than `needed` is."""
        if (left := self._deadline - self._clock()) <= needed:
            raise OutOfTime
        return left

    def on_request(self, request: httpx.Request) -> None:
        left, waits = self.time_left(), request.extensions.get("timeout", {})
        request.extensions["timeout"] = {name: it and min(it, left) for name, it in waits.items()}
        self._call.url = request.url
        self._call.deadline = self._clock() + self._max_seconds
        request.extensions["trace"] = self._watch_connection

    def on_response(self, response: httpx.Response) -> None:
        """Reads the body, and leaves it inflated in `response.content`."""
        if response.is_stream_consumed:  # A transport in the same process has it all already.
            self._check_size(len(response.content))
            return
        stream = response.stream
        assert isinstance(stream, httpx.SyncByteStream)
        encoding = response.headers.pop("Content-Encoding", "").strip().lower()
        body = io.BytesIO()
        try:
            chunks = self._arriving(stream)
            if encoding in ("gzip", "x-gzip", "deflate"):
                chunks = _inflated(chunks)
            for chunk in chunks:
                self._check_size(body.tell() + len(chunk))
                body.write(chunk)
        except zlib.error:
            raise BadReply(f"{shown_url(self._call.url)} sent damaged {encoding} data.") from None
        finally:
            stream.close()
        response.stream = httpx.ByteStream(body.getvalue())
        response.read()

    def _arriving(self, stream: Iterable[bytes]) -> Iterator[bytes]:
        size = 0
        for chunk in stream:
            size += len(chunk)
            self._check_size(size)
            self._check_time()
            yield chunk

    def _watch_connection(self, event: str, info: dict[str, Any]) -> None:
        """Headers can trickle too, and only the connection itself sees those reads."""
        if event.endswith(("connect_tcp.complete", "start_tls.complete")):
            connection = info["return_value"]
            read = connection.read

            def read_in_time(max_bytes: int, timeout: float | None = None) -> Any:
                self._check_time()
                return read(max_bytes, timeout)

            connection.read = read_in_time

    def _check_size(self, size: int) -> None:
        if size > self._max_bytes:
            raise BadReply(
                f"{shown_url(self._call.url)} sent a reply of more than {self._max_bytes:,} bytes. "
                "If that is real data, raise reply_bytes under [limits]."
            )

    def _check_time(self) -> None:
        self.time_left()
        if self._clock() > self._call.deadline:
            raise Unreachable(
                f"{shown_url(self._call.url)} had not finished its reply "
                f"after {self._max_seconds:g} seconds.",
                transient=False,
            )


def _inflated(chunks: Iterable[bytes]) -> Iterator[bytes]:
    inflater = None
    for chunk in chunks:
        while chunk:
            if inflater is None or inflater.eof:  # RFC 1952 allows several members in a row.
                # "deflate" comes both with and without zlib's header.
                has_header = chunk[0] == 0x1F or chunk[0] & 0x0F == 8
                inflater = zlib.decompressobj(zlib.MAX_WBITS | 32 if has_header else -15)
            yield inflater.decompress(chunk, _PIECE)
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
    if inflater is not None:
        yield inflater.flush()
        if not inflater.eof:
            raise zlib.error
