"""The reader of each field, by the PACT version whose definitions the document follows."""

import re
from decimal import Decimal
from typing import Any, get_args

from mapping import codes
from mapping.findings import Findings
from mapping.footprint import Field, Kind, Status, Version
from mapping.values import places, scalars, structures
from mapping.values.scalars import Reader
from mapping.vocabulary import (
    BIOGENIC_METHODOLOGIES,
    IPCC_REPORT,
    SPEC_VERSION,
    STANDARD_LABELS,
    STANDARDS_V2,
    UNITS_V2,
    CcuApproach,
    UnitV3,
)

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
    read_choice = scalars.choice(listed, aliases, closed=False)

    def read(value: Any, path: str, findings: Findings) -> Any:
        found = read_choice(value, path, findings)
        if found and found not in listed:
            findings.add(
                codes.UNLISTED_VALUE,
                path,
                f"{scalars.shown_json(found)} is read, but v2's schema allows only "
                f"{', '.join(listed)}.",
            )
        return found

    return read


_any_figure = scalars.decimal(quoted=True)


def _once_positive(what: str, releases: str) -> Reader:
    """A figure of zero or less, which early releases wanted with the other sign."""

    def read(value: Any, path: str, findings: Findings) -> Decimal | None:
        number: Decimal | None = _any_figure(value, path, findings)
        if number is None or number <= 0:
            return number
        findings.add(
            codes.SIGN_REPAIRED,
            path,
            f"{scalars.shown_json(value)} is negated: {what} is zero or less, though {releases} "
            "said "
            "otherwise. Write it with a minus sign.",
        )
        return number.copy_negate()

    return read


_BY_KIND: dict[Kind, Reader] = {
    Kind.TEXT: scalars.text,
    Kind.UUID: scalars.uuid,
    Kind.UUIDS: scalars.several(scalars.uuid),
    Kind.URNS: scalars.several(scalars.urn),
    Kind.INTEGER: scalars.revision,
    Kind.BOOLEAN: scalars.boolean,
    Kind.TIME: scalars.time,
}
_BY_NAME: dict[str, Reader] = {
    "spec_version": scalars.pattern(SPEC_VERSION, 'a release such as "3.0.0"', _three_parts),
    "status": scalars.choice(get_args(Status)),
    "ccu_approach": scalars.choice(get_args(CcuApproach)),
    "company_name": scalars.name,
    "product_name": scalars.name,
    "product_category_cpc": scalars.name,
    "region": places.read_region,
    "country": places.read_country,
    "subdivision": places.read_subdivision,
    "ccu_certification": structures.read_uri,
    "ipcc_reports": scalars.several(
        scalars.pattern(
            IPCC_REPORT,
            'an IPCC report such as "AR6"',
            lambda text: scalars.letters_only(text).upper(),
        )
    ),
    "biogenic_methodology": _growing(BIOGENIC_METHODOLOGIES),
    "rules": structures.read_rules,
    "factor_sources": structures.read_factor_sources,
    "extensions": structures.read_extensions,
}
_BY_VERSION: dict[Version, dict[str, Reader]] = {
    2: {
        "declared_unit": scalars.choice(UNITS_V2, _UNITS),
        "biogenic_uptake": _once_positive("a withdrawal", "release 2.0.0"),
        "standards": scalars.several(_growing(STANDARDS_V2, _STANDARDS)),
        "audit": structures.read_assurance,
    },
    3: {
        "declared_unit": scalars.choice(get_args(UnitV3), _UNITS),
        "standards": scalars.several(
            scalars.choice((*STANDARDS_V2, "PAS2050"), _STANDARDS, closed=False)
        ),
        "technological_removals": _once_positive("a removal", "releases 3.0.0 and 3.0.1"),
        "audit": structures.read_verification,
    },
}


def reader_of(field: Field, version: Version) -> Reader:
    if special := _BY_VERSION[version].get(field.name) or _BY_NAME.get(field.name):
        return special
    if field.kind in _BY_KIND:
        return _BY_KIND[field.kind]
    return number_reader(field, version, quoted=is_quoted(field, version))


def number_reader(field: Field, version: Version, *, quoted: bool) -> Reader:
    return scalars.decimal(quoted=quoted, fault=lambda number: field.range_fault(number, version))


def is_quoted(field: Field, version: Version) -> bool:
    """Whether PACT writes the number as a string."""
    return version == 3 or field.kind in (Kind.FIGURE, Kind.NUMBER)
