"""Judges a filtered list: it has all that it should, and nothing else."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from urllib.parse import unquote

from connector.conformance.checks.listing import require_no_repeats
from connector.conformance.entries import HostsFootprint
from connector.conformance.probe import json_object
from connector.conformance.subject import Query, Subject, page_size
from connector.conformance.verdicts import Failure, Skip, require, some

NOBODY = "urn:pact:check.invalid:no-such-id:"
_CANDIDATES = 48


@dataclass(frozen=True)
class Selection:
    query: Query
    matches: Callable[[HostsFootprint], bool | None]
    """None where the specification can be read either way, so that either is accepted."""

    def among(self, entries: Iterable[HostsFootprint]) -> list[HostsFootprint]:
        return [entry for entry in entries if self.matches(entry)]


def both(one: Selection, other: Selection, query: Query) -> Selection:
    def matches(entry: HostsFootprint) -> bool | None:
        verdicts = one.matches(entry), other.matches(entry)
        return False if False in verdicts else None if None in verdicts else True

    return Selection(query, matches)


def values_of(host: Subject, name: str) -> list[str]:
    """The values that the host's footprints have, the rarest first."""
    counts = Counter(value for entry in host.footprints() for value in entry.texts[name])
    return sorted(counts, key=counts.__getitem__)


def rarest(host: Subject, name: str) -> str:
    for value in values_of(host, name):
        return value
    raise Skip(f"No footprint has `{name}`.")


def verify(host: Subject, selection: Selection, limit: int | None = None) -> str:
    wanted = selection.among(host.catalogue.latest.values())
    if not host.catalogue.entries:
        raise Skip("The host lists no footprints.")
    query = [*selection.query, *([("limit", str(limit))] if limit else [])]
    url = host.url(query=query)
    first, shown = host.probe.get(url), f"`{unquote(url.partition('?')[2])}`"
    if host.version == 2 and first.is_error and json_object(first).get("code") == "NotImplemented":
        raise Skip("The host does not implement this filter, which v2 allows.")
    walk = host.walk(first)
    if extra := [entry for entry in walk.entries if selection.matches(entry) is False]:
        reply = walk.reply_with(extra[0])
        where = "" if reply is first else "Through its next link, "
        raise Failure(
            f"{where}{shown} gives footprints that do not match: {some([e.name for e in extra])}.",
            *dict.fromkeys((first, reply)),
        )
    if walk.failure and host.catalogue.failure:
        raise Skip(f"Next links fail with no filter too: see v{host.version}.list.ends.")
    if limit:
        require_no_repeats(host, walk)
    if walk.failure:
        raise walk.failure
    missing = [entry.id for entry in wanted if entry.id not in walk.latest]
    if missing and not walk.whole:
        raise Skip("The filtered list was not complete, or not read to its end.")
    require(not missing, f"{shown} lacks footprints that match: {some(missing)}.", first)
    return f"{shown} gives {len(walk.latest):,}."


def verify_each(host: Subject, selections: Iterable[Selection]) -> str:
    seen = [verify(host, selection) for selection in selections]
    if not seen:
        raise Skip("No footprint has what this filter needs.")
    return " ".join(seen)


def verify_links(host: Subject, filters: Iterable[Iterable[Selection]]) -> str:
    """Takes candidates for each filter, since a link may keep one filter and lose another."""
    entries, reason = host.footprints(3), "No filter selects two footprints and leaves others out."
    seen = []
    for candidates in filters:
        for selection in islice(candidates, _CANDIDATES):
            if count := _count_if_loss_shows(selection, entries):
                try:
                    seen.append(_verify_paged(host, selection, count))
                except Skip as skip:
                    reason = str(skip)
                break
    if not seen:
        raise Skip(reason)
    return " ".join(seen)


def _count_if_loss_shows(selection: Selection, entries: list[HostsFootprint]) -> int:
    """How many match, or 0 unless one that does not would come after the first small page."""
    verdicts = [selection.matches(entry) for entry in entries]
    places = [place for place, verdict in enumerate(verdicts) if verdict]
    shows = len(places) > 1 and False in verdicts[places[page_size(len(places)) - 1] :]
    return len(places) if shows else 0


def _verify_paged(host: Subject, selection: Selection, count: int) -> str:
    try:
        page = host.page(host.probe.get(host.url(query=selection.query)))
        given = [selection.matches(entry) for entry in page.entries]
    except Failure:
        given = []
    if False in given or not (given.count(True) >= count or (given and page.link)):
        raise Skip("The filters do not work on the first page either.")
    limit = page_size(count)
    small = host.page(host.probe.get(host.url(query=[*selection.query, ("limit", str(limit))])))
    if small.link is None and len(small.entries) >= count:
        raise Skip("The host gave no next link.")
    return verify(host, selection, limit)
