"""Action ListFootprints: pages, followed to the end."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import count
from sys import intern

import httpx
import msgspec

from connector.client.errors import BadReply
from connector.client.session import Session
from connector.client.splitting import split_page
from connector.client.urls import resolve, shown_url
from mapping.footprint import Version
from mapping.identifiers import as_uuid

MAX_PAGES = 100_000
PAGE_SIZE = 1000
_MAX_EMPTY_PAGES = 100
_MAX_ID = 200
_UUID_LENGTH = 36
_LINK = re.compile(r'<([^<>]*+)>((?:[^<"]++|"[^"]*+")*+)')
_TARGET_OR_QUOTED = re.compile(
    r'(<[^<>]*+>)|;\s*+(?!rel\s*=)[^\s;,="<>]++\s*+=\s*+"(?:[^"\\]++|\\.)*+"', re.IGNORECASE
)
_TAG = re.compile(r'(W/)?"[!#-~]{1,200}"')
_RELATION = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Listed:
    """One item of a page. It may or may not be a usable footprint."""

    id: str | None
    """In lower case, and bare if it is a UUID. None if the item has no id that can be read."""
    revision: int
    """v2's `version`; 0 where there is none."""
    document: bytes
    """Exactly as the partner sent it."""


@dataclass(frozen=True, slots=True)
class Page:
    documents: list[Listed]
    gap: str | None = None
    """Why the list that this page belongs to may lack footprints."""
    doubt: str | None = None
    """Why a footprint's absence proves nothing, though the list is probably whole."""
    onward: str | None = field(default=None, compare=False, repr=False)
    """The address of the next page."""
    tag: str | None = field(default=None, compare=False, repr=False)
    """Its ETag, if the page can be known by that."""

    @property
    def complete(self) -> bool:
        """A list is whole only if every page is complete and the paging raised no error."""
        return self.gap is None


class _Head(msgspec.Struct):
    id: str | None = None
    version: msgspec.Raw = msgspec.Raw(b"0")


_HEAD = msgspec.json.Decoder(_Head)


def canonical_id(text: str) -> str:
    """As reading the footprint will give it, so that one id in two spellings is one footprint."""
    id = text.strip().lower()
    return id if len(id) == _UUID_LENGTH else as_uuid(id.removeprefix("urn:uuid:")) or id


def listed(document: bytes) -> Listed:
    try:
        head = _HEAD.decode(document)
    except (msgspec.MsgspecError, RecursionError, UnicodeError):
        return Listed(None, 0, document)
    id = canonical_id(head.id or "")
    number = re.fullmatch(rb'"?([0-9]{1,10})(?:\.0*)?"?', bytes(head.version))
    return Listed(
        intern(id) if 0 < len(id) <= _MAX_ID and id.isprintable() else None,
        min(int(number[1]), 2**31 - 1) if number else 0,
        document,
    )


def first_page(
    session: Session, version: Version, query: list[tuple[str, str]], limit: int | None
) -> httpx.Response:
    return session.request("GET", _first_url(session, version, query, limit))


def _first_url(
    session: Session, version: Version, query: list[tuple[str, str]], limit: int | None
) -> str:
    parameters = [*query, ("limit", str(limit))] if limit else query
    # httpx writes a space as "+", which an OData parser may take literally.
    encoded = str(httpx.QueryParams([*parameters])).replace("+", "%20")
    return f"{session.url}/{version}/footprints?{encoded}".rstrip("?")


def is_unchanged(session: Session, version: Version, limit: int, tags: Sequence[str]) -> bool:
    """Whether the list still has just the pages with these ETags. It takes the links afresh."""
    url: httpx.URL | str | None = _first_url(session, version, [], limit)
    for place, tag in enumerate(tags, 1):
        if url is None:
            return False
        response = session.request("GET", url, headers={"If-None-Match": tag})
        link = _way_on(response)
        if response.status_code != 304 or (link is None) != (place == len(tags)):
            return False
        url = link and resolve(link, response.request.url)
    return bool(tags)


def items(response: httpx.Response) -> list[Listed]:
    try:
        return [listed(document) for document in split_page(response.content)]
    except ValueError as error:
        raise BadReply(
            f"{shown_url(response.request.url)} did not send a list of footprints: {error}."
        ) from None


def follow_links(session: Session, response: httpx.Response, max_pages: int) -> Iterator[Page]:
    """The page in `response`, and each that comes after it."""
    visited: set[bytes] = set()
    empty_pages = 0
    for number in count(1):
        if _way_on(response) is None:
            response = session.until_complete(response)
        here, documents, link = response.request.url, items(response), _way_on(response)
        place = shown_url(here)
        gap, tag = None, response.headers.get("ETag", "")
        tag = tag if _TAG.fullmatch(tag) else None
        if response.status_code in (202, 206):
            gap = f"{place} answered {response.status_code}: its list is not complete yet."
        if link is None:
            yield Page(documents, gap, tag=tag)
            return
        target = resolve(link, here)
        visited.add(_digest(here))
        empty_pages = 0 if documents else empty_pages + 1
        if target is None:
            gap = (
                f"{place} puts its next page at {session.quote(shown_url(link))}. A token is never "
                "sent to another origin: ask the partner to correct its links."
            )
        elif _digest(target) in visited:
            yield Page(documents, f"{place} gave a next link that it had given before.")
            return
        elif empty_pages >= _MAX_EMPTY_PAGES:
            yield Page(documents, f"{place} gave {empty_pages} empty pages in a row.")
            return
        elif number >= max_pages:
            gap = (
                f"{place} has more than {max_pages:,} pages. If that is real, raise pages under "
                "[limits]."
            )
        else:
            yield Page(documents, gap, onward=str(target), tag=tag)
            visited.add(_digest(target))
            response = session.request("GET", target)
            continue
        yield Page(documents, gap)
        raise BadReply(gap)


def next_link(response: httpx.Response) -> str | None:
    """RFC 8288. httpx's own parser cuts a target short at a semicolon, and knows one `rel`."""
    for target, parameters in _LINK.findall(_link_header(response)):
        if target.strip() and _is_next(_RELATION.search(parameters)):
            return str(target)
    return None


def _way_on(response: httpx.Response) -> str | None:
    """Also a link with no angle brackets, as in the example in v3's OpenAPI file.

    To overlook it would make the first page pass for the whole list.
    """
    header, start = _link_header(response), 0
    if "<" in header:
        return next_link(response)
    for relation in _RELATION.finditer(header):
        if _is_next(relation):
            return header[start : relation.start()].strip(" ,") or None
        start = relation.end()
    return header if not start and header.startswith(("https://", "http://", "/")) else None


def _link_header(response: httpx.Response) -> str:
    """Without quoted parameters other than `rel`, whose text may look like a link or a relation."""
    return _TARGET_OR_QUOTED.sub(r"\1", response.headers.get("Link", "")).strip()


def _is_next(relation: re.Match[str] | None) -> bool:
    names = (relation[1] or relation[2] or "") if relation else ""
    return "next" in names.strip("'").lower().split()


def _digest(url: httpx.URL) -> bytes:
    return sha256(url.raw_path).digest()
