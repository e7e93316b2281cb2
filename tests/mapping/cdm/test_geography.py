import pycountry
import pytest

from mapping import places
from mapping.vocabulary import REGIONS
from tests.cdm_rows import found, read, uuid

REGION, SUBDIVISION = "geographyregionorsubregion", "geographycountrysubdivision"


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ({"countryregioncode": "NA"}, "NA"),
        ({"countryregioncode": "deu"}, "DE"),
        ({"countryregioncode": "40"}, "AT"),
        ({"geographycountry": "south korea"}, "KR"),
        ({"geographycountry": "UK"}, "GB"),
        ({"countryregioncode": "France", SUBDIVISION: "fr-89", REGION: "Europe"}, "FR-89"),
        ({"countryregioncode": "DE", SUBDIVISION: "Bayern"}, "DE-BY"),
        ({"countryregioncode": "US", SUBDIVISION: "TX"}, "US-TX"),
        ({"countryregioncode": "GB", REGION: "Western Europe"}, "GB"),
        ({REGION: "south-EASTERN asia"}, "South-eastern Asia"),
        ({REGION: "World"}, None),
        ({"geographycountry": "Global"}, None),
        ({"pact_geographycountry": "ZZ"}, "ZZ"),
    ],
)
def test_only_the_most_specific_place_is_kept(cells, place):
    footprint = read(**cells).footprint
    kept = [each for each in (footprint.subdivision, footprint.country, footprint.region) if each]
    assert kept == ([place] if place else [])


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"countryregioncode": "DE", SUBDIVISION: "FR-89"}, SUBDIVISION),
        ({"countryregioncode": "DE", REGION: "Eastern Asia"}, REGION),
        ({"countryregioncode": "Atlantis"}, "countryregioncode"),
        ({SUBDIVISION: "Bayern"}, SUBDIVISION),
        ({REGION: "EMEA"}, REGION),
    ],
)
def test_an_unknown_or_contradictory_place_is_an_error(cells, column):
    record = read(**cells)
    assert (record.footprint, found(record)) == (None, [("geography-invalid", column)])


def test_the_lookup_wins_over_the_deprecated_text():
    rows = [{"countryregionId": uuid(1), "name": "Frankreich", "countryregion3digitcode": 250}]
    record = read({"CountryRegion": rows}, countryregioncode=uuid(1), geographycountry="DE")
    assert record.footprint.country == "FR"
    assert found(record) == [("cdm-conflict", "geographycountry")]


def test_a_default_place_does_not_replace_a_stated_global():
    settings = {"defaults": {"geographyCountry": "DE"}}
    assert read(settings=settings).footprint.geography == "DE"
    assert read(settings=settings, **{REGION: "Global"}).footprint.geography is None


def test_every_country_lies_in_some_region():
    for country in pycountry.countries:
        assert not all(places.lies_outside(country.alpha_2, region) for region in REGIONS), country
