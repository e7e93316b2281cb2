"""Each version's properties: `FIELDS` joined to the models and to a reader for each value."""

import re
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from mapping.findings import Findings
from mapping.footprint import FIELDS, Field, Kind, Origin, Version
from mapping.pact import codes, places, structures, v2, v3, values
from mapping.pact.objects import Shape, options
from mapping.pact.values import Reader
from mapping.pact.vocabulary import (
    BIOGENIC_METHODOLOGIES,
    IPCC_REPORT,
    RATING_SCALES,
    SPEC_VERSION,
    STANDARD_LABELS,
    STANDARDS_V2,
)

MODELS: dict[Version, dict[str, type[BaseModel]]] = {
    2: {"": v2.ProductFootprint, "pcf": v2.CarbonFootprint, "pcf.dqi": v2.DataQualityIndicators},
    3: {"": v3.ProductFootprint, "pcf": v3.CarbonFootprint, "pcf.dqi": v3.DataQualityIndicators},
}
"""The objects whose properties are fields of the neutral model, by path."""

FIELD = {field.name: field for field in FIELDS}

_UNIT_SPELLINGS = {
    "liter": ("l", "litre", "litres", "liters"),
    "kilogram": ("kg", "kilograms"),
    "cubic meter": ("m3", "m³", "cubic metre", "cubic metres", "cubic meters"),
    "kilowatt hour": ("kWh", "kilowatt hours"),
    "megajoule": ("MJ", "megajoules"),
    "ton kilometer": (
        "tkm",
        "ton km",
        "tonne km",
        "tonne kilometer",
        "tonne kilometre",
        "ton kilometre",
    ),
    "square meter": ("m2", "m²", "square metre", "square metres", "square meters"),
    "piece": ("pieces", "pcs"),
    "hour": ("h", "hours"),
}
_UNITS = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings}
# The text of release 2.3 spells these differently from its schema.
_STANDARDS = {f"PACT Methodology {n}.0": f"PACT-{n}.0" for n in (1, 2, 3)} | {
    label: standard for standard, label in STANDARD_LABELS.items()
}


def _three_parts(text: str) -> str:
    match = re.fullmatch(r"[vV]?([0-9]+)(\.[0-9]+)?(\.[0-9]+)?", text)
    return "".join(match.groups(".0")) if match else text


def _growing(listed: tuple[str, ...], aliases: dict[str, str] | None = None) -> Reader:
    """A v2 list that its schema closes, though its text tells recipients to expect more."""
    read_choice = values.choice(listed, aliases, closed=False)

    def read(value: Any, path: str, findings: Findings) -> Any:
        found = read_choice(value, path, findings)
        if found and found not in listed:
            findings.add(
                codes.UNLISTED_VALUE,
                path,
                f"{values.shown(found)} is read, but v2's schema allows only {', '.join(listed)}.",
            )
        return found

    return read


_any_figure = values.decimal(quoted=True)


def _once_positive(what: str, releases: str) -> Reader:
    """A figure of zero or less, which early releases wanted with the other sign."""

    def read(value: Any, path: str, findings: Findings) -> Decimal | None:
        number: Decimal | None = _any_figure(value, path, findings)
        if number is None or number <= 0:
            return number
        findings.add(
            codes.SIGN_REPAIRED,
            path,
            f"{values.shown(value)} is negated: {what} is zero or less, though {releases} said "
            "otherwise. Write it with a minus sign.",
        )
        return number.copy_negate()

    return read


_BY_KIND: dict[Kind, Reader | None] = {
    Kind.TEXT: values.text,
    Kind.UUID: values.uuid,
    Kind.UUIDS: values.several(values.uuid),
    Kind.URNS: values.several(values.urn),
    Kind.INTEGER: values.revision,
    Kind.BOOLEAN: values.boolean,
    Kind.TIME: values.time,
    Kind.CHOICE: None,
}
_BY_NAME: dict[str, Reader] = {
    "spec_version": values.pattern(SPEC_VERSION, 'a release such as "3.0.0"', _three_parts),
    "company_name": values.name,
    "product_name": values.name,
    "product_category_cpc": values.name,
    "region": places.read_region,
    "country": places.read_country,
    "subdivision": places.read_subdivision,
    "ccu_certification": structures.read_uri,
    "ipcc_reports": values.several(
        values.pattern(
            IPCC_REPORT, 'an IPCC report such as "AR6"', lambda text: values.folded(text).upper()
        )
    ),
    "biogenic_methodology": _growing(BIOGENIC_METHODOLOGIES),
    "rules": structures.read_rules,
    "factor_sources": structures.read_factor_sources,
    "extensions": structures.read_extensions,
}
_BY_VERSION: dict[Version, dict[str, Reader]] = {
    2: {
        "declared_unit": values.choice(options(v2.CarbonFootprint, "declaredUnit"), _UNITS),
        "pcf_excluding_biogenic": values.decimal(quoted=True, sign=">=0"),
        "biogenic_uptake": _once_positive("a withdrawal", "release 2.0.0"),
        "standards": values.several(_growing(STANDARDS_V2, _STANDARDS)),
        "audit": structures.read_assurance,
    },
    3: {
        "declared_unit": values.choice(
            options(v3.CarbonFootprint, "declaredUnitOfMeasurement"), _UNITS
        ),
        "standards": values.several(
            values.choice((*STANDARDS_V2, "PAS2050"), _STANDARDS, closed=False)
        ),
        "technological_removals": _once_positive("a removal", "releases 3.0.0 and 3.0.1"),
        "audit": structures.read_verification,
    },
}
_OLDER_V2: dict[str, tuple[str, Reader | None]] = {
    "characterizationFactors": ("earliest_report", None),
    "crossSectoralStandardsUsed": (
        "standard_labels",
        values.several(values.choice(tuple(STANDARD_LABELS.values()), STANDARD_LABELS)),
    ),
}
"""v2 says these two things twice. The reader joins each to its newer property."""


def _reader(field: Field, version: Version) -> Reader | None:
    if special := _BY_VERSION[version].get(field.name) or _BY_NAME.get(field.name):
        return special
    if field.kind in (Kind.FIGURE, Kind.NUMBER):
        return values.decimal(quoted=True, sign=field.sign)
    if field.kind in (Kind.PERCENT, Kind.RATING):
        scale = (0, 100) if field.kind is Kind.PERCENT else (1, RATING_SCALES[version])
        return values.decimal(quoted=version == 3, scale=scale)
    return _BY_KIND[field.kind]


def _shapes(version: Version) -> dict[str, Shape]:
    readers: dict[str, dict[str, tuple[str, Reader | None]]] = {at: {} for at in MODELS[version]}
    for field in FIELDS:
        if path := field.path(version):
            parent, _, name = path.rpartition(".")
            readers[parent][name] = (field.name, _reader(field, version))
    readers[""]["pcf"] = ("pcf", values.json_object)
    readers["pcf"]["dqi"] = ("dqi", values.json_object)
    if version == 2:
        readers["pcf"] |= _OLDER_V2
    return {at: Shape(model, readers[at]) for at, model in MODELS[version].items()}


SHAPES: dict[Version, dict[str, Shape]] = {2: _shapes(2), 3: _shapes(3)}

SPELLINGS: dict[Origin, dict[str, str]] = {
    "pact2": {field.name: field.v2 or field.v3 or "" for field in FIELDS},
    "pact3": {field.name: field.v3 or field.v2 or "" for field in FIELDS},
    "cdm": {field.name: field.cdm or field.v2 or field.v3 or "" for field in FIELDS},
}
"""What a finding calls each field: the source's own name for it, where it has one."""
