"""A footprint's product: its name, its URNs, and the weight of its item."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.draft import Draft, shown_cell
from mapping.cdm.extras import BARCODE, BUYERS_PART, PART
from mapping.cdm.rows import Row
from mapping.cdm.units import UnitError, Units
from mapping.decimals import multiply
from mapping.identifiers import (
    BUYERS_CODE,
    PRODUCT_CODE,
    as_uuid,
    cpc_code,
    distinct_urns,
    is_urn,
    product_urn,
    urn,
)

_LOOKUP, _OLD_LOOKUP = "sustainabilityproductitem", "sustainabilityproduct"
_COLUMNS = ("name", "productdescription", "productcategorycpc", "productalternateid")
_CODES = (PART, BUYERS_PART, BARCODE)
_IDENTIFIER, _GTIN = "sustainabilityproductidentifier", "globaltradeitemnumber"
PRODUCTS, ITEMS = "ProductSustainability", "SustainabilityItemSKU"


def read_item(
    cells: Cells, column: str, *, needs_product: bool
) -> tuple[Cells | None, Cells | None]:
    """The item that the lookup points at, if it is one, and its product.

    A name that is both a product's and an item's is the product's.
    """
    reference, matches = cells.get(column), cells.related.matches
    if not reference or not matches(ITEMS, reference) or matches(PRODUCTS, reference):
        return None, None
    item = cells.follow(column, ITEMS, ("name", "description", _GTIN, _OLD_LOOKUP))
    if not item or not (needs_product or matches(PRODUCTS, item.get(_OLD_LOOKUP))):
        return item, None
    parent = item.follow(_OLD_LOOKUP, PRODUCTS, _COLUMNS)
    if not parent and item.get(_OLD_LOOKUP) and _OLD_LOOKUP not in item.unreadable:
        message = (
            f"no product is named {shown_cell(item.get(_OLD_LOOKUP))}, so its ids and CPC code "
            f"were left out. Add the table {PRODUCTS} to the input."
        )
        item.add(codes.LEFT_OUT, _OLD_LOOKUP, message)
    return item, parent


def read_product(draft: Draft) -> Sequence[Row]:
    """Gives the items that the footprint is for: the one that it names, or all of its product's."""
    cells = draft.cells
    column = _OLD_LOOKUP if _LOOKUP not in cells.values and _OLD_LOOKUP in cells.values else _LOOKUP
    reference = cells.get(column)
    key = as_uuid(reference or "")
    item, row = read_item(cells, column, needs_product=True)
    is_described = key and "product_name" in draft.extras and not cells.related.tables.get(PRODUCTS)
    if not (item or is_described or column in cells.unreadable):
        row = cells.follow(column, PRODUCTS, _COLUMNS)
    if column in cells.unreadable:
        cells.unreadable.add(_LOOKUP)
    values = (row.values if row else {}) | (item.values if item else {})
    name = draft.settle("product_name", values.get("name") or (None if key else reference))
    draft.settle("product_description", values.get("description", values.get("productdescription")))
    classifications = draft.settle("product_classifications", None)
    cpc = values.get("productcategorycpc")
    if not draft.settle("product_category_cpc", cpc and (cpc_code([cpc]) or cpc)):
        draft.values["product_category_cpc"] = cpc_code(classifications or ())

    named = item or row
    references = named.references if named else (reference,)
    items = [item.row] if item else cells.related.pointing_at(references, ITEMS, _OLD_LOOKUP)
    stated = draft.extras.pop("product_ids", ())
    found, bare = product_urns(cells, references, row, draft.settings.domain, item)
    known = distinct_urns((*stated, *found))
    codes_of_row = _bare_codes(draft, column, () if stated else bare)
    key = as_uuid(str(references[0]))
    made = (f"urn:uuid:{key}",) if key else ()
    if name and not made:
        made = (urn_from_name(name, draft.settings.domain),)
    if made and not (known or codes_of_row or key):
        cells.add(
            codes.IDENTIFIER_DERIVED,
            column,
            f'"{name}" has no id, so it is {made[0]}. Give its part number in a column "Part '
            'number".',
        )
    draft.values["product_ids"] = distinct_urns((*known, *codes_of_row)) or made or None
    if codes_of_row:
        draft.ids_without_codes = known or made
        if not name and draft.is_plain:
            draft.values["product_name"] = next(filter(None, map(cells.get, _CODES)), None)
    return items


def _bare_codes(draft: Draft, column: str, others: Iterable[str]) -> list[str]:
    cells = draft.cells
    found = [*draft.urns(PART), *draft.urns(BARCODE)]
    if ours := cells.get(BUYERS_PART):
        found.append(ours if is_urn(ours) else urn(BUYERS_CODE, ours))
    for code in others:
        found.append(product_urn(code))
        cells.add(codes.CODE_AS_URN, column, f'"{code}" is "{found[-1]}" in PACT.')
    return found


def urn_from_name(name: str, domain: str | None) -> str:
    return urn(f"urn:pact:{domain}:product-name:" if domain else PRODUCT_CODE, name)


def product_urns(
    cells: Cells,
    references: tuple[object, ...],
    product: Cells | None,
    domain: str | None,
    item: Cells | None = None,
) -> tuple[list[str], list[str]]:
    """The URNs in a product's rows, and the codes that could not be made into one.

    An item has its own barcode. Its product's other items are other goods.
    """
    if item:
        references = product.references if product else ()
    stated = _listed(cells, references, "DeprecatedProductIdentifier", _IDENTIFIER)
    for gtin in filter(
        None, [item.get(_GTIN)] if item else _listed(cells, references, ITEMS, _GTIN)
    ):
        stated.append(gtin if is_urn(gtin) else urn("urn:gtin:", gtin))
    if product and (alternate := product.get("productalternateid")):
        stated.append(alternate)
    prefix = f"urn:pact:{domain}:supplier-id:"
    urns = [
        code if is_urn(code) else urn(prefix, code) for code in stated if domain or is_urn(code)
    ]
    return urns, [code for code in stated if not (domain or is_urn(code))]


def _listed(cells: Cells, references: tuple[object, ...], table: str, column: str) -> list[str]:
    """Sorted, since the order of rows differs from one export to the next."""
    rows = cells.related.pointing_at(references, table, "sustainabilityproduct")
    return sorted(filter(None, (cells.beside(table, row, (column,)).get(column) for row in rows)))


def item_weight(cells: Cells, items: Sequence[Row], units: Units) -> Decimal | None:
    """In kilograms, if they agree on one."""
    weights = set()
    for row in items:
        item = cells.beside(ITEMS, row, ("weight", "weightunit"))
        if not (weight := item.get("weight")):
            continue
        try:
            if "weightunit" not in item.values:
                raise UnitError("it has no unit.")
            measure = units.measure(item.get("weightunit"))
            if measure.unit != "kilogram":
                raise UnitError(f"{measure.unit} is not a unit of mass.")
        except UnitError as error:
            item.add(codes.LEFT_OUT, "weightunit", f"the item's weight was not used: {error}")
            return None
        weights.add(multiply(weight, measure.factor))
    if len(weights) > 1:
        cells.add(
            codes.LEFT_OUT,
            _LOOKUP,
            f"its item SKUs weigh from {shown_cell(min(weights))} to {shown_cell(max(weights))} "
            "kg, so none "
            "was used. State the mass of one unit in the extra column productmassperdeclaredunit.",
        )
        return None
    return weights.pop() if weights else None
