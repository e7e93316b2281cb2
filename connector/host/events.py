"""Action Events."""

import asyncio
from collections import defaultdict

import anyio
from fastapi import FastAPI, Request, Response

from connector.host import api_docs
from connector.host.bodies import read_body
from connector.host.context import Context
from connector.host.errors import PactError
from connector.sync.events.accepting import accept_event
from mapping.footprint import Version

_AT_ONCE = 2
"""A partner's further events wait unread, so its flood takes neither memory nor others' turns."""
_LARGE = 2**20
"""Parsing takes many times a body's size in memory, so bodies over this take turns."""


def add_event_routes(app: FastAPI, context: Context) -> None:
    turns: dict[int, asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(_AT_ONCE))
    for_small, for_large = anyio.CapacityLimiter(16), anyio.CapacityLimiter(1)
    limits = context.home.settings.limits

    async def take(request: Request, version: Version) -> Response:
        partner_id = (await context.read(context.caller, request, version)).partner_id
        media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if media_type not in api_docs.EVENT_MEDIA_TYPES:
            message = f"Content-Type must be {' or '.join(api_docs.EVENT_MEDIA_TYPES)}."
            raise PactError(400, "BadRequest", message)
        async with turns[partner_id]:
            body = await read_body(request, limits.body_bytes)
            # The wait and the body may have taken minutes, and a revocation counts at once.
            await context.read(context.caller, request, version)
            if sum(map(body.count, b",[{")) > limits.body_values:
                message = f"The body may have at most {limits.body_values:,} JSON values."
                raise PactError(413, "BadRequest", message)
            threads = for_large if len(body) > _LARGE else for_small
            await anyio.to_thread.run_sync(
                accept_event, context.home, partner_id, version, body, limiter=threads
            )
        context.courier.wake()
        return Response()

    def add_route(version: Version) -> None:
        @app.post(f"/{version}/events", **api_docs.events(version))
        async def events(request: Request) -> Response:
            return await take(request, version)

    add_route(3)
    add_route(2)
