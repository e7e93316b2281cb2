"""Actions ListFootprints and GetFootprint. A reply only joins stored bytes."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute

from connector.host import api_docs
from connector.host.context import Context, address_of
from connector.host.errors import PactError
from connector.host.queries import read_query
from connector.store.audit import AuditEntry
from connector.store.serving import Caller
from mapping.footprint import Version

_ID = re.compile(r"[0-9a-f-]{36}")
_HEADERS = {"Cache-Control": "no-store"}


class _DirectRoute(APIRoute):
    """For an endpoint from a request to a response, which FastAPI has nothing to validate for."""

    def get_route_handler(self) -> Callable[..., Any]:
        return self.endpoint


def add_footprint_routes(app: FastAPI, context: Context, version: Version) -> None:
    serving, links, home, fairness = context.serving, context.links, context.home, context.fairness
    longest_query = home.settings.limits.query_bytes

    def admitted(request: Request) -> Caller:
        caller = context.caller(request, version)
        fairness.admit(caller.partner_id, home.clock().timestamp())
        return caller

    def page(request: Request) -> Response:
        caller = admitted(request)
        query = read_query(request.scope["query_string"], version, longest_query)
        # Later pages end where the list did at the first, so a link always gives the same page.
        after, until = 0, caller.last_seq
        if query.cursor:
            after, until = links.position(caller.partner_id, query.cursor)
        rows = serving.page(caller, version, query.conditions, after, until, query.limit + 1)
        headers = _HEADERS
        if len(rows) > query.limit:
            rows.pop()
            cursor = links.cursor(caller.partner_id, rows[-1][0] if rows else after, until)
            link = f"{context.base_url(request)}/{version}/footprints?{query.kept}&cursor={cursor}"
            headers = _HEADERS | {"Link": f'<{link}>; rel="next"'}
        if not rows:
            return Response(b'{"data":[]}', 200, headers, "application/json")
        seqs, bodies = map(list, zip(*rows, strict=True))
        detail = f"v{version} list, from {address_of(request)}"
        context.audit.record(AuditEntry(home.clock(), "served", caller.partner_id, detail, seqs))
        bodies[0] = b'{"data":[' + bodies[0]
        bodies[-1] += b"]}"
        return fairness.reply(caller.partner_id, b",".join(bodies), len(seqs), headers)

    def one(request: Request) -> Response:
        caller = admitted(request)
        footprint_id = request.path_params["id"].lower()
        found = serving.one(caller, version, footprint_id) if _ID.fullmatch(footprint_id) else None
        if found and not found.visible:
            raise PactError(403, "AccessDenied", "This footprint is not shared with you.")
        if found is None or found.body is None:
            message = "There is no footprint with this id."
            if found:
                message = (
                    f"PACT v{version} cannot express this footprint. Get it in v{5 - version}."
                )
            raise PactError(404, "NoSuchFootprint" if version == 2 else "NotFound", message)
        detail = f"v{version} get, from {address_of(request)}"
        context.audit.record(
            AuditEntry(home.clock(), "served", caller.partner_id, detail, (found.seq,))
        )
        return fairness.reply(caller.partner_id, b'{"data":%b}' % found.body, 0, _HEADERS)

    async def list_footprints(request: Request) -> Response:
        return await context.read(page, request)

    async def get_footprint(request: Request) -> Response:
        return await context.read(one, request)

    add = partial(app.router.add_api_route, route_class_override=_DirectRoute)
    add(f"/{version}/footprints", list_footprints, **api_docs.list_footprints(version))
    add(f"/{version}/footprints/{{id}}", get_footprint, **api_docs.get_footprint(version))
