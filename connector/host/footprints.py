"""Actions ListFootprints and GetFootprint. A reply only joins stored bytes."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.middleware.gzip import GZipMiddleware
from xxhash import xxh3_128_hexdigest

from connector.host import api_docs
from connector.host.context import Context, address_of
from connector.host.errors import PactError
from connector.host.queries import read_query
from connector.store.audit import AuditEntry
from mapping.footprint import Version

_ID = re.compile(r"[0-9a-f-]{36}")
_HEADERS = {"Cache-Control": "no-store"}
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")
_LARGE = 16_384


class _DirectRoute(APIRoute):
    """For an endpoint from a request to a response, which FastAPI has nothing to validate for."""

    def get_route_handler(self) -> Callable[..., Any]:
        return self.endpoint


def add_footprint_routes(app: FastAPI, context: Context, version: Version) -> None:
    serving, links, home, fairness = context.serving, context.links, context.home, context.fairness
    longest_query = home.settings.limits.query_bytes

    def page(request: Request) -> Response:
        caller = context.caller(request, version)
        fairness.admit(caller.partner_id, home.clock().timestamp())
        query = read_query(request.scope["query_string"], version, longest_query)
        # Later pages end where the list did at the first, so a link always gives the same page.
        after, until = 0, caller.last_seq
        if query.cursor:
            after, until = links.position(caller.partner_id, query.cursor)
        rows = serving.page(caller, version, query.conditions, after, until, query.limit + 1)
        headers = _HEADERS.copy()
        if goes_on := len(rows) > query.limit:
            rows.pop()
            cursor = links.cursor(caller.partner_id, rows[-1][0] if rows else after, until)
            link = f"{context.base_url(request)}/{version}/footprints?{query.kept}&cursor={cursor}"
            headers["Link"] = f'<{link}>; rel="next"'
        body = b'{"data":[]}'
        if rows:
            seqs, bodies = map(list, zip(*rows, strict=True))
            detail = f"v{version} list, from {address_of(request)}"
            entry = AuditEntry(home.clock(), "served", caller.partner_id, detail, seqs)
            context.audit.record(entry)
            bodies[0] = b'{"data":[' + bodies[0]
            bodies[-1] += b"]}"
            body = b",".join(bodies)
        # Made of the reply alone, so it changes whenever that does, and tells nothing besides.
        tag = f'"{xxh3_128_hexdigest(body, goes_on)}"'
        headers["ETag"] = f"W/{tag}"
        held = request.headers.get("if-none-match", "")
        if tag in held or held == "*":
            return Response(None, 304, headers)
        return fairness.reply(caller.partner_id, body, len(rows), headers)

    def one(request: Request) -> Response:
        text = request.path_params["id"].lower()
        ask = partial(serving.one, version, text if _ID.fullmatch(text) else "")
        found = context.signed_in(request, version, ask)
        fairness.admit(found.partner_id, home.clock().timestamp())
        if found.seq and not found.visible:
            raise PactError(403, "AccessDenied", "This footprint is not shared with you.")
        if found.seq is None or found.body is None:
            message = "There is no footprint with this id."
            if found.seq:
                message = (
                    f"PACT v{version} cannot express this footprint. Get it in v{5 - version}."
                )
            raise PactError(404, "NoSuchFootprint" if version == 2 else "NotFound", message)
        detail = f"v{version} get, from {address_of(request)}"
        context.audit.record(
            AuditEntry(home.clock(), "served", found.partner_id, detail, (found.seq,))
        )
        return fairness.reply(found.partner_id, b'{"data":%b}' % found.body, 0, _HEADERS)

    async def list_footprints(request: Request) -> Any:
        reply = await context.read(page, request)
        if len(reply.body) > _LARGE and _GZIP.search(request.headers.get("accept-encoding", "")):
            return GZipMiddleware(reply, compresslevel=1)
        return reply

    async def get_footprint(request: Request) -> Response:
        return await context.read(one, request)

    add = partial(app.router.add_api_route, route_class_override=_DirectRoute)
    add(f"/{version}/footprints", list_footprints, **api_docs.list_footprints(version))
    add(f"/{version}/footprints/{{id}}", get_footprint, **api_docs.get_footprint(version))
