"""Whether a list is whole. Some hosts cut it at `limit`, and some page it in an unstable order."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256

import httpx

from connector.client.errors import BadReply, Refused
from connector.client.listing import Listed, Page, first_page, follow_links
from connector.client.session import Session
from connector.client.splitting import MAX_ITEMS
from connector.client.urls import shown_url
from mapping.footprint import Version

_MODEST_PAGE_SIZE = 100
_REFUSED_QUERY = (400, 413, 414, 422, 501)
_USUAL_CAPS = (50, 100, 200, 250, 500)
_RARER_CAPS = (10, 20, 25, 32, 64, 128, 256, 512, 1024)

_Key = str | tuple[str, int] | bytes


@dataclass(slots=True)
class _Reading:
    """One walk from the first page to the last."""

    limit: int | None
    pages: int = 0
    longest: int = 0
    """The most items on one page."""
    places: int = 0
    """How many footprints the pages had room for. An item twice on one page counts once."""
    repeats: int = 0
    """Items that an earlier page had. Under paging by offset, each took another's place."""
    broken: bool = False
    """A page has said why the list is incomplete."""

    @property
    def full(self) -> bool:
        return self.pages == 1 and self.longest == self.limit

    @property
    def may_be_cut(self) -> bool:
        """A host that has given a link knows how to, so only a lone page is suspect."""
        return self.full or (self.pages == 1 and _is_round(self.longest))


class WholeList:
    """One version's list, read as often as it takes to have all of it or to say why not."""

    def __init__(
        self, session: Session, version: Version, query: list[tuple[str, str]], max_pages: int
    ) -> None:
        self._session, self._version, self._query = session, version, query
        self._max_pages = max_pages
        self._place = f"{shown_url(session.url)}/{version}/footprints"
        self._seen: set[_Key] = set()

    def pages(self, page_size: int) -> Iterator[Page]:
        """The first reading as it comes, then what the others add, then any gap or doubt."""
        reading = yield from self._read(*self._start(page_size), again=False)
        if reading.may_be_cut and not reading.broken:
            reading = yield from self._look_past_the_end(reading)
        if reading.repeats and not reading.broken:
            yield from self._fill_gaps(reading)

    def _start(self, limit: int) -> tuple[httpx.Response, int]:
        """Filters are optional in v2, and some hosts refuse a large `limit` and do not cap it."""
        for query in [self._query, []] if self._query else [self._query]:
            self._query = query
            try:
                return first_page(self._session, self._version, query, limit), limit
            except Refused as error:
                if error.status not in _REFUSED_QUERY:
                    raise
        limit = min(limit, _MODEST_PAGE_SIZE)
        return first_page(self._session, self._version, [], limit), limit

    def _read(
        self, response: httpx.Response, limit: int | None, *, again: bool
    ) -> Generator[Page, None, _Reading]:
        reading = _Reading(limit)
        earlier = set() if again else self._seen
        for page in follow_links(self._session, response, self._max_pages):
            keys = list(map(_key, page.documents))
            distinct = set(keys)
            reading.pages += 1
            reading.longest = max(reading.longest, len(keys))
            reading.places += len(distinct)
            reading.repeats += len(distinct & earlier)
            reading.broken |= not page.complete
            if again or (reading.may_be_cut and not page.onward):
                page = replace(page, tag=None)  # The list can grow while this page stays as it is.
            if again:
                pairs = zip(keys, page.documents, strict=True)
                page = replace(page, documents=[i for key, i in pairs if key not in self._seen])
                self._seen |= distinct
            earlier |= distinct
            if page.documents or page.gap or not again:
                yield page
        return reading

    def _read_again(self, limit: int | None) -> Generator[Page, None, _Reading | None]:
        """None if the host will not, or cannot, give a page of that size."""
        try:
            response = first_page(self._session, self._version, self._query, limit)
        except Refused as error:
            if error.status not in (*_REFUSED_QUERY, 500):
                raise
            return None
        except BadReply:
            return None
        return (yield from self._read(response, limit, again=True))

    def _look_past_the_end(self, first: _Reading) -> Generator[Page, None, _Reading]:
        """Gives the reading that went furthest.

        A page that is one short makes a sound host show its link. Any other is asked for more.
        """
        best, cuts = first, False
        if first.longest > 1 and (short := (yield from self._read_again(first.longest - 1))):
            if short.pages > 1 or short.broken:
                return short
            cuts = short.full
        while best.limit and best.full and best.limit < MAX_ITEMS:
            larger = yield from self._read_again(min(best.limit * 10, MAX_ITEMS))
            if larger and (larger.pages > 1 or larger.broken):
                return larger
            if larger is None or larger.longest < best.longest:
                break
            best = larger
        stuck = first.full and best.longest == first.longest > 1
        if (stuck or best.may_be_cut) and (unlimited := (yield from self._read_again(None))):
            if unlimited.pages > 1 or unlimited.broken:
                return unlimited
            if unlimited.longest > best.longest:
                best, stuck = unlimited, False
        count = best.longest
        if stuck or best.full or (cuts and (count in _USUAL_CAPS or count % 1000 == 0)):
            yield Page([], gap=self._ends_abruptly(count, "The list is taken as incomplete"))
        elif best.may_be_cut and (cuts or _MODEST_PAGE_SIZE <= count < (first.limit or 0)):
            yield Page([], doubt=self._ends_abruptly(count, "That may be all that it has"))
        return best

    def _ends_abruptly(self, count: int, verdict: str) -> str:
        return (
            f"{self._place} stops at {count:,} with no link to a next page, however many "
            f"footprints are asked for. {verdict}: whether there are more cannot be known from "
            "here. Ask the partner how many it shares, and to send next links."
        )

    def _fill_gaps(self, unstable: _Reading) -> Iterator[Page]:
        """Other page sizes put the breaks between pages, where footprints get lost, elsewhere."""
        size, places = unstable.longest, unstable.places
        # More than was asked for is worth asking only of a host that gave all that was asked.
        larger = [min(size * 10, MAX_ITEMS)] if size == unstable.limit else []
        smaller = (max(1, size * percent // 100) for percent in (73, 59, 41))
        for limit in dict.fromkeys([*larger, *smaller]):
            if (reading := (yield from self._read_again(limit))) is None:
                continue
            if reading.broken:
                return
            holds_all = not (reading.repeats or reading.full) and reading.places >= len(self._seen)
            if holds_all or reading.repeats:
                places = reading.places
            if len(self._seen) >= places:
                doubt = (
                    f"{self._place} gave the same footprint on two pages, so its order is not "
                    f"stable. It was read again, and all {len(self._seen):,} seem to be here."
                )
                yield Page([], doubt=doubt)
                return
        gap = (
            f"{self._place} gave the same footprint on two pages, so its order is not stable. "
            f"After reading it with other page sizes, {len(self._seen):,} have come, and "
            f"{places - len(self._seen):,} more may be missing. Try a page size that holds the "
            "whole list, or ask the partner to sort its list by id."
        )
        yield Page([], gap=gap)


def _key(item: Listed) -> _Key:
    """Two versions of one v2 footprint are two items of the list."""
    if item.id:
        return (item.id, item.revision) if item.revision else item.id
    return sha256(item.document).digest()


def _is_round(count: int) -> bool:
    """A number that a programmer would choose as the most to give."""
    return count in _RARER_CAPS or (count > 0 and count % 50 == 0)
