"""A part that we buy, and which of its supplier's footprints are for it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from mapping.identifiers import code_key, is_buyers_code, is_urn


@dataclass(frozen=True, slots=True, kw_only=True)
class Part:
    number: str
    supplier: str
    description: str | None = None
    supplier_number: str | None = None
    unit: str | None = None
    size: str | None = None
    """Of one piece or pack, such as `25 kg`."""
    spend: str | None = None
    """For a year, as a decimal."""
    factor_id: str | None = None
    email: str | None = None
    product: str | None = None
    footprint: str | None = None
    """These two are links that a person made. With one, part numbers no longer count."""


class Identified(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def product_ids(self) -> Sequence[str]: ...
    @property
    def superseded_by(self) -> str | None: ...


T = TypeVar("T", bound=Identified)


class SuppliersRange(Generic[T]):
    """One supplier's footprints. A likeness of names never matches."""

    def __init__(self, footprints: Iterable[T]) -> None:
        self._by_id: dict[str, T] = {}
        self._by_code: dict[tuple[str, str], list[T]] = {}
        for footprint in footprints:
            self._by_id[footprint.id] = footprint
            # Where it gives our number, a number of the supplier's own is not ours by chance.
            has_ours = any(map(is_buyers_code, footprint.product_ids))
            for urn in footprint.product_ids:
                kinds = ["ours"] if is_buyers_code(urn) else ["theirs", *["ours"] * (not has_ours)]
                code = code_key(urn)
                for key in (("urn", urn.casefold()), *((kind, code) for kind in kinds)):
                    self._by_code.setdefault(key, []).append(footprint)

    def of(self, part: Part) -> list[T]:
        if part.footprint:
            linked = list(self._chain(part.footprint))
            # The same product's other periods serve too.
            keys = [("urn", urn.casefold()) for each in linked for urn in each.product_ids]
        elif part.product:
            linked, code = [], part.product
            keys = [("urn", code.casefold())] if is_urn(code) else []
            keys = keys or [(kind, code_key(code)) for kind in ("ours", "theirs")]
        else:
            linked, keys = [], [("ours", code_key(part.number))]
            keys += [("theirs", code_key(part.supplier_number))] if part.supplier_number else []
        found = (*linked, *(each for key in keys for each in self._by_code.get(key, ())))
        return list({each.id: each for each in found}.values())

    def _chain(self, key: str | None) -> Iterator[T]:
        seen = set()
        while key and key not in seen and (footprint := self._by_id.get(key)):
            seen.add(key)
            yield footprint
            key = footprint.superseded_by
