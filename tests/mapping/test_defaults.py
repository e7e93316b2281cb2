import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from mapping.defaults import apply_defaults, default_faults
from mapping.findings import Findings
from mapping.pact import read_pact, write_pact
from mapping.settings import MappingSettings
from tests.samples import v2_document, v3_document


def read(document, **defaults):
    return read_pact(json.dumps(document).encode(), "", MappingSettings(defaults=defaults))


def filled(values, defaults):
    apply_defaults(values, MappingSettings(defaults=defaults), Findings())
    return values


@pytest.mark.parametrize(
    ("defaults", "values"),
    [
        ({"characterizationfactors": "ar6"}, {"ipcc_reports": ("AR6",)}),
        ({"ipccCharacterizationFactors": ["AR5", "AR6"]}, {"ipcc_reports": ("AR5", "AR6")}),
        ({"crosssectoralstandardsused1": "ISO Standard 14067"}, {"standards": ("ISO14067",)}),
        ({"pcf": {"exemptedEmissionsPercent": 0.1}}, {"exempted_percent": Decimal("0.1")}),
        ({"pcf.packagingEmissionsIncluded": False}, {"packaging_included": False}),
        ({"pact_productcategorycpc": 34740}, {"product_category_cpc": "34740"}),
        ({"biogeniccarbonwithdrawal": 2}, {"biogenic_uptake": -2}),
        ({"footprintstatus": "Inactive"}, {"status": "Deprecated"}),
        (
            {"validityperiodend": date(2028, 1, 1)},
            {"validity_end": datetime(2028, 1, 1, tzinfo=UTC)},
        ),
    ],
)
def test_a_default_goes_by_any_of_its_names(defaults, values):
    assert filled({}, defaults) == values


def test_a_default_never_replaces_zero_or_false():
    stated = {"exempted_percent": Decimal(0), "packaging_included": False}

    assert (
        filled(dict(stated), {"exemptedEmissionsPercent": 3, "packagingEmissionsIncluded": True})
        == stated
    )


def test_a_default_place_is_only_for_a_cdm_row_with_none():
    assert filled({}, {"geographyCountry": "FR"}) == {"country": "FR"}
    assert filled({"region": "Asia"}, {"geographyCountry": "FR"}) == {"region": "Asia"}
    assert (
        read(v3_document(pcf={"geographyCountry": None}), geographyCountry="FR").footprint.country
        is None
    )


def test_a_default_figure_is_for_one_unit():
    record = read(
        v3_document(pcf={"productMassPerDeclaredUnit": None}), productMassPerDeclaredUnit=0.9
    )

    assert record.footprint.product_mass == 18
    assert [(it.code, it.field) for it in record.findings] == [
        ("default-used", "pcf.productMassPerDeclaredUnit")
    ]


@pytest.mark.parametrize("setting", ["rescale", "keep"])
def test_default_ratings_complete_those_of_v3_for_v2(setting):
    footprint = read(
        v3_document(), coveragePercent=80, completenessDQR=2, reliabilityDQR=3
    ).footprint

    dqi = write_pact(footprint, 2, MappingSettings(dqr=setting))[0]["pcf"]["dqi"]

    assert (dqi["completenessDQR"], dqi["reliabilityDQR"]) == (2, 3)
    assert dqi["temporalDQR"] == {"rescale": 2, "keep": 3}[setting]


def test_one_default_serves_both_of_v2s_report_properties():
    document = v2_document(
        pcf={"characterizationFactors": None, "ipccCharacterizationFactorsSources": None}
    )

    pcf = write_pact(read(document, characterizationFactors="AR5").footprint, 2, MappingSettings())[
        0
    ]["pcf"]

    assert (pcf["characterizationFactors"], pcf["ipccCharacterizationFactorsSources"]) == (
        "AR5",
        ["AR5"],
    )


@pytest.mark.parametrize(
    ("defaults", "words"),
    [
        ({"primarydatashar": 1}, '"primarydatashare" meant'),
        ({"primaryDataShare": 101}, "from 0 to 100"),
        ({"primaryDataShare": float("nan")}, "not a decimal"),
        ({"id": "3f6a1c0e-7b52-4d19-8a64-2c9e5b7d0a02"}, "takes a default"),
        ({"dLucGhgEmissions": 1, "landUseChangeGhgEmissions": 2}, "another value"),
        ({"geographyCountry": "FR", "geographyRegionOrSubregion": "Asia"}, "several places"),
    ],
)
def test_a_faulty_default_is_an_error_that_says_why(defaults, words):
    (fault,) = default_faults(MappingSettings(defaults=defaults))

    assert words in fault
    assert [it.code for it in read(v3_document(), **defaults).findings] == ["bad-default"]
