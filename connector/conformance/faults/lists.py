"""Pages and links."""

import httpx

from connector.client.listing import next_link
from connector.conformance.faults.fault import (
    Faults,
    Forward,
    Stage,
    action_of,
    data_of,
    is_list,
    redone,
    with_body,
)

faults = Faults()
_SMALL = 3
_REDIRECT = "moved"
_SMALL_PAGES = f"Pages hold at most {_SMALL} footprints"


def _linked(reply: httpx.Response, target: httpx.URL | str) -> httpx.Response:
    reply.headers["Link"] = f'<{target}>; rel="next"'
    return reply


async def _small_page(request: httpx.Request, forward: Forward) -> httpx.Response:
    """Clients ask for large pages, and would never see a link's fault among so few footprints."""
    limit = request.url.params.get("limit", "999")
    if is_list(request) and limit.isascii() and limit.isdigit() and int(limit[:9]) > _SMALL:
        request = redone(request, request.url.copy_set_param("limit", _SMALL))
    return await forward(request)


def _is_last(request: httpx.Request, reply: httpx.Response) -> bool:
    return is_list(request) and reply.is_success and next_link(reply) is None


@faults.serving(
    "relative-links",
    f"{_SMALL_PAGES}, and next links have no scheme or host.",
    "Resolve a link against the request's address.",
)
async def relative_links(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await _small_page(request, forward)
    link = next_link(reply)
    return _linked(reply, link.removeprefix(stage.url)) if link else reply


@faults.serving(
    "looping-links",
    f"{_SMALL_PAGES}, and the last links to the first.",
    "Stop at a link that was followed before.",
)
async def looping_links(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await _small_page(request, forward)
    if _is_last(request, reply):
        return _linked(reply, request.url.copy_remove_param("cursor"))
    return reply


@faults.serving(
    "foreign-link",
    "The last page links to another origin.",
    "Keep what was read, and send no token there.",
)
async def foreign_link(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(request)
    if _is_last(request, reply):
        return _linked(reply, stage.elsewhere + request.url.path)
    return reply


@faults.serving(
    "foreign-redirect",
    "The last page links to one that redirects to another origin.",
    "Keep what was read, and send no token there.",
)
async def redirect(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if is_list(request) and _REDIRECT in request.url.params:
        return httpx.Response(307, headers={"Location": stage.elsewhere + request.url.path})
    reply = await forward(request)
    if _is_last(request, reply):
        return _linked(reply, request.url.copy_with(params={_REDIRECT: "1"}))
    return reply


@faults.serving(
    "dropped-filters",
    f"{_SMALL_PAGES}, and next links lose the filters.",
    "Filter again what arrives.",
)
async def dropped_filters(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await _small_page(request, forward)
    if link := next_link(reply):
        url = httpx.URL(link)
        kept = {name: url.params[name] for name in ("limit", "cursor") if name in url.params}
        return _linked(reply, url.copy_with(params=kept))
    return reply


@faults.serving("ignored-filter", "v2's `$filter` is ignored.", "Filter again what arrives.")
async def ignored_filter(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if action_of(request) == (2, "list"):
        request = redone(request, request.url.copy_remove_param("$filter"))
    return await forward(request)


@faults.serving("small-pages", f"{_SMALL_PAGES}, whatever `limit` asks.", "Follow every link.")
async def small_pages(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    return await _small_page(request, forward)


@faults.serving(
    "incomplete-list",
    "Every other v2 list, from the first, is 202 with half of its first page.",
    "Do not take that list for complete. Ask again.",
)
async def incomplete_list(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(request)
    is_first = action_of(request) == (2, "list") and "cursor" not in request.url.params
    if is_first and len(items := data_of(reply) or ()) > 1 and stage.count("incomplete") % 2:
        return with_body(
            httpx.Response(202, headers={"Content-Type": "application/json"}),
            {"data": items[: len(items) // 2]},
        )
    return reply


@faults.serving(
    "one-page",
    "`limit` is ignored, and everything comes at once. `--extra` makes that large.",
    "Take a large reply.",
)
async def one_page(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if not is_list(request):
        return await forward(request)
    reply = await forward(redone(request, request.url.copy_set_param("limit", 1000)))
    items = data_of(reply)
    while link := next_link(reply):
        reply = await forward(redone(request, link))
        items += data_of(reply) or ()
    return with_body(reply, {"data": items}) if reply.is_success else reply
