"""Puts faults around the real host: around the calls that it takes, and those that it makes."""

import logging
import ssl
from collections.abc import Sequence
from functools import partial

import httpx
from fastapi import Request, Response
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from connector.conformance.faults import fault
from connector.conformance.faults.fault import Forward, Stage, data_of, refusal
from connector.host.bodies import read_body
from connector.host.errors import PactError

_log = logging.getLogger("connector.sandbox")


class WrappedHost:
    def __init__(
        self, app: ASGIApp, stage: Stage, layers: Sequence[fault.Serve], most_bytes: int
    ) -> None:
        self._app, self._most_bytes = app, most_bytes
        self._transport = httpx.ASGITransport(app, raise_app_exceptions=False)
        self._forward: Forward = self._to_the_host
        for layer in reversed(layers):
            self._forward = partial(_through, layer, stage, self._forward)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        return await self.serve(scope, receive, send)

    async def serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        target = scope["raw_path"] + (scope["query_string"] and b"?" + scope["query_string"])
        host, port = scope["server"]
        try:
            url = httpx.URL(scheme=scope["scheme"], host=host, port=port, raw_path=target)
            body = await read_body(Request(scope, receive), self._most_bytes)
        except PactError as error:
            reply = refusal(error.status, error.code, str(error))
        except (httpx.InvalidURL, UnicodeError, ClientDisconnect):
            reply = refusal(400, "BadRequest", "The request cannot be read.")
        else:
            request = httpx.Request(scope["method"], url, headers=scope["headers"], content=body)
            reply = await self._forward(request)
        _log.info("%s %s: %d", scope["method"], scope["path"], reply.status_code)
        await Response(reply.content, reply.status_code, reply.headers)(scope, receive, send)

    async def _to_the_host(self, request: httpx.Request) -> httpx.Response:
        """Faults rewrite the body, so it comes whole and plain, with no ETag to contradict them."""
        for name in ("Accept-Encoding", "If-None-Match"):
            request.headers.pop(name, None)
        reply = await self._transport.handle_async_request(request)
        await reply.aread()
        reply.headers.pop("ETag", None)
        return reply


async def _through(
    layer: fault.Serve, stage: Stage, forward: Forward, request: httpx.Request
) -> httpx.Response:
    return await layer(stage, request, forward)


class WrappedCalls(httpx.BaseTransport):
    """For the host's client. Only the answers to requests go through the layers."""

    def __init__(
        self, stage: Stage, layers: Sequence[fault.CallBack], verify: ssl.SSLContext
    ) -> None:
        # It outlives each client, and a client's connection is bound to that client's deadlines.
        limits = httpx.Limits(max_keepalive_connections=0)
        self.network = httpx.HTTPTransport(verify=verify, limits=limits)
        self._answer: fault.Send = self.network.handle_request
        for layer in reversed(layers):
            self._answer = partial(_around, layer, stage, self._answer)

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        data = data_of(request)
        is_answer = isinstance(data, dict) and "requestEventId" in data
        return self._answer(request) if is_answer else self.network.handle_request(request)


def _around(
    layer: fault.CallBack, stage: Stage, send: fault.Send, request: httpx.Request
) -> httpx.Response:
    return layer(stage, request, send)
