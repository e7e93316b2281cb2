"""Countries, their subdivisions and the UN regions, as people write them."""

import gettext
import re
from functools import cache, lru_cache
from typing import Any

import pycountry

COUNTRY = re.compile(r"^[A-Z]{2}$")
SUBDIVISION = re.compile(r"^[A-Z]{2}-[A-Z0-9]{1,3}$")

_SUBREGIONS = {
    "Africa": ("Northern Africa", "Sub-Saharan Africa"),
    "Americas": ("Latin America and the Caribbean", "Northern America"),
    "Asia": ("Central Asia", "Eastern Asia", "South-eastern Asia", "Southern Asia", "Western Asia"),
    "Europe": ("Eastern Europe", "Northern Europe", "Southern Europe", "Western Europe"),
    "Oceania": ("Australia and New Zealand", "Melanesia", "Micronesia", "Polynesia"),
}
_CONTINENT = {name: whole for whole, parts in _SUBREGIONS.items() for name in (whole, *parts)}
_REGIONS = {name.casefold(): name for name in _CONTINENT}

# After UN M49. A country that is commonly counted to two continents stands under both.
_COUNTRIES = {
    "Africa": "AO BF BI BJ BW CD CF CG CI CM CV DJ DZ EG EH ER ET GA GH GM GN GQ GW IO KE KM LR LS "
    "LY MA MG ML MR MU MW MZ NA NE NG RE RW SC SD SH SL SN SO SS ST SZ TD TF TG TN TZ UG YT ZA "
    "ZM ZW",
    "Americas": "AG AI AR AW BB BL BM BO BQ BR BS BV BZ CA CL CO CR CU CW DM DO EC FK GD GF GL GP "
    "GS GT GY HN HT JM KN KY LC MF MQ MS MX NI PA PE PM PR PY SR SV SX TC TT US UY VC VE VG VI",
    "Asia": "AE AF AM AZ BD BH BN BT CN CY EG GE HK ID IL IN IQ IR JO JP KG KH KP KR KW KZ LA LB "
    "LK MM MN MO MV MY NP OM PH PK PS QA RU SA SG SY TH TJ TL TM TR TW UZ VN YE",
    "Europe": "AD AL AM AT AX AZ BA BE BG BY CH CY CZ DE DK EE ES FI FO FR GB GE GG GI GL GR HR HU "
    "IE IM IS IT JE KZ LI LT LU LV MC MD ME MK MT NL NO PL PT RO RS RU SE SI SJ SK SM TR UA VA XK",
    "Oceania": "AS AU CC CK CX FJ FM GU HM KI MH MP NC NF NR NU NZ PF PG PN PW SB TK TO TV UM VU "
    "WF WS",
}

_LANGUAGES = "de fr es it nl pl pt sv da cs"
_EVERYDAY_NAMES = {
    "brunei": "BN",
    "cape verde": "CV",
    "cote d'ivoire": "CI",
    "democratic republic of the congo": "CD",
    "great britain": "GB",
    "ivory coast": "CI",
    "kosovo": "XK",
    "macau": "MO",
    "republic of korea": "KR",
    "russia": "RU",
    "the netherlands": "NL",
    "turkey": "TR",
    "turkiye": "TR",
    "uk": "GB",
    "xk": "XK",
}


def is_global(text: str) -> bool:
    return text.casefold() in ("global", "world")


def region_name(text: str) -> str | None:
    return _REGIONS.get(" ".join(text.split()).casefold())


def lies_outside(country: str, region: str) -> bool:
    """Whether they are on different continents. Subregions are drawn in too many ways to judge."""
    return country != "AQ" and country not in _COUNTRIES[_CONTINENT[region]]


def continent_of(country: str) -> str | None:
    return next((name for name, codes in _COUNTRIES.items() if country in codes.split()), None)


@cache
def _country_codes() -> dict[str, str]:
    spellings = ("alpha_2", "alpha_3", "numeric", "name", "official_name", "common_name")
    countries: Any = pycountry.countries
    known = {
        spelling.casefold(): country.alpha_2
        for country in countries
        for attribute in spellings
        if (spelling := dict(country).get(attribute))
    }
    return _EVERYDAY_NAMES | known


def country_code(text: str) -> str | None:
    """The ISO 3166-1 alpha-2 code for any of its codes or names."""
    key = text.zfill(3) if text.isdigit() else text.casefold()
    return _country_codes().get(key) or (_translated().get(key) if len(key) > 3 else None)


@cache
def _translated() -> dict[str, str | None]:
    """A name that means one country in one language and another in the next means none."""
    countries: Any = pycountry.countries
    names: dict[str, str | None] = {"grossbritannien": "GB", "holland": "NL"}
    for language in _LANGUAGES.split():
        words = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for country in countries:
            for english in {country.name, dict(country).get("common_name", country.name)}:
                name = words.gettext(english).casefold()
                names[name] = (
                    country.alpha_2 if names.get(name, country.alpha_2) == country.alpha_2 else None
                )
    return names


def country_facts(code: str) -> tuple[str, str, int] | None:
    """The name, the alpha-3 code and the numeric code."""
    country = pycountry.countries.get(alpha_2=code)
    return (country.name, country.alpha_3, int(country.numeric)) if country else None


@lru_cache(maxsize=4096)
def subdivision_code(text: str, country: str | None) -> str | None:
    """The ISO 3166-2 code. Given the country, its second half or the ISO name will do.

    A well-formed code passes even if it is not in today's list, since codes get withdrawn.
    """
    code = text.upper()
    if SUBDIVISION.fullmatch(code):
        return code if country_code(code[:2]) == code[:2] else None
    subdivisions: Any = pycountry.subdivisions
    within = subdivisions.get(country_code=country) if country else None
    fitting = [
        str(each.code)
        for each in within or ()
        if each.code == f"{country}-{code}" or each.name.casefold() == text.casefold()
    ]
    return fitting[0] if len(fitting) == 1 else None
