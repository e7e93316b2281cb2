"""Suppliers' footprints, and the choice of one for a purchase."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from fractions import Fraction

from mapping.cdm.codes import CONFLICT
from mapping.cdm.extras import received_key
from mapping.cdm.related import name_folded
from mapping.cdm.write_related import unique_name
from mapping.files.codes import TIME_DROPPED
from mapping.findings import Finding
from mapping.footprint import Footprint
from mapping.succession import Link, last_of_chains, succession

_GTIN = re.compile(r"urn:gtin:([0-9]{8,14})")
_DOUBTS = (CONFLICT.name, TIME_DROPPED.name)


@dataclass(frozen=True, slots=True, kw_only=True)
class Offer:
    """The little of a footprint that a purchase needs, so that a large store fits in memory."""

    id: str
    partner: str | None
    """None for one from a file."""
    listed: bool
    company: str
    company_ids: tuple[str, ...] = ()
    product: str
    product_ids: tuple[str, ...]
    preceding_ids: tuple[str, ...]
    created: datetime | None = None
    active: bool
    superseded_by: str | None = None
    validity: tuple[datetime, datetime]
    unit: str
    per_unit: Fraction
    """kgCO2e excluding biogenic uptake."""
    doubts: tuple[Finding, ...] = field(default=(), compare=False)
    """From reading its file: what may bear on its figure or its validity."""

    @classmethod
    def of(
        cls,
        footprint: Footprint,
        partner: str | None = None,
        listed: bool = True,
        *,
        findings: Iterable[Finding] = (),
        superseded_by: str | None = None,
    ) -> "Offer":
        return cls(
            id=footprint.id,
            partner=partner,
            listed=listed,
            company=footprint.company_name,
            company_ids=footprint.company_ids,
            product=footprint.product_name,
            product_ids=footprint.product_ids,
            preceding_ids=footprint.preceding_ids or (),
            created=footprint.created,
            active=footprint.status == "Active" and not superseded_by,
            superseded_by=superseded_by,
            validity=footprint.validity,
            unit=footprint.declared_unit,
            per_unit=Fraction(footprint.pcf_excluding_biogenic) / Fraction(footprint.basis),
            doubts=tuple(finding for finding in findings if finding.code in _DOUBTS),
        )

    def __str__(self) -> str:
        return f"{self.id} from {self.partner or self.company}"

    def serves_on(self, day: date) -> bool:
        return self.active and self.is_valid_on(day)

    def is_valid_on(self, day: date) -> bool:
        """At some time of that day."""
        start, end = self.validity
        return start.date() <= day and datetime.combine(day, time(), UTC) < end

    def is_from(self, supplier: str) -> bool:
        return name_folded(supplier) in (name_folded(self.company), name_folded(self.partner or ""))

    def speaks_for(self, other: "Offer") -> bool:
        """Whether both are one supplier's, so that this one can deprecate or replace the other."""
        if self.partner and other.partner:
            return self.partner == other.partner
        ids = {urn.casefold() for urn in self.company_ids}
        named_alike = name_folded(self.company) == name_folded(other.company)
        return named_alike or any(urn.casefold() in ids for urn in other.company_ids)


class Offers:
    def __init__(self, offers: Iterable[Offer]) -> None:
        self._by_product: dict[str, list[Offer]] = {}
        self._by_product_name: dict[str, list[Offer]] = {}
        self._by_reference: dict[str, list[Offer]] = {}
        self._replaced: dict[tuple[str | None, str], list[Offer]] = {}
        """By partner and id: all that a footprint replaces, directly or not."""
        offers = _distinct(offers)
        successors = _successors(offers)
        for earlier, later in successors.items():
            offers[earlier] = replace(offers[earlier], active=False, superseded_by=offers[later].id)
        for earlier, last in last_of_chains(successors).items():
            latest = offers[last]
            self._replaced.setdefault((latest.partner, latest.id), []).append(offers[earlier])
        for offer in offers:
            key = received_key(offer.partner, offer.id) if offer.partner else offer.id
            for reference in {offer.id, key, name_folded(unique_name(offer.product, key))}:
                self._by_reference.setdefault(reference, []).append(offer)
            for product_id in comparable(offer.product_ids):
                self._by_product.setdefault(product_id, []).append(offer)
            self._by_product_name.setdefault(name_folded(offer.product), []).append(offer)

    def named(self, reference: object) -> list[Offer]:
        """By the footprint's id, or by the key or name of the CDM row that was written for it."""
        return self._by_reference.get(name_folded(reference), [])

    def for_products(self, product_ids: Iterable[str]) -> list[Offer]:
        found = (it for each in comparable(product_ids) for it in self._by_product.get(each, ()))
        return list({id(offer): offer for offer in found}.values())

    def for_product_name(self, name: str) -> list[Offer]:
        return self._by_product_name.get(name_folded(name), [])

    def serving(self, offers: list[Offer], day: date) -> list[Offer]:
        """Those that serve on that day, or else the successors of those that would have."""
        direct = [offer for offer in offers if offer.serves_on(day)]
        return direct or [offer for offer in offers if self.stood_in_for(offer, day)]

    def stood_in_for(self, offer: Offer, day: date) -> Offer | None:
        """A restated figure is often valid only from its day of issue, yet replaces the old."""
        if not offer.active or offer.validity[0].date() <= day:
            return None
        replaced = self._replaced.get((offer.partner, offer.id), ())
        return next((earlier for earlier in replaced if earlier.is_valid_on(day)), None)

    def best(self, offers: list[Offer]) -> list[Offer]:
        """One that its partner still lists comes before one that it does not."""
        return [offer for offer in offers if offer.listed] or offers


def _distinct(offers: Iterable[Offer]) -> list[Offer]:
    """A file's offer yields to the store's, since files go stale. But deprecation is final."""
    kept: list[Offer] = []
    places: dict[str, list[int]] = {}
    for offer in offers:
        twins = places.setdefault(offer.id, [])
        for place in twins:
            if offer.speaks_for(kept[place]) and offer.active != kept[place].active:
                offer, kept[place] = (
                    replace(offer, active=False),
                    replace(kept[place], active=False),
                )
        if offer.partner or not any(kept[it].partner or kept[it] == offer for it in twins):
            twins.append(len(kept))
            kept.append(offer)
    return kept


def _successors(offers: list[Offer]) -> dict[int, int]:
    """Of those that are superseded. Each offer is known by its place in the list."""
    places: dict[str, list[int]] = {}
    for place, offer in enumerate(offers):
        places.setdefault(offer.id, []).append(place)

    def named_by(offer: Offer, key: str | None) -> list[int]:
        return [place for place in places.get(key or "", ()) if offer.speaks_for(offers[place])]

    settled = {
        place: later
        for place, offer in enumerate(offers)
        for later in named_by(offer, offer.superseded_by)[:1]
    }
    links = (
        Link(earlier, place, offer.created)
        for place, offer in enumerate(offers)
        for key in offer.preceding_ids
        for earlier in named_by(offer, key.lower())
    )
    return settled | succession(links, settled).successors


def comparable(product_ids: Iterable[str]) -> list[str]:
    """Letter case does not matter, and nor do the zeros that pad a GTIN to 14 digits."""
    urns = (each.lower() for each in product_ids)
    padded = (f"urn:gtin:{it[1]:0>14}" if (it := _GTIN.fullmatch(urn)) else urn for urn in urns)
    return list(dict.fromkeys(padded))
