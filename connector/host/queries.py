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
    kept: str
    """What the next link repeats: the filters and the limit, encoded."""


@lru_cache(maxsize=256)
def read_query(query: bytes, version: Version) -> ListQuery:
    pairs = parse_qsl(query.decode(errors="replace"))
    filters, limit, cursor = [], DEFAULT_LIMIT, ""
    for key, value in pairs:
        name = key.lower()
        if name == "limit":
            limit = _limit(value, version)
        elif name == "cursor":
            cursor = value
        elif name in _MISTAKEN[version]:
            message = f"v{version} has no filter `{key}`. It has {_INSTEAD[version]}."
            raise PactError(400, "NotImplemented", message)
        elif name in NAMES or name == "$filter":
            filters.append((key, value))
    if version == 2:
        if len(filters) > 1:
            raise PactError(400, "BadRequest", "Give $filter once, and join its parts with `and`.")
        conditions = parse_filter(filters[0][1]) if filters else []
    else:
        try:
            conditions = conditions_of(Criteria.from_pairs(filters))
        except ValueError as error:
            raise PactError(400, "BadRequest", f"{error}.") from None
    kept = urlencode([*filters, ("limit", limit or DEFAULT_LIMIT)], quote_via=quote, safe="$:")
    return ListQuery(conditions, limit, cursor, kept)


def _limit(text: str, version: Version) -> int:
    least = 1 if version == 2 else 0
    if text.isascii() and text.isdigit():
        number = int(text.lstrip("0")[:6] or 0)
        if number >= least:
            return min(number, MAX_LIMIT)
    raise PactError(400, "BadRequest", f"limit must be a whole number, {least} or more.")
