"""One version of the host under test, with what several checks need to know about it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import quote, urlencode

import httpx

from connector.client.listing import next_link
from connector.client.splitting import split_page
from connector.conformance.entries import HostsFootprint
from connector.conformance.listener import Listener
from connector.conformance.probe import Probe
from connector.conformance.verdicts import Failure, Skip, require_status
from mapping.footprint import Version

Query = Sequence[tuple[str, str]]
_MOST_IDLE_PAGES = 20
_ODD_PAGE_SIZE = 97
"""Within what hosts allow, and unlike their own page sizes, so its pages end elsewhere."""


@dataclass(frozen=True)
class Page:
    reply: httpx.Response
    entries: list[HostsFootprint]
    link: str | None


@dataclass
class Walk:
    """A list, followed through its next links."""

    pages: list[Page] = field(default_factory=list)
    failure: Failure | None = None
    """Why it broke off."""
    whole: bool = False

    @cached_property
    def entries(self) -> list[HostsFootprint]:
        return [entry for page in self.pages for entry in page.entries]

    @cached_property
    def latest(self) -> dict[str, HostsFootprint]:
        """By id. v2 may list earlier versions as well."""
        found: dict[str, HostsFootprint] = {}
        for entry in self.entries:
            if entry.id and (entry.id not in found or entry.revision > found[entry.id].revision):
                found[entry.id] = entry
        return found

    def reply_with(self, entry: HostsFootprint) -> httpx.Response:
        return next(page.reply for page in self.pages if entry in page.entries)


@dataclass
class Subject:
    probe: Probe
    version: Version
    most: int
    """How many footprints of one list are read."""
    listener: Listener | None = None
    named: bool = False
    """Whether the user asked for this version, so that it is checked even if it is not on offer."""
    source: str | None = None
    """The last `source` with which it accepted an event."""
    _entries: dict[bytes, HostsFootprint] = field(default_factory=dict)

    def url(self, path: str = "footprints", query: Query = ()) -> str:
        encoded = urlencode(query, quote_via=quote, safe="$:")
        return f"{self.probe.url}/{self.version}/{path}" + (f"?{encoded}" if encoded else "")

    def footprint_url(self, footprint_id: str) -> str:
        return self.url(f"footprints/{quote(footprint_id, safe='')}")

    def first_reply(self) -> httpx.Response:
        return self.probe.once(self.url(), lambda: self.probe.get(self.url()))

    def page(self, reply: httpx.Response) -> Page:
        require_status(reply, 200, *([202] if self.version == 2 else []))
        try:
            documents = split_page(reply.content)
        except ValueError as error:
            raise Failure(f"The reply is not a list of footprints: {error}.", reply) from None
        entries = []
        for document in documents:
            if document not in self._entries:
                self._entries[document] = HostsFootprint.of(document)
            entries.append(self._entries[document])
        return Page(reply, entries, next_link(reply))

    def following(self, page: Page) -> httpx.URL:
        with suppress(httpx.InvalidURL, ValueError):
            return self.probe.here(page.reply.request.url.join((page.link or "").strip()))
        raise Failure("The next link is not an address.", page.reply)

    def walk(self, first: httpx.Response) -> Walk:
        """Raises `Failure` only for the first page."""
        walk, count, idle = Walk([self.page(first)]), 0, 0
        seen: set[tuple[str, int]] = set()
        visited = {first.request.url.raw_path}
        try:
            while (page := walk.pages[-1]).link is not None:
                keys = {(entry.id, entry.revision) for entry in page.entries}
                idle = idle + 1 if keys <= seen else 0
                seen |= keys
                if (count := count + len(page.entries)) >= self.most:
                    return walk
                target = self.following(page)
                if target.raw_path in visited:
                    raise Failure("The next link leads to a page that was read before.", page.reply)
                if idle >= _MOST_IDLE_PAGES:
                    raise Failure(f"{idle} pages in a row bring nothing new.", page.reply)
                visited.add(target.raw_path)
                walk.pages.append(self.page(self.probe.get(target)))
            walk.whole = all(page.reply.status_code == 200 for page in walk.pages)
        except Failure as failure:
            walk.failure = failure
        return walk

    @cached_property
    def catalogue(self) -> Walk:
        """The list with no filter and no limit, which the other lists are compared with."""
        try:
            return self.walk(self.first_reply())
        except Failure:
            raise Skip(f"The list cannot be read: see v{self.version}.list.reply.") from None

    def footprints(self, least: int = 1) -> list[HostsFootprint]:
        found = list(self.catalogue.latest.values())
        if len(found) < least:
            raise Skip(f"It needs {least} or more footprints, and the host lists {len(found)}.")
        return found

    @property
    def limit(self) -> int:
        """Below the host's own page size, or to ignore it would look like keeping to it."""
        limit, pages = page_size(len(self.footprints(2))), self.catalogue.pages
        if len(pages) > 1 or pages[0].link:
            limit = min(limit, max(len(page.entries) for page in pages) - 1)
        return max(limit, 1)

    @cached_property
    def paged(self) -> Walk:
        """The same list in several small pages."""
        return self.walk(self.probe.get(self.url(query=[("limit", str(self.limit))])))


def page_size(count: int) -> int:
    """A limit that cuts that many footprints into several pages."""
    return max(1, min(count // 4, _ODD_PAGE_SIZE))
