"""A listed footprint, as the filters see it.

It is read from the JSON here, and not by the mapping, so that a mistake in our own host's
filtering cannot also be the checker's idea of what is right.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from connector.client.listing import listed
from mapping import jsontext
from mapping.footprint import three_years_after
from mapping.times import parse_time

PLACES = ("geographyCountrySubdivision", "geographyCountry", "geographyRegionOrSubregion")
_LISTS = ("productIds", "companyIds", "productClassifications")
_VALIDITY = ("validityPeriodStart", "validityPeriodEnd")
_TEXTS = ("id", "status", "productCategoryCpc", *PLACES, *_VALIDITY)
_TIMES = (
    "created",
    "updated",
    *_VALIDITY,
    "referencePeriodStart",
    "referencePeriodEnd",
)


@dataclass(frozen=True, slots=True, eq=False)
class HostsFootprint:
    id: str
    """In lower case, and empty if it has none."""
    revision: int
    document: bytes
    texts: dict[str, list[str]]
    times: dict[str, datetime]
    """Only those that can be read."""

    @classmethod
    def of(cls, document: bytes) -> "HostsFootprint":
        head, values = listed(document), _flattened(document)
        texts, times = {}, {}
        for name in _LISTS + _TEXTS:
            found = values.get(name)
            found = found if isinstance(found, list) else [found]
            texts[name] = [text for text in found if isinstance(text, str) and text.strip()]
        for name in _TIMES:
            with suppress(ValueError):
                if isinstance(text := values.get(name), str):
                    moment = parse_time(text)
                    if 1 < moment.year < 9990:  # The checks add years to it.
                        times[name] = moment
        return cls(head.id or "", head.revision, document, texts, times)

    @property
    def name(self) -> str:
        return self.id or "one with no id"

    @property
    def written_id(self) -> str:
        """As the host wrote it, which is the only spelling that it has to know."""
        return self.texts["id"][0] if self.id and self.texts["id"] else self.id

    @property
    def validity(self) -> tuple[datetime, datetime] | None:
        """v3, "Validity Period": by default, three years from the end of the reference period."""
        if any(self.texts[name] and name not in self.times for name in _VALIDITY):
            return None
        reference = self.times.get("referencePeriodEnd")
        start = self.times.get("validityPeriodStart", reference)
        end = self.times.get("validityPeriodEnd", reference and three_years_after(reference))
        return (start, end) if start and end else None


def _flattened(document: bytes) -> dict[str, Any]:
    with suppress(jsontext.JsonError):
        if isinstance(values := jsontext.loads(document), dict):
            return values["pcf"] | values if isinstance(values.get("pcf"), dict) else values
    return {}
