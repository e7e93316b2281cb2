"""A faulty row as it might be once mended, so that its other faults are found in the same run."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from mapping.cdm.draft import Draft
from mapping.cdm.extras import columns_for
from mapping.footprint import FIELDS, Footprint, Kind

_SOME_DAY = datetime(2020, 1, 1, tzinfo=UTC)
_REQUIRED: dict[str, Any] = {
    "status": "Active",
    "company_name": "?",
    "company_ids": ("urn:example:company",),
    "product_name": "?",
    "product_ids": ("urn:example:product",),
    "declared_unit": "kilogram",
    "amount": Decimal(1),
    "pcf_excluding_biogenic": Decimal(0),
}


def once_mended(draft: Draft) -> Footprint | None:
    """None for a row that is faulty as a whole, such as one whose cells are out of place."""
    unreadable = draft.cells.unreadable
    if "" in unreadable:
        return None
    values = dict(_REQUIRED)
    for field in FIELDS:
        if field.kind is Kind.FIGURE and unreadable & {field.cdm, *columns_for(field.name)}:
            values[field.name] = Decimal(0)
    if "sustainabilityproductitem" in unreadable:
        values["product_category_cpc"] = "0"
    values |= draft.values
    values.setdefault("reference_start", values.get("reference_end", _SOME_DAY))
    values.setdefault("reference_end", values["reference_start"])
    return Footprint(origin="cdm", **values)
