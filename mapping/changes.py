"""Whether a footprint has changed, and in what."""

import hashlib
import re
from dataclasses import dataclass, is_dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from math import gcd
from typing import Any

from mapping import jsontext
from mapping.decimals import EXACT, plain, trimmed
from mapping.footprint import FIELDS, Field, Footprint, Group, Kind
from mapping.structures import as_object
from mapping.times import format_time

FINGERPRINT_VERSION = "1:"
"""Starts every fingerprint. One that starts otherwise must be computed again before comparing."""

_CONTENT = tuple(field for field in FIELDS if field.group is not Group.LIFECYCLE)
_IN_WORDS = re.compile(
    r"(.*): ([-0-9.]+)(?: per ([a-z ]+))? -> ([-0-9.]+) kgCO2e per ([a-z ]+?)"
    r"(?: \(([-+0-9.]+)%\))?",
    re.DOTALL,
)
_PLAIN = (str, int, datetime)
_UNORDERED = (Kind.URNS, Kind.UUIDS, Kind.TEXTS)


def fingerprint(footprint: Footprint) -> str:
    """A hash of what a footprint says, apart from its id and lifecycle.

    Missing values are left out, so a new field changes no hash. Numbers count by value and per
    unit, and lists in any order, so the file format changes none either.
    """
    values = {
        field.name: _comparable(footprint, field, value)
        for field in _CONTENT
        if (value := getattr(footprint, field.name)) is not None and value != ""
    }
    if footprint.no_standards:
        values.setdefault("standards", sorted(footprint.no_standards))
    if footprint.unknown:
        values["unknown"] = _canonical(footprint.unknown)
    text = jsontext.dumps({name: values[name] for name in sorted(values)})
    return FINGERPRINT_VERSION + hashlib.blake2b(text, digest_size=20).hexdigest()


def _comparable(footprint: Footprint, field: Field, value: Any) -> Any:
    if type(value) is str:
        return value
    kind = field.kind
    if kind is Kind.FIGURE:
        (above, below), (per, over) = value.as_integer_ratio(), footprint.basis.as_integer_ratio()
        common = gcd(above * over, below * per)
        return f"{above * over // common}/{below * per // common}"
    if kind is Kind.RATING:
        return [_canonical(value), footprint.rating_scale]
    if kind in _UNORDERED:
        return sorted(value)
    if field.name in ("rules", "factor_sources"):
        return sorted(_json(item) for item in value)
    return _canonical(value)


def _canonical(value: Any) -> Any:
    """With the names of each object in order."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, Decimal):
        return value.normalize(EXACT)
    if isinstance(value, dict):
        return {name: _canonical(value[name]) for name in sorted(value)}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    if is_dataclass(value):
        parts = ((name, getattr(value, name)) for name in sorted(value.__dataclass_fields__))
        return {name: _canonical(part) for name, part in parts if part is not None}
    return value


@dataclass(frozen=True, slots=True)
class Difference:
    field: str
    """The v3 property, or else the v2 one."""
    before: str | None
    after: str | None


def differences(before: Footprint, after: Footprint) -> list[Difference]:
    """The fields that differ, apart from id, links and lifecycle. Figures are per one unit."""
    found = []
    for field in _CONTENT:
        old, new = field_text(before, field), field_text(after, field)
        if old != new and field.name != "preceding_ids":
            found.append(Difference(field.v3 or field.v2 or field.name, old, new))
    if before.unknown != after.unknown:
        old, new = (_json(side.unknown) if side.unknown else None for side in (before, after))
        found.append(Difference("other properties", old, new))
    return found


def field_text(footprint: Footprint, field: Field) -> str | None:
    """One field as text for people. A figure is per one unit."""
    value = getattr(footprint, field.name)
    if value is None or value == "":
        return None
    if isinstance(value, Decimal):
        text = plain(trimmed(footprint.per_unit(value) if field.kind is Kind.FIGURE else value))
        return f"{text} of {footprint.rating_scale}" if field.kind is Kind.RATING else text
    if isinstance(value, datetime):
        return format_time(value)
    if field.kind in _UNORDERED:
        return ", ".join(sorted(value))
    if field.kind is Kind.STRUCTURE:
        value = list(map(_spelled, value)) if isinstance(value, tuple) else _spelled(value)
    return value if isinstance(value, str) else _json(value)


def _spelled(structure: Any) -> Any:
    return as_object(structure) | (getattr(structure, "unknown", None) or {})


def _json(value: Any) -> str:
    return jsontext.dumps(_canonical(value)).decode()


@dataclass(frozen=True, slots=True)
class HeadlineChange:
    """The figure excluding biogenic uptake, in kgCO2e per one unit."""

    id: str
    product: str
    before: Decimal
    after: Decimal
    unit_before: str
    unit: str
    percent: Decimal | None
    """To one decimal place. None from zero, or between different units."""

    def __str__(self) -> str:
        was = f" per {self.unit_before}" if self.unit_before != self.unit else ""
        percent = "" if self.percent is None else f" ({self.percent:+f}%)"
        return (
            f"{self.product}: {plain(self.before)}{was} -> {plain(self.after)} "
            f"kgCO2e per {self.unit}{percent}"
        )

    @classmethod
    def from_text(cls, footprint_id: str, text: str) -> "HeadlineChange | None":
        """The reverse of `str`, for a log that keeps changes in words."""
        if not (found := _IN_WORDS.fullmatch(text)):
            return None
        product, before, unit_before, after, unit, percent = found.groups()
        figures = Decimal(before), Decimal(after)
        share = Decimal(percent) if percent else None
        return cls(footprint_id, product, *figures, unit_before or unit, unit, share)


def headline_change(before: Footprint, after: Footprint) -> HeadlineChange | None:
    old, new = (trimmed(side.per_unit(side.pcf_excluding_biogenic)) for side in (before, after))
    same_unit = before.declared_unit == after.declared_unit
    if same_unit and old == new:
        return None
    percent = None
    if same_unit and old:
        tenths = round((Fraction(new) - Fraction(old)) / abs(Fraction(old)) * 1000)
        percent = Decimal(tenths).scaleb(-1, EXACT)
    return HeadlineChange(
        after.id, after.product_name, old, new, before.declared_unit, after.declared_unit, percent
    )
