"""Whether a supplier's footprint is superseded: the one rule for the store and for files.

A footprint is superseded once another from the same supplier names it in `precedingPfIds`,
whatever the status of either. That is final, and the first successor to be found stays its
successor. Links that form a circle would leave the product with no footprint, so the one that
would close the circle counts for nothing.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
UNDATED = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Link(Generic[K]):
    """`later` names `earlier` as preceding. Both are at hand, and are of one supplier."""

    earlier: K
    later: K
    created: datetime | None
    """Of `later`, as the supplier states it."""


@dataclass
class Succession(Generic[K]):
    successors: dict[K, K] = field(default_factory=dict)
    """Of each footprint that the links supersede."""
    circular: list[Link[K]] = field(default_factory=list)


def succession(links: Iterable[Link[K]], settled: Mapping[K, K]) -> Succession[K]:
    """`settled` has the successors of those that are superseded already.

    The newest footprint's links count first, so it is the one that a circle leaves standing.
    """
    found: Succession[K] = Succession()
    onward = dict(settled)
    for link in sorted(links, key=lambda link: link.created or UNDATED, reverse=True):
        if link.earlier in onward or link.earlier == link.later:
            continue
        if _last_of_chain(link.later, onward) == link.earlier:
            found.circular.append(link)
        else:
            found.successors[link.earlier] = onward[link.earlier] = link.later
    return found


def last_of_chains(successors: Mapping[K, K]) -> dict[K, K]:
    """For each that is superseded, the footprint that stands at the end of its chain."""
    onward = dict(successors)
    return {key: _last_of_chain(key, onward) for key in successors}


def _last_of_chain(key: K, onward: dict[K, K]) -> K:
    """Leaves short cuts in `onward`, so that a long chain is walked once."""
    passed = []
    while key in onward:
        passed.append(key)
        key = onward[key]
    onward.update(dict.fromkeys(passed, key))
    return key
