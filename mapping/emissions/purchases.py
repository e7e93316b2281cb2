"""Purchases times their suppliers' footprints: Scope 3 category 1."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain

from mapping.cdm import read_cdm
from mapping.cdm.cells import Cells
from mapping.cdm.extras import is_received_mark
from mapping.cdm.read_product import product_urns
from mapping.cdm.rows import Row
from mapping.cdm.units import Measure
from mapping.emissions import codes
from mapping.emissions.activity import Ledger, is_sound
from mapping.emissions.lines import Line
from mapping.emissions.offers import Offer, Offers, comparable
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid, is_urn
from mapping.record import Record

CDM_TABLE, PLAIN_TABLE = "PurchasedGoodAndService", "Purchases"

_PRODUCT = "sustainabilityproductitem"
_FOOTPRINT, _PLAIN_FOOTPRINT = "productfootprintreporting", "footprintid"
_END_PRODUCT = "productfootprint"
"""The footprint that the purchase contributes to, such as our own end product's: never a factor."""
_SUPPLIERS = {"accountid": "Account", "valuechainpartnerid": "ValueChainPartner"}
_QUANTITIES = (("goodsquantity", "goodsunit"), ("quantity", "quantityunit"))
_CDM_COLUMNS = (_PRODUCT, _FOOTPRINT, *_SUPPLIERS, *_QUANTITIES[0], *_QUANTITIES[1])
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


class Purchases:
    def __init__(self, ledger: Ledger, offers: Iterable[Offer]) -> None:
        self._ledger, self._given = ledger, offers
        self._doubts: dict[Finding, None] = {}

    def count(self) -> None:
        ledger = self._ledger
        for line, cells in ledger.rows(CDM_TABLE, "purchase", _CDM_COLUMNS):
            line.supplier = self._supplier(cells)
            measure = ledger.quantity(line, cells, *_QUANTITIES)
            self._count(line, cells, measure, self._from_cdm(cells))
        columns = ("productid", "quantity", "unit", "supplier", _PLAIN_FOOTPRINT)
        for line, cells in ledger.rows(PLAIN_TABLE, "purchase", columns):
            line.supplier = cells.get("supplier")
            measure = ledger.quantity(line, cells, ("quantity", "unit"))
            bought = _from_plain(cells)
            if _PLAIN_FOOTPRINT in cells.values:
                bought.column = _PLAIN_FOOTPRINT
                bought.named = self._named(cells, _PLAIN_FOOTPRINT, True)
            self._count(line, cells, measure, bought)
        ledger.findings += self._doubts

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
        if reference := cells.get(_PRODUCT):
            rows = cells.related.matches("ProductSustainability", reference)
            wanted = ("name", "productalternateid")
            product = cells.follow(_PRODUCT, "ProductSustainability", wanted) if rows else None
            references = product.references if product else (reference,)
            bought.product_ids, bare = product_urns(cells, references, product, None)
            bought.product_ids += (f"urn:gtin:{code}" for code in bare if _GTIN.fullmatch(code))
            bought.name = self._ledger.name_of("ProductSustainability", reference)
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
        line.category = 1
        # A footprint's id is its partner's own choice, so two partners may send the same one.
        bought.named = _preferring(line.supplier, bought.named)
        product_ids = [
            *(it for offer in bought.named for it in offer.product_ids),
            *bought.product_ids,
        ]
        line.what = bought.name or next(iter(product_ids), bought.key_urn or "")
        if not is_sound(cells) or not measure or not line.last:
            return
        serving = self._offers.serving(bought.named, line.last)
        if not serving:
            serving = self._for_product(line, cells, bought, product_ids, line.last)
        fitting = [offer for offer in serving if measure.ratio_to(Measure(offer.unit))]
        if not fitting:
            line.wanted = next(iter(product_ids), None)
        if serving and not fitting:
            cells.add(
                codes.UNITS,
                bought.unit_column,
                f'"{line.unit}" does not fit the footprint {serving[0]}, which is per '
                f"{serving[0].unit}. State the purchase in that kind of unit.",
            )
        elif len(chosen := self._offers.best(fitting)) > 1:
            cells.add(
                codes.TIE,
                bought.column,
                f"{len(chosen)} footprints fit equally: {', '.join(sorted(map(str, chosen))[:5])}. "
                f"Name the supplier, or the footprint in {bought.footprint_column}.",
            )
        elif chosen:
            _use(line, cells, bought, measure, chosen[0])
            if earlier := self._offers.stood_in_for(chosen[0], line.last):
                message = (
                    f"{chosen[0]} was used though it is not yet valid on {line.last}, because it "
                    f"replaces {earlier.id}, which was."
                )
                cells.add(codes.ASSUMED, bought.column, message)
            self._doubts |= dict.fromkeys(chosen[0].doubts)

    def _for_product(
        self, line: Line, cells: Cells, bought: _Bought, product_ids: list[str], day: date
    ) -> list[Offer]:
        offers = self._offers.for_products(filter(None, (*product_ids, bought.key_urn)))
        has_id = any(not each.startswith("urn:uuid:") for each in product_ids)
        name = None if offers or has_id else bought.name
        if name and (offers := self._offers.for_product_name(name)):
            message = f'"{name}" has no product id, so it was matched by its name.'
            cells.add(codes.ASSUMED, _PRODUCT, message)
        if bought.named:
            offers = [it for it in offers if any(_same_company(it, old) for old in bought.named)]
        else:
            offers = _preferring(line.supplier, offers)
        serving = self._offers.serving(offers, day)
        if not serving:
            message = _why_none(line.what, offers or bought.named, day)
            if not product_ids:
                message += " A request needs the supplier's URN or GTIN as the product's id."
            cells.add(codes.NO_FOOTPRINT, bought.column, message)
        return serving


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
    code = cells.get("productid")
    if code and (is_urn(code) or _GTIN.fullmatch(code)):
        bought.product_ids.append(code if is_urn(code) else f"urn:gtin:{code}")
    elif "productid" not in cells.unreadable:
        cause = f'"{code}" is neither a URN nor a GTIN' if code else "it is empty"
        message = f"{cause}. Write the product's id as the supplier's footprint gives it."
        cells.add(codes.BAD_ROW, "productid", message)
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


def _use(line: Line, cells: Cells, bought: _Bought, measure: Measure, offer: Offer) -> None:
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
    line.what, line.supplier = offer.product, offer.company
    line.partner, line.footprint_id = offer.partner, offer.id
    line.count((measure.ratio_to(Measure(offer.unit)) or 0) * offer.per_unit)
