"""What a data recipient asks for: v3's filters, which are also the criteria of a request."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from mapping.footprint import Footprint, JsonObject, Version
from mapping.times import format_time, parse_time

_LISTS = {
    "productId": "product_ids",
    "companyId": "company_ids",
    "geography": "geographies",
    "classification": "classifications",
    "status": "statuses",
}
_TIMES = {"validOn": "valid_on", "validAfter": "valid_after", "validBefore": "valid_before"}
NAMES = {name.lower(): name for name in _LISTS | _TIMES}
"""The filters by their lower-case names, which the specification's own examples use."""
CPC = "urn:pact:productclassification:un-cpc:"


@dataclass(frozen=True, slots=True, kw_only=True)
class Criteria:
    """Any value of one criterion, and all of the criteria, in any letter case."""

    product_ids: tuple[str, ...] = ()
    company_ids: tuple[str, ...] = ()
    geographies: tuple[str, ...] = ()
    classifications: tuple[str, ...] = ()
    statuses: tuple[str, ...] = ()
    valid_on: datetime | None = None
    valid_after: datetime | None = None
    valid_before: datetime | None = None

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> "Criteria":
        """Takes the filters from a query. An empty value is no filter. Raises `ValueError`."""
        values: dict[str, Any] = {}
        for key, text in pairs:
            name = NAMES.get(key.lower())
            if name is None or not text.strip():
                continue
            if name in _LISTS:
                values[_LISTS[name]] = (*values.get(_LISTS[name], ()), text.strip())
                continue
            moment = read_query_time(name, text)
            if values.setdefault(_TIMES[name], moment) != moment:
                raise ValueError(f"{name} is given twice, with different times")
        return cls(**values)

    def __bool__(self) -> bool:
        return bool(self.as_json())

    def __str__(self) -> str:
        return "; ".join(
            f"{name} {value if isinstance(value, str) else ', '.join(value)}"
            for name, value in self.as_json().items()
        )

    def as_json(self) -> JsonObject:
        """As the `data` of a v3 request."""
        lists = {name: list(getattr(self, field)) for name, field in _LISTS.items()}
        times = {name: getattr(self, field) for name, field in _TIMES.items()}
        return {name: values for name, values in lists.items() if values} | {
            name: format_time(moment) for name, moment in times.items() if moment
        }

    def query(self, version: Version) -> list[tuple[str, str]]:
        """Query parameters. v2 has no `or`, so it gets the part that it can express."""
        if version == 3:
            return [
                (name, text)
                for name, value in self.as_json().items()
                for text in ([value] if isinstance(value, str) else value)
            ]
        clauses = [
            "{}/any(id:(id eq '{}'))".format(name, urns[0].replace("'", "''"))
            for name, urns in (("productIds", self.product_ids), ("companyIds", self.company_ids))
            if len(urns) == 1
        ]
        return [("$filter", " and ".join(clauses))] if clauses else []

    def matches(self, footprint: Footprint) -> bool:
        start, end = footprint.validity
        return (
            _any(self.product_ids, footprint.product_ids)
            and _any(self.company_ids, footprint.company_ids)
            and _any(self.geographies, geographies_of(footprint))
            and _any(self.classifications, classifications_of(footprint))
            and _any(self.statuses, (footprint.status,))
            and (self.valid_on is None or start <= self.valid_on <= end)
            and (self.valid_after is None or start > self.valid_after)
            and (self.valid_before is None or end < self.valid_before)
        )


def geographies_of(footprint: Footprint) -> list[str]:
    return list(filter(None, (footprint.subdivision, footprint.country, footprint.region)))


def classifications_of(footprint: Footprint) -> list[str]:
    """With the CPC code as the classification that v3 makes of it."""
    cpc = [CPC + footprint.product_category_cpc] if footprint.product_category_cpc else []
    return [*(footprint.product_classifications or ()), *cpc]


def read_query_time(name: str, text: str) -> datetime:
    """The `+` of an offset that was not percent-encoded arrives as a space."""
    text = text.strip()
    try:
        return parse_time(text[:11] + text[11:].replace(" ", "+"))
    except ValueError as error:
        raise ValueError(f"{name} is {text[:40]!r}, and {error}") from None


def _any(wanted: tuple[str, ...], held: Iterable[str]) -> bool:
    return not wanted or not {text.casefold() for text in wanted}.isdisjoint(
        text.casefold() for text in held
    )
