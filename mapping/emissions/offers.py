"""Suppliers' footprints, and finding those for a product."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from mapping.cdm.codes import CONFLICT
from mapping.cdm.extras import received_key
from mapping.cdm.related import name_folded
from mapping.cdm.write_related import unique_name
from mapping.files.codes import TIME_DROPPED
from mapping.findings import Finding, Severity
from mapping.footprint import Footprint
from mapping.identifiers import code_key
from mapping.methodology.checks import check_methodology
from mapping.parts import Part, SuppliersRange
from mapping.succession import Link, last_of_chains, succession

_GTIN = re.compile(r"urn:gtin:([0-9]{8,14})")
_OF_THE_EXCHANGE = ("pact-would-need", "other-company")
_DOUBTS = (CONFLICT.name, TIME_DROPPED.name)


@lru_cache(maxsize=4096)
def company_key(name: str) -> str:
    """A ledger and a footprint seldom agree on points and spaces."""
    return "".join(filter(str.isalnum, name_folded(name))) or name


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
    warnings: tuple[Finding, ...] = field(default=(), compare=False)
    """What `validate` says of it."""
    period: tuple[date, date] | None = None
    days: tuple[date, date] | None = None
    """The first and the last day of its reference period and of its validity, by its own clock."""
    removals: Fraction = Fraction(0)
    """Land and technological ones, for one unit. `per_unit` is net of them."""
    mass: Fraction | None = None
    """Kilograms in one unit."""
    primary_share: Decimal | None = None
    of_former_partner: bool = False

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
        findings, basis = list(findings), Fraction(footprint.basis)
        source = next(
            (it.source for it in findings), f"{partner or footprint.company_name} {footprint.id}"
        )
        told = dict.fromkeys((*findings, *check_methodology(footprint, source)))
        removals = (footprint.land_management_removals, footprint.technological_removals)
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
            warnings=tuple(
                it
                for it in told
                if it.severity is Severity.WARNING and it.code not in _OF_THE_EXCHANGE
            ),
            period=footprint.reference_days,
            days=footprint.valid_days,
            removals=sum(map(Fraction, filter(None, removals)), Fraction(0)) / basis,
            mass=Fraction(footprint.product_mass) / basis if footprint.product_mass else None,
            primary_share=footprint.primary_data_share,
        )

    def __str__(self) -> str:
        return f"{self.id} from {self.partner or self.company}"

    def serves_on(self, day: date) -> bool:
        return self.active and self.is_valid_on(day)

    def is_valid_on(self, day: date) -> bool:
        """At some time of that day."""
        if self.days:
            return self.days[0] <= day <= self.days[1]
        start, end = self.validity
        return start.date() <= day and datetime.combine(day, time(), UTC) < end

    def holds(self, day: date) -> bool:
        """Whether the day is in its reference period."""
        return self.period is not None and self.period[0] <= day <= self.period[1]

    def is_from(self, supplier: str) -> bool:
        return company_key(supplier) in (company_key(self.company), company_key(self.partner or ""))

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
        self._by_code: dict[str, list[Offer]] = {}
        self._by_supplier: dict[str, list[Offer]] = {}
        self._ranges: dict[str, SuppliersRange[Offer]] = {}
        offers = _distinct(offers)
        successors = _successors(offers)
        for earlier, later in successors.items():
            offers[earlier] = replace(offers[earlier], active=False, superseded_by=offers[later].id)
        links = {
            earlier: _link(offers[earlier], offers[later]) for earlier, later in successors.items()
        }
        self.outlived = {id(offers[place]) for place, link in links.items() if link == "later"}
        """By `id`: those that were deprecated only for a later period's successor."""
        self.restates: dict[int, list[Offer]] = {}
        """By `id`: all whose days a footprint has taken over, directly or not."""
        restated = {place: successors[place] for place, link in links.items() if link == "overlaps"}
        for earlier, last in last_of_chains(restated).items():
            self.restates.setdefault(id(offers[last]), []).append(offers[earlier])
        for offer in offers:
            key = received_key(offer.partner, offer.id) if offer.partner else offer.id
            for reference in {offer.id, key, name_folded(unique_name(offer.product, key))}:
                self._by_reference.setdefault(reference, []).append(offer)
            for product_id in comparable(offer.product_ids):
                self._by_product.setdefault(product_id, []).append(offer)
            for code in set(map(code_key, offer.product_ids)):
                self._by_code.setdefault(code, []).append(offer)
            for name in {company_key(name) for name in (offer.company, offer.partner) if name}:
                self._by_supplier.setdefault(name, []).append(offer)
            self._by_product_name.setdefault(name_folded(offer.product), []).append(offer)

    def named(self, reference: object) -> list[Offer]:
        """By the footprint's id, or by the key or name of the CDM row that was written for it."""
        return self._by_reference.get(name_folded(reference), [])

    def for_products(self, product_ids: Iterable[str]) -> list[Offer]:
        found = (it for each in comparable(product_ids) for it in self._by_product.get(each, ()))
        return list({id(offer): offer for offer in found}.values())

    def for_product_name(self, name: str) -> list[Offer]:
        return self._by_product_name.get(name_folded(name), [])

    def for_code(self, code: str, supplier: str | None) -> list[Offer]:
        """Two suppliers may use one number, so a bare code finds only the named supplier's."""
        found = self._by_code.get(code_key(code), [])
        return [offer for offer in found if not supplier or offer.is_from(supplier)]

    def for_part(self, part: Part) -> list[Offer]:
        key = company_key(part.supplier)
        if key not in self._ranges:
            self._ranges[key] = SuppliersRange(self._by_supplier.get(key, ()))
        return self._ranges[key].of(part)


def _link(earlier: Offer, later: Offer) -> str:
    if not (earlier.period and later.period):
        return "overlaps"
    if later.period[0] > earlier.period[1]:
        return "later"
    return "overlaps" if later.period[1] >= earlier.period[0] else "earlier"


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
