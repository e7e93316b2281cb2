"""Which stored footprint a supplier's row is, when it has no id of its own. It needs no store."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from connector.store.received import ReceivedFootprint
from mapping.cdm.read_product import urn_from_name
from mapping.cdm.related import name_folded
from mapping.changes import fingerprint
from mapping.footprint import Footprint
from mapping.identifiers import code_key, derived_id, is_buyers_code


def content_of(footprint: Footprint) -> str:
    """What it says. The links between corrections are of our making."""
    return fingerprint(replace(footprint, preceding_ids=None))


def _keys(it: Footprint) -> Iterator[tuple[object, ...]]:
    scope = (it.geography, it.local(it.reference_start).date(), it.local(it.reference_end).date())
    yield (*scope, "name", name_folded(it.product_name))
    yield from ((*scope, "code", code_key(urn)) for urn in it.product_ids)


def _codes(it: Footprint, *, buyers: bool) -> set[str]:
    named = urn_from_name(it.product_name, None)
    ids = (urn for urn in it.product_ids if is_buyers_code(urn) == buyers and urn != named)
    return set(map(code_key, ids))


def _is_one_product(one: Footprint, other: Footprint) -> bool:
    """For two that share a code or a name. Our number decides, and then the supplier's."""
    for buyers in (True, False):
        if (ours := _codes(one, buyers=buyers)) and (theirs := _codes(other, buyers=buyers)):
            return not ours.isdisjoint(theirs)
    return True


class BySubject:
    """Finds the footprints for the same product, place and reference period, the oldest first."""

    def __init__(self, footprints: Iterable[Footprint] = ()) -> None:
        self._footprints: list[Footprint] = []
        self._places: dict[tuple[object, ...], list[int]] = {}
        for footprint in footprints:
            self.add(footprint)

    def add(self, footprint: Footprint) -> None:
        for key in _keys(footprint):
            self._places.setdefault(key, []).append(len(self._footprints))
        self._footprints.append(footprint)

    def like(self, footprint: Footprint) -> list[Footprint]:
        places = sorted({place for key in _keys(footprint) for place in self._places.get(key, ())})
        found = (self._footprints[place] for place in places)
        return [other for other in found if _is_one_product(footprint, other)]


class Corrections:
    def __init__(self, partner: str, stored: Iterable[ReceivedFootprint]) -> None:
        self._partner, self._superseded = partner, set[str]()
        self._stored, self.companies = BySubject(), dict[str, str]()
        for entry in stored:
            self._stored.add(entry.footprint)
            self.companies[name_folded(entry.footprint.company_name)] = entry.footprint.company_name
            if entry.superseded_by:
                self._superseded.add(entry.footprint.id)

    def settled(self, row: Footprint, now: datetime, *, is_old_file: bool) -> Footprint | None:
        """The row under its id, with its predecessors. None if it is no news.

        A file that came before is never news. Another file may well go back to an earlier figure.
        """
        earlier, content = self._stored.like(row), content_of(row)
        if is_old_file and any(content_of(each) == content for each in earlier):
            return None
        latest = [each for each in earlier if each.id not in self._superseded]
        for each in latest:
            if content_of(each) == content and each.status == row.status:
                return None
            if content_of(each) == content and each.status == "Active":
                return replace(each, status=row.status)
        replaced = tuple(each.id for each in latest)
        key = derived_id("sent", self._partner, content, *(each.id for each in earlier))
        return replace(row, id=key, preceding_ids=replaced or None, created=row.created or now)
