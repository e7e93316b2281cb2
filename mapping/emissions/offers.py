"""Suppliers' footprints, and the choice of one for a purchase."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from fractions import Fraction

from mapping.cdm.codes import CONFLICT
from mapping.cdm.extras import received_key
from mapping.cdm.related import folded
from mapping.cdm.write_related import unique_name
from mapping.files.codes import TIME_DROPPED
from mapping.findings import Finding
from mapping.footprint import Footprint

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
    product: str
    product_ids: tuple[str, ...]
    preceding_ids: tuple[str, ...]
    active: bool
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
    ) -> "Offer":
        return cls(
            id=footprint.id,
            partner=partner,
            listed=listed,
            company=footprint.company_name,
            product=footprint.product_name,
            product_ids=footprint.product_ids,
            preceding_ids=footprint.preceding_ids or (),
            active=footprint.status == "Active",
            validity=footprint.validity,
            unit=footprint.declared_unit,
            per_unit=Fraction(footprint.pcf_excluding_biogenic) / Fraction(footprint.basis),
            doubts=tuple(finding for finding in findings if finding.code in _DOUBTS),
        )

    def __str__(self) -> str:
        return f"{self.id} from {self.partner or self.company}"

    def serves_on(self, day: date) -> bool:
        """Whether it is active, and valid at some time of that day."""
        start, end = self.validity
        return self.active and start.date() <= day and datetime.combine(day, time(), UTC) < end

    def is_from(self, supplier: str) -> bool:
        return folded(supplier) in (folded(self.company), folded(self.partner or ""))


class Offers:
    def __init__(self, offers: Iterable[Offer]) -> None:
        """An offer with no partner yields to an earlier one with its id: files go stale."""
        self._by_product: dict[str, list[Offer]] = {}
        self._by_product_name: dict[str, list[Offer]] = {}
        self._by_reference: dict[str, list[Offer]] = {}
        offers = list(offers)
        # Deprecation is final, so of two files the one that tells of it is the later.
        withdrawn = {(it.id, it.company) for it in offers if not (it.active or it.partner)}
        for offer in offers:
            if offer.partner is None:
                if (offer.id, offer.company) in withdrawn:
                    offer = replace(offer, active=False)
                if any(it.partner or it == offer for it in self._by_reference.get(offer.id, ())):
                    continue
            key = received_key(offer.partner, offer.id) if offer.partner else offer.id
            for reference in {offer.id, key, folded(unique_name(offer.product, key))}:
                self._by_reference.setdefault(reference, []).append(offer)
            for product_id in comparable(offer.product_ids):
                self._by_product.setdefault(product_id, []).append(offer)
            self._by_product_name.setdefault(folded(offer.product), []).append(offer)

    def named(self, reference: object) -> list[Offer]:
        """By the footprint's id, or by the key or name of the CDM row that was written for it."""
        return self._by_reference.get(folded(reference), [])

    def for_products(self, product_ids: Iterable[str]) -> list[Offer]:
        found = (it for each in comparable(product_ids) for it in self._by_product.get(each, ()))
        return list({id(offer): offer for offer in found}.values())

    def for_product_name(self, name: str) -> list[Offer]:
        return self._by_product_name.get(folded(name), [])

    def best(self, offers: list[Offer]) -> list[Offer]:
        """A successor comes before all that it replaces, and a listed one before an unlisted."""
        replaced = {(offer.partner, each) for offer in offers for each in offer.preceding_ids}
        waiting = list(replaced) if len(offers) > 1 else []
        for partner, id in waiting:
            between = (it for it in self.named(id) if it.partner == partner)
            earlier = {(partner, each) for it in between for each in it.preceding_ids} - replaced
            replaced |= earlier
            waiting += earlier
        latest = [offer for offer in offers if (offer.partner, offer.id) not in replaced] or offers
        return [offer for offer in latest if offer.listed] or latest


def comparable(product_ids: Iterable[str]) -> list[str]:
    """Letter case does not matter, and nor do the zeros that pad a GTIN to 14 digits."""
    urns = (each.lower() for each in product_ids)
    padded = (f"urn:gtin:{it[1]:0>14}" if (it := _GTIN.fullmatch(urn)) else urn for urn in urns)
    return list(dict.fromkeys(padded))
