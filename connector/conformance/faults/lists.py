"""Pages and links."""

from functools import partial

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
    refusal,
    with_body,
)
from connector.host.queries import DEFAULT_LIMIT, MAX_LIMIT

faults = Faults()
_SMALL = 3
_REDIRECT = "moved"
_SMALL_PAGES = f"Pages hold at most {_SMALL} footprints"


def _linked(reply: httpx.Response, target: httpx.URL | str) -> httpx.Response:
    reply.headers["Link"] = f'<{target}>; rel="next"'
    return reply


def _number(request: httpx.Request, name: str) -> int | None:
    text = request.url.params.get(name, "")
    return int(text[:9]) if text.isascii() and text.isdigit() else None


async def _whole_list(request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(redone(request, request.url.copy_set_param("limit", MAX_LIMIT)))
    items = data_of(reply)
    while link := next_link(reply):
        reply = await forward(redone(request, link))
        items += data_of(reply) or ()
    return with_body(reply, {"data": items}) if reply.is_success else reply


async def _small_page(request: httpx.Request, forward: Forward) -> httpx.Response:
    """Clients ask for large pages, and would never see a link's fault among so few footprints."""
    limit = _number(request, "limit") if "limit" in request.url.params else DEFAULT_LIMIT
    if is_list(request) and limit and limit > _SMALL:
        request = redone(request, request.url.copy_set_param("limit", _SMALL))
    return await forward(request)


def _is_last(request: httpx.Request, reply: httpx.Response) -> bool:
    return is_list(request) and reply.is_success and next_link(reply) is None


@faults.serving(
    "quoted-links",
    f"{_SMALL_PAGES}, and links have a quoted `title` that holds `;`, `,` and `rel=`.",
    "Read `Link` by RFC 8288, which allows that.",
)
async def quoted_links(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await _small_page(request, forward)
    if is_list(request) and reply.is_success:
        first = request.url.copy_remove_param("cursor")
        links = [f'<{first}>; title="Start; rel=next is further on"; rel="first"']
        if link := next_link(reply):
            links.append(f'<{link}>; title="A 2\\" pipe, and more; rel=last"; rel="next"')
        reply.headers["Link"] = ", ".join(links)
    return reply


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
    return await (_whole_list(request, forward) if is_list(request) else forward(request))


async def _cut(
    most: int | None, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    if not is_list(request):
        return await forward(request)
    reply = await _whole_list(request, forward)
    if not reply.is_success:
        return reply
    return with_body(reply, {"data": data_of(reply)[: _number(request, "limit")][:most]})


faults.serving(
    "cut-list",
    "A list ends at `limit`, with no next link. Only a `limit` below its length shows that: "
    "see `--extra`.",
    "After a full page with no link, ask again with a larger `limit` or none.",
)(partial(_cut, None))
faults.serving(
    "capped-list",
    f"As `cut-list`, and no `limit` gets more than {MAX_LIMIT:,} footprints.",
    "Report that the list may be incomplete.",
)(partial(_cut, MAX_LIMIT))


@faults.serving(
    "unstable-pages",
    "Each later page starts with the last footprint of the page before, in place of its own "
    "first. Only a `limit` below the list's length shows that: see `--extra`.",
    "Take a repeat for a gap, and read again with another page size.",
)
async def unstable_pages(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    """Paging by offset over an order with ties, which two queries may break differently."""
    if not is_list(request):
        return await forward(request)
    reply = await _whole_list(redone(request, request.url.copy_remove_param("cursor")), forward)
    if not reply.is_success:
        return reply
    items, start = data_of(reply), _number(request, "cursor") or 0
    end = start + min(_number(request, "limit") or DEFAULT_LIMIT, MAX_LIMIT)
    page = items[start:end]
    if start and page:
        page[0] = items[start - 1]
    reply = with_body(reply, {"data": page})
    return _linked(reply, request.url.copy_set_param("cursor", end)) if end < len(items) else reply


@faults.serving(
    "ignored-offset",
    "`offset` is ignored, so each one gives the first page.",
    "Page by the next links. `offset` is not PACT's.",
)
async def ignored_offset(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if is_list(request) and "offset" in request.url.params:
        request = redone(request, request.url.copy_remove_param("offset"))
    return await forward(request)


@faults.serving(
    "no-trailing-slash",
    "`/footprints/`, as an example in v3 has it, gives 404.",
    "Call `/footprints`.",
)
async def no_slash(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if is_list(request) and request.url.path.endswith("/"):
        return refusal(404, "NotFound", "There is no such route.")
    return await forward(request)
