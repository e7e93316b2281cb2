"""`limit`, and the links between pages."""

import re

import httpx

from connector.conformance.checks.group import Group
from connector.conformance.checks.listing import require_no_repeats
from connector.conformance.subject import Page, Subject
from connector.conformance.verdicts import Skip, require, require_status, some

checks = Group("paging", "Paging", v2="Pagination", v3="Pagination")
_TOKEN = r"[\w!#$%&'*+.^`|~-]++"
_PARAMETER = rf'\s*+;\s*+{_TOKEN}(?:\s*+=\s*+(?:{_TOKEN}|"(?:[^"\\]|\\.)*+"))?+'
_LINKS = re.compile(rf"[\s,]*+(?:<[^<>]*+>(?:{_PARAMETER})*+\s*+(?:,[\s,]*+|$))++", re.ASCII)
"""RFC 8288, 3, with the empty list elements that RFC 9110, 5.6.1 has a reader pass over."""
_OFFSET = "WBCSD's Node client, which can send `offset`"


def _linked(host: Subject) -> list[Page]:
    if host.paged.pages[0].link is None:
        raise Skip("The host gave no next link.")
    return host.paged.pages


def _links(host: Subject) -> list[tuple[httpx.URL, httpx.Response]]:
    found = []
    for page in _linked(host):
        if page.link:
            host.following(page)
            found.append((httpx.URL(page.link.strip()), page.reply))
    return found


def _require_within_limit(host: Subject, page: Page) -> None:
    message = f"limit={host.limit} gave a page of {len(page.entries):,}."
    require(len(page.entries) <= host.limit, message, page.reply)


@checks.add("limit", "The first page has no more than `limit` footprints.")
def limit(host: Subject) -> None:
    _require_within_limit(host, host.paged.pages[0])


@checks.add("link", 'A page that is not the last has a `Link` with `rel="next"`.')
def link(host: Subject) -> None:
    first, count = host.paged.pages[0], len(host.footprints())
    if len(first.entries) >= count:
        raise Skip("The first page holds everything.")
    message = f"The page has {len(first.entries):,} of {count:,} footprints, and no next link."
    require(first.link, message, first.reply)


@checks.add(
    "link-syntax",
    "`Link` keeps to RFC 8288: a parameter that holds `;`, `,` or a space is quoted.",
    v2="Pagination; RFC 8288, 3",
    v3="Pagination; RFC 8288, 3",
)
def link_syntax(host: Subject) -> None:
    replies = [page.reply for page in host.paged.pages if page.reply.headers.get("link")]
    if not replies:
        raise Skip("The host gave no `Link`.")
    message = '`Link` is not a list of `<address>; name=word; name="any text"`.'
    for reply in replies:
        require(_LINKS.fullmatch(reply.headers["link"]), message, reply)


@checks.add("link-absolute", "Next links are absolute.")
def link_absolute(host: Subject) -> None:
    for url, reply in _links(host):
        require(url.is_absolute_url, "The next link has no scheme or no host.", reply)


@checks.add("link-host", "Next links keep to the host that was called, and to HTTPS.")
def link_host(host: Subject) -> None:
    origin = host.probe.origin
    links = [(url, reply) for url, reply in _links(host) if url.is_absolute_url]
    if not links:
        raise Skip("The next links name no host.")
    for url, reply in links:
        same = url.netloc == origin.netloc
        if not same and host.probe.plain and url.scheme == "https":
            raise Skip("Links lead to a proxy's HTTPS address. Run the check on that address.")
        names = f"{url.netloc.decode()}, and the call went to {origin.netloc.decode()}"
        require(same, f"The next link leads to {names}.", reply)
        require(url.scheme in ("https", origin.scheme), "The next link is not HTTPS.", reply)


@checks.add("link-works", "Each next link gives a page, until one is the last.")
def link_works(host: Subject) -> str:
    pages = _linked(host)
    if host.paged.failure:
        raise host.paged.failure
    if pages[-1].link:
        raise Skip("The list goes on. Raise --max-footprints.")
    return f"{len(pages):,} pages, with limit={host.limit}."


@checks.add("limit-kept", "Later pages keep to `limit` too.")
def limit_kept(host: Subject) -> None:
    later = _linked(host)[1:]
    if not later:
        raise Skip("No second page was read.")
    for page in later:
        _require_within_limit(host, page)


@checks.add("no-repeats", "No footprint is on two pages.")
def no_repeats(host: Subject) -> None:
    _linked(host)
    require_no_repeats(host, host.paged)


@checks.add("complete", "Small pages add up to the same list as the host's own.")
def complete(host: Subject) -> None:
    pages = _linked(host)
    if not (host.paged.whole and host.catalogue.whole):
        raise Skip("The list was not read to its end.")
    small, own = host.paged.latest, host.catalogue.latest
    skipped = [key for key in own if key not in small]
    require(not skipped, f"With limit={host.limit}, no page has {some(skipped)}.", pages[0].reply)
    skipped = [key for key in small if key not in own]
    message = f"With no limit, no page has {some(skipped)}."
    require(not skipped, message, host.catalogue.pages[-1].reply)


@checks.add("link-twice", "A link that is called twice gives the same page.")
def link_twice(host: Subject) -> None:
    # A fresh link, since one may stop working once a later one has been followed.
    first = host.page(host.probe.get(_linked(host)[0].reply.request.url))
    require(first.link, "The same call now gives no next link.", first.reply)
    one, other = (host.page(host.probe.get(host.following(first))) for _ in range(2))
    same = {entry.id for entry in one.entries} == {entry.id for entry in other.entries}
    require(same, "The second call gave other footprints.", one.reply, other.reply)
    message = "Only one of the two calls gave a next link."
    require(bool(one.link) == bool(other.link), message, one.reply, other.reply)


@checks.add(
    "offset", "`offset` is followed or refused, not ignored.", should=(2, 3), v2=_OFFSET, v3=_OFFSET
)
def offset(host: Subject) -> str:
    """It is not PACT's, but a caller that counts on it never gets past the first page."""
    first, size = _linked(host)[0], str(host.limit)
    reply = host.probe.get(host.url(query=[("limit", size), ("offset", size)]))
    if reply.is_error:
        require_status(reply, 400, 422, 501)
        return f"It is refused with {reply.status_code}."
    moved = set(host.page(reply).entries) != set(first.entries)
    require(moved, f"offset={size} gives the first page again.", reply)
    return "It gives another page."
