"""A host that is busy, behind a gateway, or has only one version."""

from functools import partial

import httpx

from connector.conformance.faults.fault import Faults, Forward, Stage, action_of, refusal

faults = Faults()


def _html(status: int, headers: httpx.Headers | None = None) -> httpx.Response:
    title = f"{status} {httpx.codes.get_reason_phrase(status)}"
    kept = {name: value for name, value in (headers or {}).items() if name == "retry-after"}
    page = f"<html><head><title>{title}</title></head><body><h1>{title}</h1></body></html>"
    return httpx.Response(status, headers=kept, html=page)


@faults.serving(
    "html-errors",
    "Every error is an HTML page, and every third call to the API is a gateway's 502.",
    "Go by the status, and retry.",
)
async def html_errors(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if action_of(request)[0] and stage.count("gateway") % 3 == 0:
        return _html(502)
    reply = await forward(request)
    return _html(reply.status_code, reply.headers) if reply.is_error else reply


@faults.serving(
    "rate-limit",
    "Every third call to the API, from the first, gets 429 with `Retry-After: 1`.",
    "Wait that long, and retry.",
)
async def rate_limit(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if action_of(request)[0] and stage.count("rate") % 3 == 1:
        return refusal(429, "BadRequest", "Too many requests.", **{"Retry-After": "1"})
    return await forward(request)


async def _only(
    version: int, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    if action_of(request)[0] in (0, version):
        return await forward(request)
    return httpx.Response(404, text="Not Found")


for _version in (2, 3):
    faults.serving(
        f"v{_version}-only", f"The routes of v{5 - _version} give 404.", "Use the version on offer."
    )(partial(_only, _version))
