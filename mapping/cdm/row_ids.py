"""Each ProductFootprint row's id, and the rows of one input that claim to be the same footprint."""

from collections.abc import Sequence

from mapping.cdm import codes
from mapping.cdm.draft import Draft, shown_cell
from mapping.cdm.figures import FOOTPRINT
from mapping.cdm.related import name_folded
from mapping.cdm.rows import Row
from mapping.identifiers import derived_id
from mapping.key_index import KeyIndex
from mapping.record import Record

_KEY, _ORIGIN = FOOTPRINT.key.name, "origincorrelationid"
_SUBJECT = ("product_name", "reference_start", "reference_end", "subdivision", "country", "region")


class RowIds:
    """A row may be given twice. The second time, it is held against the rows after it too."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._places = KeyIndex()
        """Those of the first two rows with each id, name, or name and product id."""

    def identify(self, draft: Draft, record: Record, key: str | None, place: int) -> None:
        cells = draft.cells
        if _KEY in cells.values and not key:
            message = (
                f"{shown_cell(cells.get(_KEY))} is not a UUID. Correct it, or empty it to derive "
                "one."
            )
            cells.add(codes.INVALID, _KEY, message)
        # A received row's key is ours, and its footprint's id the partner's.
        own = draft.settle("id", None if record.received and "id" in draft.extras else key)
        record.keyed = bool(own)
        if _KEY in cells.unreadable:
            return
        if draft.settings.sender and not own:
            # Its id depends on what the sender has sent before, so the receiver gives it one.
            draft.values["id"] = derived_id("unsettled", place)
            return
        if own:
            claims, column, what = [key or own], _KEY, "key"
        elif _ORIGIN in cells.values:
            draft.values["id"] = _derived(draft, _ORIGIN)
            claims, column, what = [draft.values["id"]], "name", "origin id, and no key"
        else:
            claims, column, what = self._name(draft, place), "name", "name and product, and no key"
        if rivals := [rival for claim in claims if (rival := self._other(claim, place))]:
            record.inactive = False
            message = (
                f"{rivals[0].source} has the same {what}, but other values, so neither was taken. "
                "Change or remove one."
            )
            cells.add(codes.DUPLICATE, column, message)

    def _name(self, draft: Draft, place: int) -> list[str]:
        """Gives an id to a row that has only a name, or not even that, and says what it claims."""
        named = "name" in draft.cells.values
        made = _derived(draft, "name" if named else None)
        urns = draft.extras.get("product_ids") or draft.values.get("product_ids") or ()
        products = sorted(urn.casefold() for urn in urns)
        claims = [f"{made} {urn}" for urn in products]
        if self._other(f"name {made}", place):
            made = derived_id(made, *products)
        else:
            claims.append(made)
        draft.values["id"] = made
        if not named:
            draft.cells.add(
                codes.IDENTIFIER_DERIVED,
                "name",
                f"the row has no key and no name, so its id, {made}, comes from its product, "
                "period and place. Name the row, so that it keeps its id when those change.",
            )
        return claims

    def _other(self, claim: str, place: int) -> Row | None:
        places = self._places.places(claim)
        if len(places) < 2 and place not in places:
            self._places.add(claim, place)
        return next((self._rows[other] for other in places if other != place), None)


def _derived(draft: Draft, column: str | None) -> str:
    """With the company in it, since two companies may well give their rows one name."""
    company = name_folded(draft.values.get("company_name"))
    if column:
        return derived_id("footprint", company, column, name_folded(draft.cells.get(column)))
    return derived_id("footprint", company, *map(draft.values.get, _SUBJECT))
