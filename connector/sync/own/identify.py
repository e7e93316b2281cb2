"""Which stored row a record is: by its key, or its origin id, or its name and product."""

from collections.abc import Callable

from connector.store.sources import Source, name_key
from connector.sync.own.candidates import Candidate, name_in_lieu
from connector.sync.own.stored import Stored
from mapping.cdm.related import name_folded
from mapping.changes import headline_change
from mapping.footprint import Footprint


def identify(
    candidate: Candidate, stored: Stored, is_free: Callable[[Source], bool]
) -> list[Source]:
    """None if it is new, and several if nothing tells them apart.

    A source is free unless another record of the import has it. The one with the record's own id
    always counts, so that two records for one row are found out.
    """
    footprint = candidate.footprint
    own = stored.source_of(footprint.id)
    if candidate.record.keyed or (own and candidate.is_state_of(own)):
        return [own] if own else []
    named = [
        source
        for source in stored.of_product(footprint)
        # A row's id is made from its name, so the row that has the id had the name.
        if source is own or (source.name == candidate.name and is_free(source))
    ]
    if not named:
        alike = filter(is_free, stored.of_product(footprint))
        named = [source for source in alike if _was_unnamed(footprint, source, stored)]
    found = _by_origin(candidate, own, named, stored, is_free) if candidate.origin else named
    preferences: tuple[Callable[[Source], bool], ...] = (
        lambda source: source.has_place_and_period_of(footprint),
        lambda source: source is own,
        lambda source: source.status == "Active",
    )
    for preferred in preferences:
        found = list(filter(preferred, found)) or found
    return found


def _was_unnamed(footprint: Footprint, source: Source, stored: Stored) -> bool:
    """A row with no name stays the same row if it gains one, or if its product is only renamed."""
    if source.name == name_key(name_in_lieu(footprint)):
        return True
    before = entry.footprint if (entry := stored.entries.get(source.id)) else None
    return (
        before is not None
        and source.name == name_key(name_in_lieu(before))
        and source.has_place_and_period_of(footprint)
        and set(before.product_ids) == set(footprint.product_ids)
        and not headline_change(before, footprint)
    )


def _by_origin(
    candidate: Candidate,
    own: Source | None,
    named: list[Source],
    stored: Stored,
    is_free: Callable[[Source], bool],
) -> list[Source]:
    footprint = candidate.footprint
    if own and own.origin in (None, candidate.origin):
        return [own]
    found = [
        source
        for source in stored.with_origin(candidate.origin or "")
        # Two companies may well number their rows alike, and one may change its name.
        if is_free(source)
        and (
            name_folded(source.company_name) == name_folded(footprint.company_name)
            or source.has_product_of(footprint)
        )
    ]
    # A table that gains the column keeps its rows.
    return found or [
        source
        for source in named
        if (source.origin is None or source is own) and source.has_place_and_period_of(footprint)
    ]
