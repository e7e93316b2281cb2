"""PACT's closed lists and patterns."""

import re
from typing import Literal, get_args

from mapping.footprint import Origin, Version

UnitV2 = Literal[
    "liter", "kilogram", "cubic meter", "kilowatt hour", "megajoule", "ton kilometer",
    "square meter",
]  # fmt: skip
UnitV3 = Literal[UnitV2, "piece", "hour", "megabit second"]
Region = Literal[
    "Africa", "Americas", "Asia", "Europe", "Oceania", "Australia and New Zealand",
    "Central Asia", "Eastern Asia", "Eastern Europe", "Latin America and the Caribbean",
    "Melanesia", "Micronesia", "Northern Africa", "Northern America", "Northern Europe",
    "Polynesia", "South-eastern Asia", "Southern Asia", "Southern Europe", "Sub-Saharan Africa",
    "Western Asia", "Western Europe",
]  # fmt: skip
CcuApproach = Literal["Cut-off", "Credit"]
Operator = Literal["PEF", "EPD International", "Other"]
BiogenicMethodology = Literal["PEF", "ISO", "GHGP", "Quantis"]
StandardLabel = Literal["GHG Protocol Product standard", "ISO Standard 14067", "ISO Standard 14044"]
StandardV2 = Literal[
    "ISO14067", "ISO14083", "ISO14040-44", "GHGP-Product", "PEF", "PACT-1.0", "PACT-2.0", "PACT-3.0"
]

UNITS_V2: tuple[str, ...] = get_args(UnitV2)
REGIONS: tuple[str, ...] = get_args(Region)
BIOGENIC_METHODOLOGIES: tuple[str, ...] = get_args(BiogenicMethodology)
STANDARDS_V2: tuple[str, ...] = get_args(StandardV2)
STANDARD_LABELS = {
    "GHGP-Product": "GHG Protocol Product standard",
    "ISO14067": "ISO Standard 14067",
    "ISO14040-44": "ISO Standard 14044",
}
"""What v2's older list, `crossSectoralStandardsUsed`, calls the three standards that it knows."""

MASSLESS_UNITS = frozenset(
    ("kilowatt hour", "megajoule", "ton kilometer", "hour", "megabit second")
)
"""Energy, transport and services, for which PACT asks for a product mass of 0."""

ORIGINS: dict[Version, Origin] = {2: "pact2", 3: "pact3"}
SPEC_VERSIONS: dict[Version, str] = {2: "2.3.0", 3: "3.0.0"}
"""What a converted footprint says."""
CPC_PREFIX = "urn:pact:productclassification:un-cpc:"
MAX_REVISION = 2**31 - 1
"""The highest `version` of a v2 footprint."""

SPEC_VERSION = re.compile(r"^[0-9]+\.[0-9]+\.[0-9]+(-[0-9]{8})?$")
DECIMAL = re.compile(r"^[+-]?[0-9]+(\.[0-9]+)?$")
IPCC_REPORT = re.compile(r"^AR[0-9]+$")

_CHARACTER = r"(?:[A-Za-z0-9._~!$&'()*+,;=-]|%[0-9A-Fa-f]{2})"
_AUTHORITY = rf"(?:(?:{_CHARACTER}|:)*@)?(?:\[[0-9A-Fa-f:.]+\]|{_CHARACTER}*)(?::[0-9]*)?"
_PATH = rf"(?:{_CHARACTER}|[:@/])*"
_QUERY = rf"(?:{_CHARACTER}|[:@/?])*"
URI = re.compile(
    rf"^[A-Za-z][A-Za-z0-9+.-]*:(?://{_AUTHORITY}(?:/{_PATH})?|(?!//){_PATH})"
    rf"(?:\?{_QUERY})?(?:#{_QUERY})?$"
)
"""RFC 3986, section 3."""


def lists_ipcc_reports(spec_version: str) -> bool:
    """Whether a v2 release has `ipccCharacterizationFactorsSources`, which 2.2 added."""
    return not spec_version.startswith(("2.0.", "2.1."))


def earliest_report(reports: tuple[str, ...]) -> str:
    return min(reports, key=lambda report: (len(report), report))
