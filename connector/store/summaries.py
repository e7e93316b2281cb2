"""What is taken out of a footprint for listing and searching."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Table

from connector.store.repository import AnyRow
from mapping.decimals import plain
from mapping.footprint import Footprint, Version
from mapping.pact.criteria import classifications_of, geographies_of


@dataclass(frozen=True, slots=True)
class Summary:
    id: str
    status: str
    company_name: str
    product_name: str
    product_ids: list[str]
    declared_unit: str
    per_unit: Decimal
    """kgCO2e excluding biogenic uptake, for one declared unit."""
    geography: str | None
    valid_from: datetime
    valid_until: datetime
    stored_at: datetime
    versions: list[Version]
    """Those that an own footprint is served in, or the one that a received one came in."""
    partner: str | None = None
    listed: bool | None = None
    """Whether the partner's last complete list had it. None if no list ever did."""
    superseded_by: str | None = None
    """A received footprint's successor. With one, `status` is Deprecated whatever was sent."""


def received_summary(row: AnyRow, partner: str) -> Summary:
    later = row.superseded_by
    theirs = {"partner": partner, "listed": row.listed, "superseded_by": later}
    return summary_of(row, [row.version], "Deprecated" if later else None, **theirs)


def summary_of(
    row: AnyRow, versions: list[Version], status: str | None = None, **theirs: Any
) -> Summary:
    return Summary(
        row.id,
        status or row.status,
        row.company_name,
        row.product_name,
        row.product_ids.split("\n"),
        row.declared_unit,
        Decimal(row.per_unit),
        row.geography,
        row.valid_from,
        row.valid_until,
        row.stored_at,
        versions,
        **theirs,
    )


def summary_values(footprint: Footprint) -> dict[str, Any]:
    valid_from, valid_until = footprint.validity
    return {
        "id": footprint.id.lower(),
        "status": footprint.status,
        "company_name": footprint.company_name,
        "product_name": footprint.product_name,
        "product_ids": "\n".join(footprint.product_ids),
        "declared_unit": footprint.declared_unit,
        "per_unit": plain(footprint.per_unit(footprint.pcf_excluding_biogenic)),
        "geography": footprint.geography,
        "valid_from": valid_from,
        "valid_until": valid_until,
    }


def term(text: str) -> str:
    """The text as an index holds it: in one letter case, and hashed if long or unprintable."""
    folded = text.casefold()
    if len(folded) <= 200 and folded.isprintable():
        return folded
    return "#" + hashlib.sha256(folded.encode(errors="surrogatepass")).hexdigest()


def term_rows(footprint: Footprint, seq: int, *, received: bool = False) -> list[dict[str, Any]]:
    kinds: dict[str, Any] = {
        "preceding": {*map(str.lower, footprint.preceding_ids or ())} - {footprint.id.lower()},
        "product": footprint.product_ids,
    }
    if not received:
        kinds |= {
            "company": footprint.company_ids,
            "geography": geographies_of(footprint),
            "classification": classifications_of(footprint),
            "cpc": filter(None, [footprint.product_category_cpc]),
            "country": filter(None, [footprint.country]),
        }
    return [
        {"kind": kind, "value": value, "seq": seq}
        for kind, texts in kinds.items()
        for value in {term(text) for text in texts}
    ]


def is_link(terms: Table) -> Any:
    return terms.c.kind == "preceding"
