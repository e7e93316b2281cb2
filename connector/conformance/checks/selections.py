"""Judges a filtered list: it has all that it should, and nothing else."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from urllib.parse import unquote

from connector.conformance.checks.listing import require_no_repeats
from connector.conformance.entries import Entry
from connector.conformance.probe import json_object
from connector.conformance.subject import Query, Subject, page_size
from connector.conformance.verdicts import Failure, Skip, require, some

NOBODY = "urn:pact:check.invalid:no-such-id:"
_CANDIDATES = 24


@dataclass(frozen=True)
class Selection:
    query: Query
    matches: Callable[[Entry], bool | None]
    """None where the specification can be read either way, so that either is accepted."""

    def among(self, entries: Iterable[Entry]) -> list[Entry]:
        return [entry for entry in entries if self.matches(entry)]


def both(one: Selection, other: Selection, query: Query) -> Selection:
    def matches(entry: Entry) -> bool | None:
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


def narrowest(host: Subject, candidates: Iterable[Selection]) -> Selection:
    """One that selects something, and little, which tells most and costs least."""
    entries = host.footprints()
    counted = [(len(it.among(entries)), it) for it in islice(candidates, _CANDIDATES)]
    if not any(count for count, _ in counted):
        raise Skip("No footprint has what this filter needs.")
    return min((pair for pair in counted if pair[0]), key=lambda pair: pair[0])[1]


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


def verify_links(host: Subject, candidates: Iterable[Selection]) -> str:
    """With a filter that works on one page, and whose loss would show on a later one."""
    entries, reason = host.footprints(3), "No filter selects two footprints and leaves others out."
    for selection in islice(candidates, 4 * _CANDIDATES):
        verdicts = [selection.matches(entry) for entry in entries]
        count = verdicts.count(True)
        if count < 2 or False not in verdicts[verdicts.index(True) :]:
            continue
        try:
            page = host.page(host.probe.get(host.url(query=selection.query)))
            given = [selection.matches(entry) for entry in page.entries]
        except Failure:
            given = []
        if False not in given and (given.count(True) >= count or (given and page.link)):
            limit = page_size(count)
            query = [*selection.query, ("limit", str(limit))]
            if host.page(host.probe.get(host.url(query=query))).link is None:
                raise Skip("The host gave no next link.")
            return verify(host, selection, limit)
        reason = "The filters do not work on the first page either."
    raise Skip(reason)
