"""CDM's four geography columns to PACT's one place."""

from mapping import places
from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.draft import Draft
from mapping.places import COUNTRY, SUBDIVISION
from mapping.vocabulary import REGIONS

_REGION, _SUBDIVISION = "geographyregionorsubregion", "geographycountrysubdivision"
_LOOKUP, _TEXT = "countryregioncode", "geographycountry"
_COUNTRY_COLUMNS = (
    "countryregion2lettercode",
    "countryregion3lettercode",
    "countryregion3digitcode",
    "name",
    "alternatecode",
)


def read_geography(draft: Draft) -> bool:
    """Gives whether the row says that it is global, rather than saying nothing."""
    cells = draft.cells
    country = _country(cells)
    subdivision = _subdivision(cells, country)
    region = _region(cells, subdivision[:2] if subdivision else country)
    stated = {"subdivision": subdivision, "country": country, "region": region}
    implied = stated | {"country": country or (subdivision and subdivision[:2])}
    for name in stated:
        extra = draft.extras.pop(name, None)
        if extra is None or extra.casefold() == (implied[name] or "").casefold():
            continue
        place = _extra_place(draft, name, extra)
        if place and not stated[name] and _consistent(stated | {name: place}):
            stated[name] = place
        elif place:
            draft.overrule(name)
    kept, *wider = [name for name, place in stated.items() if place] or [""]
    if kept:
        draft.values[kept] = stated[kept]
    if wider:
        cells.add(
            codes.MOST_SPECIFIC,
            _SUBDIVISION if kept == "subdivision" else _LOOKUP,
            f"PACT takes one place, so {stated[kept]} stands for "
            f"{' and '.join(str(stated[name]) for name in wider)} too.",
        )
    texts = filter(None, map(cells.get, (_REGION, _LOOKUP, _TEXT)))
    return not kept and any(map(places.is_global, texts))


def _consistent(stated: dict[str, str | None]) -> bool:
    subdivision, region = stated["subdivision"], stated["region"]
    country = stated["country"] or (subdivision and subdivision[:2])
    if subdivision and subdivision[:2] != country:
        return False
    return not (country and region and places.lies_outside(country, region))


def _extra_place(draft: Draft, name: str, text: str) -> str | None:
    """A partner's code is taken by its form alone, as PACT's schema takes it."""
    if name == "region":
        place = places.region_name(text)
    elif name == "country":
        place = text if COUNTRY.fullmatch(text) else places.country_code(text)
    else:
        place = text if SUBDIVISION.fullmatch(text) else None
    if not place:
        message = f'"{text}" is not a {name} as PACT writes one. Correct it or empty it.'
        draft.cells.add(codes.GEOGRAPHY, draft.extra_columns[name], message)
    return place


def _country(cells: Cells) -> str | None:
    text = cells.get(_TEXT)
    if _LOOKUP not in cells.values:
        return _known_country(cells, _TEXT, [text]) if text else None
    row = cells.follow(_LOOKUP, "CountryRegion", _COUNTRY_COLUMNS)
    if _LOOKUP in cells.unreadable:
        return None
    names = (
        [str(row.values[name]) for name in _COUNTRY_COLUMNS if name in row.values] if row else []
    )
    country = _known_country(cells, _LOOKUP, names or [cells.get(_LOOKUP)])
    if country and text and places.country_code(text) != country:
        message = (
            f'"{text}" differs from "{cells.header(_LOOKUP)}", so {country} was used. Empty it.'
        )
        cells.add(codes.CONFLICT, _TEXT, message)
    return country


def _known_country(cells: Cells, column: str, names: list[str]) -> str | None:
    known = list(dict.fromkeys(filter(None, map(places.country_code, names))))
    if len(known) > 1 and column == _LOOKUP:
        message = f"its CountryRegion row names both {known[0]} and {known[1]}. Correct that row."
        cells.add(codes.GEOGRAPHY, column, message)
    elif not known and not any(map(places.is_global, names)):
        message = f'"{names[0]}" is not a country. Write its ISO 3166 code or its name.'
        cells.add(codes.GEOGRAPHY, column, message)
    return known[0] if known else None


def _subdivision(cells: Cells, country: str | None) -> str | None:
    text = cells.get(_SUBDIVISION)
    if not text:
        return None
    code = places.subdivision_code(text, country)
    if not code:
        message = f'"{text}" is not a subdivision. Write its ISO 3166-2 code, such as "DE-BY".'
        cells.add(codes.GEOGRAPHY, _SUBDIVISION, message)
    elif country and code[:2] != country:
        message = f'"{text}" is not in {country}, the row\'s country. Correct one of them.'
        cells.add(codes.GEOGRAPHY, _SUBDIVISION, message)
        return None
    return code


def _region(cells: Cells, country: str | None) -> str | None:
    text = cells.get(_REGION)
    if not text or places.is_global(text):
        return None
    region = places.region_name(text)
    if not region and country:
        message = f'"{text}" is not a UN region, and was left out: the place is more specific.'
        cells.add(codes.LEFT_OUT, _REGION, message)
    elif not region:
        message = f'"{text}" is not one of Global, {", ".join(REGIONS)}.'
        cells.add(codes.GEOGRAPHY, _REGION, message)
    elif country and places.lies_outside(country, region):
        message = f'{country}, the row\'s country, is not in "{text}". Correct one of them.'
        cells.add(codes.GEOGRAPHY, _REGION, message)
        return None
    return region
