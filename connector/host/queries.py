"""The query of ListFootprints, in either version."""

from functools import lru_cache
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

from connector.host.errors import PactError
from connector.host.odata import parse_filter
from connector.store.selection import Condition, conditions_of
from mapping.footprint import Version
from mapping.pact.criteria import NAMES, Criteria

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000
_PAGING_BYTES = 100
"""Room for the `limit` and `cursor` of a next link."""
_MOST_GROWTH = 9
"""In encoding, a byte that is no UTF-8 becomes `%EF%BF%BD`."""

# Passing over one of these would answer "everything" to a caller who meant to filter.
_MISTAKEN: dict[Version, set[str]] = {
    2: {*NAMES, "filter", "productids", "companyids"},
    3: {"$filter", "filter", "productids", "companyids"},
}
_INSTEAD = {2: "$filter", 3: ", ".join(NAMES.values())}


class ListQuery(NamedTuple):
    conditions: list[Condition]
    limit: int
    cursor: str
    filters: list[tuple[str, str]]

    @property
    def kept(self) -> str:
        """What the next link repeats: the filters and the limit, encoded."""
        return _encoded([*self.filters, ("limit", str(self.limit or DEFAULT_LIMIT))])


@lru_cache(maxsize=256)
def read_query(query: bytes, version: Version, longest: int) -> ListQuery:
    """The filters are measured as the next link has them, so that no link of ours is too long."""
    _require_within(len(query) - _PAGING_BYTES, longest)
    pairs = parse_qsl(query.decode(errors="replace"))
    filters, limit, cursor = [], DEFAULT_LIMIT, ""
    for key, value in pairs:
        name = key.lower()
        if name == "limit":
            limit = _limit(value, version)
        elif name == "cursor":
            cursor = value
        elif name == "offset" and value.strip("0"):
            # A caller that counts on it would be given the first page for ever.
            message = 'PACT has no `offset`. For the next page, follow the Link with rel="next".'
            raise PactError(400, "BadRequest", message)
        elif name in _MISTAKEN[version]:
            message = f"v{version} has no filter `{key}`. It has {_INSTEAD[version]}."
            raise PactError(400, "NotImplemented", message)
        elif name in NAMES or name == "$filter":
            filters.append((key, value))
    if len(query) * _MOST_GROWTH > longest:
        _require_within(len(_encoded(filters)), longest)
    if version == 2:
        if len(filters) > 1:
            raise PactError(400, "BadRequest", "Give $filter once, and join its parts with `and`.")
        conditions = parse_filter(filters[0][1]) if filters else []
    else:
        try:
            conditions = conditions_of(Criteria.from_pairs(filters))
        except ValueError as error:
            raise PactError(400, "BadRequest", f"{error}.") from None
    return ListQuery(conditions, limit, cursor, filters)


def _encoded(pairs: list[tuple[str, str]]) -> str:
    return urlencode(pairs, quote_via=quote, safe="$:")


def _require_within(size: int, longest: int) -> None:
    if size > longest:
        message = f"The query may have {longest:,} bytes, once it is percent-encoded."
        raise PactError(400, "BadRequest", message)


def _limit(text: str, version: Version) -> int:
    least = 1 if version == 2 else 0
    if text.isascii() and text.isdigit():
        number = int(text.lstrip("0")[:6] or 0)
        if number >= least:
            return min(number, MAX_LIMIT)
    raise PactError(400, "BadRequest", f"limit must be a whole number, {least} or more.")
