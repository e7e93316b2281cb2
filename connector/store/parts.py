"""What we buy, and from whom."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import select

from connector.store.repository import Repository, columns_for
from connector.store.schema import partners, parts
from connector.store.summaries import term
from mapping.identifiers import code_key
from mapping.parts import Part

_LISTED = (
    "number",
    "description",
    "supplier_number",
    "unit",
    "size",
    "spend",
    "factor_id",
    "email",
)


@dataclass(frozen=True, slots=True, kw_only=True)
class StoredPart(Part):
    partner_id: int
    asked_at: datetime | None
    """When its supplier was first asked for the footprint that is still open."""
    request_id: int | None


def _key(partner_id: int, number: str) -> dict[str, Any]:
    return {"partner_id": partner_id, "key": term(code_key(number))}


class Parts(Repository):
    def save(self, listed: Sequence[tuple[int, Part]]) -> None:
        """By partner id. A known part keeps its link, and the time that it has waited."""
        rows = [
            _key(partner_id, part.number) | {name: getattr(part, name) for name in _LISTED}
            for partner_id, part in listed
        ]
        self._upsert(parts, rows, *_LISTED)

    def update(self, part: StoredPart, **values: Any) -> None:
        self._execute(parts.update().filter_by(**_key(part.partner_id, part.number)).values(values))

    def remove(self, gone: Iterable[StoredPart]) -> None:
        for part in gone:
            self._execute(parts.delete().filter_by(**_key(part.partner_id, part.number)))

    def all(self) -> list[StoredPart]:
        """Those of removed partners are kept, and not listed."""
        query = select(*columns_for(StoredPart, parts, supplier=partners.c.name))
        query = query.join_from(parts, partners).where(partners.c.removed_at.is_(None))
        found = [StoredPart(**row._mapping) for row in self._execute(query)]
        return sorted(found, key=lambda part: (part.supplier.casefold(), part.number))
