"""`[mapping.defaults]`: values that the user states for what a record leaves out.

An entry is named by a CDM column or a PACT property, in any letter case, and its value is written
as in PACT. Whatever the name, a figure is for one declared unit, and a rating is from 1 to 3.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any

from mapping import codes
from mapping.decimals import multiply
from mapping.findings import Findings, errors
from mapping.footprint import FIELDS, SPELLINGS, Field, Kind, Origin
from mapping.methodology.ratings import rescaled
from mapping.settings import MappingSettings
from mapping.values import places
from mapping.values.fields import reader_of
from mapping.values.scalars import Reader, shown_json

_OWN_TO_A_RECORD = ("id", "preceding_ids", "spec_version")
_OTHER_NAMES = {
    "crosssectoralstandardsused": "standards",
    "footprintstatus": "status",
}
_CDM_LABELS = {"status": {"inactive": "Deprecated"}}


@dataclass(frozen=True, slots=True)
class _Defaults:
    values: tuple[tuple[Field, Any], ...]
    faults: tuple[str, ...]


_READ: dict[str, _Defaults] = {}
"""By the text of the settings, which cannot be hashed."""


def default_faults(settings: MappingSettings) -> tuple[str, ...]:
    """What is wrong with the entries, for saying once before any record is read."""
    return _defaults(settings).faults


def apply_defaults(
    values: dict[str, Any],
    settings: MappingSettings,
    findings: Findings,
    *,
    origin: Origin = "cdm",
    basis: Decimal = Decimal(1),
    rating_scale: int = 3,
) -> None:
    """Fills the gaps in `values`, which are `Footprint`'s fields by name, with a note for each.

    `basis` and `rating_scale` are those of the footprint. A faulty entry is an error.
    """
    if not settings.defaults:
        return
    defaults = _defaults(settings)
    for fault in defaults.faults:
        findings.add(codes.BAD_DEFAULT, "", fault)
    # In PACT, no place is itself a statement: global.
    placed = origin != "cdm" or any(values.get(name) for name in places.PROPERTIES)
    for field, value in defaults.values:
        if values.get(field.name) is not None or (placed and field.name in places.PROPERTIES):
            continue
        if field.name == "packaging_emissions" and values.get("packaging_included") is False:
            continue
        if field.name == "company_ids" and _claims_another(values, value, settings):
            continue
        if field.kind is Kind.FIGURE:
            value = multiply(value, basis)
        elif field.kind is Kind.RATING and field.v3:
            value = rescaled(value, 3, rating_scale)
        values[field.name] = value
        findings.add(
            codes.DEFAULT_USED,
            SPELLINGS[origin][field.name],
            f"it has no value, so {shown_json(value)} is taken from [mapping.defaults].",
        )


def _claims_another(
    values: dict[str, Any], ids: tuple[str, ...], settings: MappingSettings
) -> bool:
    """With our ids, another company's footprint would be published as ours."""
    name = values.get("company_name")
    return name is not None and not settings.is_ours(name) and settings.is_ours("", ids)


def _defaults(settings: MappingSettings) -> _Defaults:
    key = repr((settings.prefix, settings.defaults))
    if key not in _READ:
        _READ[key] = _read(settings)
    return _READ[key]


def _read(settings: MappingSettings) -> _Defaults:
    values: dict[Field, Any] = {}
    faults = []
    for name, given in _entries(settings.defaults):
        field = _names().get(name.lower().removeprefix(settings.prefix.lower()))
        findings = Findings()
        if field is None:
            near = get_close_matches(name.lower(), _names(), n=1)
            hint = f'Is "{near[0]}" meant?' if near else "Remove it."
            fault = f"no column or property of this name takes a default. {hint}"
        else:
            plain = _as_json(given)
            if isinstance(plain, str):
                plain = _CDM_LABELS.get(field.name, {}).get(plain.lower(), plain)
            value = _reader(field)(plain, name, findings)
            fault = " ".join(error.message for error in errors(findings))
            if not fault and value not in (None, ()) and values.setdefault(field, value) != value:
                fault = "another entry gives the same field another value. Remove one."
        if fault:
            faults.append(f"[mapping.defaults] {name}: {fault}")
    if sum(field.name in places.PROPERTIES for field in values) > 1:
        faults.append("[mapping.defaults] gives several places. Keep the most specific.")
    return _Defaults(tuple(values.items()), tuple(faults))


def _entries(table: dict[str, Any]) -> list[tuple[str, Any]]:
    """TOML makes a nested table of a dotted name such as `pcf.dqi.temporalDQR`."""
    entries = []
    for name, value in table.items():
        nested = isinstance(value, dict) and name.lower() in ("pcf", "dqi")
        entries += _entries(value) if nested else [(name, value)]
    return entries


def _as_json(value: Any) -> Any:
    if isinstance(value, float):
        number = Decimal(repr(value))
        return number if number.is_finite() else repr(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, dict):
        return {name: _as_json(item) for name, item in value.items()}
    return value


@cache
def _names() -> dict[str, Field]:
    fields = {field.name: field for field in FIELDS if field.name not in _OWN_TO_A_RECORD}
    names = {name: fields[attribute] for name, attribute in _OTHER_NAMES.items()}
    for field in fields.values():
        for path in filter(None, (field.cdm, field.v2, field.v3)):
            names[path.lower()] = field
            if not path.endswith(".name"):
                names[path.rpartition(".")[2].lower()] = field
    return names


def _reader(field: Field) -> Reader:
    # v2's readers take a withdrawal of either sign and ratings from 1 to 3. v3's take more units,
    # any standard, and a verification that need not say `assurance = true`.
    wider = field.name in ("declared_unit", "standards", "pcf_excluding_biogenic", "audit")
    version: Any = 3 if wider or not field.v2 else 2
    return reader_of(field, version)
