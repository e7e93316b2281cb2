"""Purchases times their suppliers' footprints, or else the user's own factors."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain
from unicodedata import normalize

from mapping.cdm import read_cdm
from mapping.cdm.cells import Cells
from mapping.cdm.extras import is_received_mark
from mapping.cdm.read_parts import read_parts
from mapping.cdm.read_product import ITEMS, PRODUCTS, product_urns, read_item
from mapping.cdm.related import name_folded
from mapping.cdm.rows import Row
from mapping.cdm.units import AMBIGUOUS, Measure
from mapping.codes import METHODOLOGY_WANTS
from mapping.decimals import plain
from mapping.emissions import categories, codes, fallback
from mapping.emissions.activity import Ledger, is_sound
from mapping.emissions.choice import Choice, Chooser
from mapping.emissions.lines import Line, rounded
from mapping.emissions.offers import Offer, Offers, company_key, comparable
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid, code_key, is_urn
from mapping.parts import Part
from mapping.record import Record

CDM_TABLE, PLAIN_TABLE = "PurchasedGoodAndService", "Purchases"

_PRODUCT = "sustainabilityproductitem"
_FOOTPRINT, _PLAIN_FOOTPRINT = "productfootprintreporting", "footprintid"
_END_PRODUCT = "productfootprint"
"""The footprint that the purchase contributes to, such as our own end product's: never a factor."""
_SUPPLIERS = {"accountid": "Account", "valuechainpartnerid": "ValueChainPartner"}
_QUANTITIES = (("goodsquantity", "goodsunit"), ("quantity", "quantityunit"))
_CDM_COLUMNS = (_PRODUCT, _FOOTPRINT, *_SUPPLIERS, *_QUANTITIES[0], *_QUANTITIES[1])
_PLAIN_COLUMNS = (
    *("productid", "partnumber", "quantity", "unit", "supplier", _PLAIN_FOOTPRINT),
    *("factorid", "currency", categories.COLUMN),
)
_PACKS = ("bag", "sack", "box", "boxe", "drum", "can", "pack", "carton", "bottle", "roll")
_GTIN = re.compile(r"[0-9]{8}|[0-9]{12,14}")


@dataclass(slots=True)
class _Bought:
    """What a row says of its product."""

    column: str
    unit_column: str
    footprint_column: str
    """Where it could name a footprint, in words for a message."""
    product_ids: list[str] = field(default_factory=list)
    key_urn: str | None = None
    """Made of the product's key. A footprint from the same tables has it, and no supplier's."""
    name: str | None = None
    named: list[Offer] = field(default_factory=list)
    """The footprints that the row's own lookup leads to."""
    codes: list[str] = field(default_factory=list)
    """Part numbers, which are no ids until a supplier is known."""
    part: Part | None = None


class Purchases:
    def __init__(self, ledger: Ledger, offers: Iterable[Offer], parts: Iterable[Part]) -> None:
        self._ledger, self._given = ledger, offers
        self._doubts: dict[Finding, None] = {}
        self.used: dict[tuple[str | None, str], Offer] = {}
        self._warnings: dict[int, tuple[str, ...]] = {}
        self._parts: dict[str, dict[str, Part]] = {}
        """By number and supplier. A list among the inputs counts before the stored one."""
        listed = list(read_parts(ledger.related.tables, ledger.mapping))
        ledger.findings.extend(finding for _, findings in listed for finding in findings)
        for part in (*parts, *(part for part, _ in listed if part)):
            self._parts.setdefault(code_key(part.number), {})[company_key(part.supplier)] = part

    def count(self) -> None:
        ledger = self._ledger
        for line, cells in ledger.rows(CDM_TABLE, "purchase", _CDM_COLUMNS):
            line.supplier = self._supplier(cells)
            line.spend = _spend(cells, "cost")
            line.currency = (
                ledger.name_of("Unit", str(cells.row.values.get("costunit", ""))) or None
            )
            bought = self._from_cdm(cells)
            self._find_part(line, cells, bought)
            self._count(line, cells, ledger.quantity(line, cells, *_QUANTITIES), bought)
        for line, cells in ledger.rows(PLAIN_TABLE, "purchase", _PLAIN_COLUMNS):
            line.supplier, line.spend = cells.get("supplier"), _spend(cells, "spend")
            line.currency = (
                normalize("NFKC", cells.get("currency") or "").upper().rstrip(".") or None
            )
            bought = _from_plain(cells)
            self._find_part(line, cells, bought)
            if _PLAIN_FOOTPRINT in cells.values:
                has_product = bool(bought.product_ids or bought.codes)
                bought.column = _PLAIN_FOOTPRINT
                bought.named = self._named(cells, _PLAIN_FOOTPRINT, has_product)
            measure = None
            if "quantity" in cells.values or line.spend is None or not _factor_id(cells, bought):
                pack = self._pack(bought, cells.get("unit"))
                measure = ledger.quantity(line, cells, ("quantity", "unit"), pack=pack)
            self._count(line, cells, measure, bought)
        ledger.findings.extend(self._doubts)

    def _find_part(self, line: Line, cells: Cells, bought: _Bought) -> None:
        line.part = next(iter(bought.codes), None)
        listed = next(filter(None, (self._parts.get(code_key(it)) for it in bought.codes)), {})
        if line.supplier:
            bought.part = listed.get(company_key(line.supplier))
        elif len(listed) == 1:
            (bought.part,) = listed.values()
            line.supplier = bought.part.supplier
        elif listed and _PLAIN_FOOTPRINT not in cells.values:
            sellers = " and ".join(sorted(part.supplier for part in listed.values()))
            cells.add(codes.TIE, bought.column, f"it is bought from {sellers}. Name the supplier.")

    def _pack(self, bought: _Bought, unit: str | None) -> Measure | None:
        """The part's size, if the unit is the part's own word for a pack, or a usual one."""
        part, word = bought.part, name_folded(unit or "").removesuffix("s")
        if not part or not part.size:
            return None
        is_pack = word in (*_PACKS, name_folded(part.unit or "").removesuffix("s"))
        return self._ledger.units.measure(part.size) if is_pack and word not in AMBIGUOUS else None

    @cached_property
    def _chooser(self) -> Chooser:
        return Chooser(self._offers, self._ledger.settings.prefer == "same-period")

    @cached_property
    def _records(self) -> dict[str, Record]:
        """The input's ProductFootprint rows, by source."""
        tables, mapping = self._ledger.related.tables, self._ledger.mapping
        records = {record.source: record for record in read_cdm(tables, mapping.for_suppliers())}
        for record in read_cdm(tables, mapping) if mapping != mapping.for_suppliers() else ():
            # What was bought is a supplier's, unless its row says that it is ours.
            names_us = record.company == "named" and record.owner and mapping.is_ours(*record.owner)
            if (names_us or record.company == "unit") and not record.received:
                records[record.source] = record
        return records

    @cached_property
    def _offers(self) -> Offers:
        """Built at the first purchase, so that fuel alone never reads the store."""
        rows = self._ledger.related.tables.get("ProductFootprint", ())
        records = self._records.values() if any(map(_is_received, rows)) else ()
        marked = (
            Offer.of(it.footprint, findings=it.findings)
            for it in records
            if it.received and it.footprint
        )
        return Offers(chain(self._given, marked))

    def _supplier(self, cells: Cells) -> str | None:
        names = (self._ledger.name_of(table, cells.get(c)) for c, table in _SUPPLIERS.items())
        return next(filter(None, names), None)

    def _from_cdm(self, cells: Cells) -> _Bought:
        bought = _Bought(_PRODUCT, _QUANTITIES["goodsquantity" not in cells.values][1], _FOOTPRINT)
        reference = cells.get(_PRODUCT)
        item, product = read_item(cells, _PRODUCT, needs_product=False)
        if reference and _PRODUCT not in cells.unreadable:
            if not item and cells.related.matches(PRODUCTS, reference):
                product = cells.follow(_PRODUCT, PRODUCTS, ("name", "productalternateid"))
            named = item or product
            references = named.references if named else (reference,)
            bought.product_ids, bare = product_urns(cells, references, product, None, item)
            bought.product_ids += (f"urn:gtin:{code}" for code in bare if _GTIN.fullmatch(code))
            bought.codes = bare
            bought.name = self._ledger.name_of(ITEMS if item else PRODUCTS, reference)
            if bought.name and is_urn(bought.name):
                bought.product_ids.append(bought.name)
            if key := as_uuid(str(references[0])):
                bought.key_urn = f"urn:uuid:{key}"
        if _FOOTPRINT in cells.values:
            bought.column = _FOOTPRINT
            bought.named = self._named(cells, _FOOTPRINT, bool(reference))
        elif not reference and _PRODUCT not in cells.unreadable:
            message = f"it is empty, and so is {_FOOTPRINT}. Fill one of them."
            if _END_PRODUCT in cells.row.values:
                message += f" {_END_PRODUCT} names what the purchase went into, and is no factor."
            cells.add(codes.BAD_ROW, _PRODUCT, message)
        return bought

    def _named(self, cells: Cells, column: str, has_product: bool) -> list[Offer]:
        reference = cells.get(column)
        if offers := self._offers.named(reference):
            return offers
        why = "is neither a received footprint nor a ProductFootprint row of the input."
        rows = cells.related.matches("ProductFootprint", reference)
        if len(rows) > 1:
            why = f"fits both {rows[0].source} and {rows[1].source}."
        elif rows and (record := self._records.get(rows[0].source)):
            if record.footprint:
                offer = Offer.of(record.footprint, findings=record.findings)
                return self._offers.named(offer.id) or [offer]
            why = f"cannot be used: {errors(record.findings)[0]}"
        if has_product:
            cells.add(
                codes.ASSUMED, column, f'"{reference}" {why} The product was looked up instead.'
            )
        else:
            cells.add(codes.NO_FOOTPRINT, column, f'"{reference}" {why}')
        return []

    def _count(self, line: Line, cells: Cells, measure: Measure | None, bought: _Bought) -> None:
        categories.categorise(line, cells, measure)
        # A footprint's id is its partner's own choice, so two partners may send the same one.
        bought.named = _preferring(line.supplier, bought.named)
        product_ids = [
            *(it for offer in bought.named for it in offer.product_ids),
            *bought.product_ids,
        ]
        line.what = bought.name or next(iter((*product_ids, *bought.codes)), bought.key_urn or "")
        if not is_sound(cells) or not line.last:
            return
        measures = [measure] if measure else []
        if measure and measure.unit == "piece" and bought.part and bought.part.size:
            measures.append(self._ledger.units.measure(bought.part.size).times(measure.factor))
        offers, named = bought.named, True
        if not self._chooser.among(offers, line.last):
            offers, named = self._for_product(line, cells, bought, product_ids), False
        # One in the row's own kind of unit comes before one that needs a mass or a pack size.
        direct = [it for it in offers if measure and measure.ratio_to(Measure(it.unit))]
        choice = self._chooser.among(direct, line.last, named=named) or self._chooser.among(
            [it for it in offers if _units_in(measures, it)], line.last, named=named
        )
        if choice and len(choice.offers) == 1:
            self._use(line, cells, bought, measures, choice)
        elif choice:
            tied = ", ".join(sorted(map(str, choice.offers))[:5])
            message = (
                f"{len(choice.offers)} footprints fit equally: {tied}. "
                f"Name the supplier, or the footprint in {bought.footprint_column}."
            )
            cells.add(codes.TIE, bought.column, message)
        elif unfit := self._chooser.among(offers, line.last):
            offer, stated = (
                unfit.offers[0],
                f'"{line.unit}"' if measure else "a row with no quantity",
            )
            message = (
                f"{stated} does not fit the footprint {offer}, which is per {offer.unit}. "
                'State the purchase in that kind of unit, or give the part a "Size of one".'
            )
            cells.add(codes.UNITS, bought.unit_column, message)
        else:
            self._without_footprint(line, cells, bought, measures, offers or bought.named)
            line.wanted = (
                next(iter((*product_ids, *_suppliers_codes(bought))), None)
                if line.emissions is None
                else None
            )

    def _for_product(
        self, line: Line, cells: Cells, bought: _Bought, product_ids: list[str]
    ) -> list[Offer]:
        offers = self._offers.for_products(filter(None, (*product_ids, bought.key_urn)))
        if bought.part:
            offers = self._offers.for_part(bought.part) or offers
        elif not offers:
            by_code = (self._offers.for_code(code, line.supplier) for code in bought.codes)
            offers = next(filter(None, by_code), [])
        has_id = any(not each.startswith("urn:uuid:") for each in product_ids)
        name = None if offers or has_id else bought.name
        if name and (offers := self._offers.for_product_name(name)):
            message = f'"{name}" has no product id, so it was matched by its name.'
            cells.add(codes.ASSUMED, _PRODUCT, message)
        if bought.named:
            return [it for it in offers if any(_same_company(it, old) for old in bought.named)]
        return _preferring(line.supplier, offers)

    def _without_footprint(
        self,
        line: Line,
        cells: Cells,
        bought: _Bought,
        measures: list[Measure],
        offers: list[Offer],
    ) -> None:
        if factor_id := _factor_id(cells, bought):
            if fallback.TABLE in self._ledger.related.tables:
                return fallback.count_by_factor(self._ledger, line, cells, factor_id, measures)
            more = " Or pass --factors, since the row has a factor id."
        else:
            is_known = bought.product_ids or bought.codes or bought.named
            more = "" if is_known else " A request needs the product's part number or barcode."
        message = _why_none(line.what, offers, line.last or date.min) + more
        return cells.add(codes.NO_FOOTPRINT, bought.column, message)

    def _use(
        self, line: Line, cells: Cells, bought: _Bought, measures: list[Measure], choice: Choice
    ) -> None:
        (offer,) = choice.offers
        _warn(line, cells, bought, offer)
        if choice.code:
            cells.add(choice.code, bought.column, choice.reason)
        units, how = _units_in(measures, offer) or (Fraction(0), "")
        line.what, line.supplier = offer.product, offer.company
        line.partner, line.footprint_id = offer.partner, offer.id
        line.method, line.reason = "supplier", choice.reason + how
        line.primary_share = offer.primary_share
        line.count(
            units * (offer.per_unit - offer.removals) if offer.removals else units * offer.per_unit
        )
        if offer.removals:
            line.removals = Fraction(line.quantity or 0) * units * offer.removals * line.share
        if id(offer) not in self._warnings:
            self.used[offer.partner, offer.id] = offer
            self._warnings[id(offer)] = tuple(str(replace(it, source="")) for it in offer.warnings)
            # What the methodology wants besides would bury what casts doubt on the figure.
            doubts = (it for it in offer.warnings if it.code != METHODOLOGY_WANTS.name)
            self._doubts |= dict.fromkeys((*offer.doubts, *doubts))
        line.warnings = self._warnings[id(offer)]


def _units_in(measures: list[Measure], offer: Offer) -> tuple[Fraction, str] | None:
    """How many of the footprint's units one of the row's is, and how that is known."""
    for place, measure in enumerate(measures):
        packs = f" One of the row's units is {measure}." if place else ""
        if ratio := measure.ratio_to(Measure(offer.unit)):
            return ratio, packs
        if offer.mass and (kilograms := measure.ratio_to(Measure("kilogram"))):
            mass = f" One {offer.unit} weighs {plain(rounded(offer.mass, 15))} kg."
            return kilograms / offer.mass, packs + mass
    return None


def _spend(cells: Cells, column: str) -> Decimal | None:
    """It only weighs the coverage, so a fault in it must not cost the row."""
    spend = cells.row.values.get(column)
    return spend if isinstance(spend, Decimal) else None


def _factor_id(cells: Cells, bought: _Bought) -> str | None:
    return cells.get("factorid") or (bought.part.factor_id if bought.part else None)


def _suppliers_codes(bought: _Bought) -> list[str]:
    part = bought.part
    return [part.product or part.supplier_number or part.number] if part else bought.codes


def _preferring(supplier: str | None, offers: list[Offer]) -> list[Offer]:
    return [offer for offer in offers if supplier and offer.is_from(supplier)] or offers


def _same_company(one: Offer, other: Offer) -> bool:
    if one.partner and other.partner:
        return one.partner == other.partner
    return one.is_from(other.company)


def _is_received(row: Row) -> bool:
    return is_received_mark(str(row.values.get("origincorrelationid")))


def _from_plain(cells: Cells) -> _Bought:
    bought = _Bought("productid", "unit", 'a column "Footprint ID"')
    for column in ("productid", "partnumber"):
        if code := cells.get(column):
            bought.column = column
            if is_urn(code) or (_GTIN.fullmatch(code) and column == "productid"):
                bought.product_ids.append(code if is_urn(code) else f"urn:gtin:{code}")
            if not is_urn(code):
                bought.codes.insert(0, code)
    given = {*cells.values, *cells.unreadable}
    if given.isdisjoint(("productid", "partnumber", _PLAIN_FOOTPRINT, "factorid")):
        column = "productid" if "productid" in cells.row.headers else "partnumber"
        cells.add(codes.BAD_ROW, column, "it is empty. Write the part number or the product's id.")
    return bought


def _why_none(what: str, offers: list[Offer], day: date) -> str:
    if not offers:
        return f"no footprint of {what} has been received. Pull, or request it from the supplier."
    latest = max(offers, key=lambda offer: (offer.active, offer.validity[1]))
    start, end = (moment.date() for moment in latest.validity)
    state = f"valid from {start} to before {end}" if latest.active else "deprecated"
    if latest.superseded_by:
        state = f"superseded by {latest.superseded_by}"
    return f"no footprint of {what} is active and valid on {day}: {latest} is {state}. Request one."


def _warn(line: Line, cells: Cells, bought: _Bought, offer: Offer) -> None:
    if bought.named and offer not in bought.named:
        message = f"that footprint is not active and valid on {line.last}, so {offer} was used."
        cells.add(codes.ASSUMED, bought.column, message)
    ours = set(comparable(bought.product_ids))
    if bought.named and ours and ours.isdisjoint(comparable(offer.product_ids)):
        message = (
            f"the product is {bought.product_ids[0]}, but the footprint used, {offer}, is for "
            f"{', '.join(offer.product_ids[:3])}."
        )
        cells.add(codes.ASSUMED, bought.column, message)
    if line.supplier and not offer.is_from(line.supplier):
        message = f'it was bought from "{line.supplier}", but the footprint used is {offer}.'
        cells.add(codes.ASSUMED, bought.column, message)
    if not offer.listed:
        cells.add(
            codes.UNLISTED, bought.column, f"{offer} was used, but is no longer listed there."
        )
    if offer.of_former_partner:
        message = f"{offer} was used, though {offer.partner} has been removed as a partner."
        cells.add(codes.FORMER_PARTNER, bought.column, message)
