"""Geography in a PACT document: at most one of subdivision, country and region."""

from typing import Any

from mapping import codes
from mapping.findings import Findings
from mapping.footprint import JsonObject
from mapping.places import COUNTRY, SUBDIVISION, country_code, lies_outside
from mapping.values import scalars
from mapping.vocabulary import REGIONS

PROPERTIES = {
    "subdivision": "geographyCountrySubdivision",
    "country": "geographyCountry",
    "region": "geographyRegionOrSubregion",
}
"""By attribute, the most specific first."""

_WRAPPER = "geographicScope"


def _alpha_2(text: str) -> str:
    return country_code(text) or text.upper()


read_subdivision = scalars.pattern(SUBDIVISION, 'an ISO 3166-2 code such as "FR-89"', str.upper)
read_country = scalars.pattern(COUNTRY, 'an ISO 3166-1 alpha-2 code such as "FR"', _alpha_2)
_read_region = scalars.choice(REGIONS)


def read_region(value: Any, path: str, findings: Findings) -> Any:
    if type(value) is str and scalars.letters_only(value) in ("global", "world"):
        findings.add(
            codes.SPELLING_REPAIRED,
            path,
            f"{scalars.shown_json(value)} is read as no place. Leave the property out to say "
            "global.",
        )
        return None
    return _read_region(value, path, findings)


def unwrapped(pcf: JsonObject, findings: Findings) -> JsonObject:
    """With the places of a `geographicScope` wrapper, which some hosts write, moved up."""
    wrapper = pcf.get(_WRAPPER)
    if type(wrapper) is not dict:
        return pcf
    rest = {name: value for name, value in wrapper.items() if name not in PROPERTIES.values()}
    if rest and len(rest) == len(wrapper):
        return pcf
    findings.add(
        codes.PLACE_NARROWED,
        f"pcf.{_WRAPPER}",
        "PACT has no such wrapper. Its place is read; write that directly in pcf.",
    )
    pcf = {name: value for name, value in pcf.items() if name != _WRAPPER}
    for name in PROPERTIES.values():
        inner, outer = wrapper.get(name), pcf.get(name)
        if inner and outer and str(inner).lower() != str(outer).lower():
            _contradiction(name, outer, inner, findings)
        elif inner:
            pcf[name] = inner
    return pcf | {_WRAPPER: rest} if rest else pcf


def narrow(found: dict[str, Any], findings: Findings) -> None:
    """Keeps only the most specific place."""
    given = [attribute for attribute in PROPERTIES if found.get(attribute)]
    if len(given) < 2:
        return
    kept = found[given[0]]
    if given[:2] == ["subdivision", "country"] and kept[:2] != found["country"]:
        _contradiction(PROPERTIES["country"], found["country"], kept, findings)
        return
    if (region := found.get("region")) and lies_outside(kept[:2], region):
        _contradiction(PROPERTIES["region"], region, kept, findings)
        return
    for attribute in given[1:]:
        findings.add(
            codes.PLACE_NARROWED,
            f"pcf.{PROPERTIES[attribute]}",
            f'PACT allows one place, so "{found.pop(attribute)}" gives way to "{kept}". '
            "Leave this property out.",
        )


def _contradiction(name: str, one: object, other: object, findings: Findings) -> None:
    findings.add(
        codes.PLACES_CONFLICT,
        f"pcf.{name}",
        f"{scalars.shown_json(one)} contradicts {scalars.shown_json(other)}. "
        "Give the one place that is right.",
    )
