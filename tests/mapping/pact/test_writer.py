import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from mapping import jsontext
from mapping.pact import read_pact, v2, v3, write_pact
from mapping.settings import MappingSettings
from tests.samples import v2_document, v3_document

CPC = "urn:pact:productclassification:un-cpc:"
NO_TOTAL = {"pCfIncludingBiogenic": None, "biogenicCarbonWithdrawal": None}


def footprint(document):
    return read_pact(json.dumps(document).encode(), "", MappingSettings()).footprint


def from_cdm(**changes):
    return replace(footprint(v2_document()), origin="cdm", v2_lists=None, **changes)


def write(source, version, **settings):
    neutral = footprint(source) if isinstance(source, dict) else source
    written, findings = write_pact(neutral, version, MappingSettings(**settings), "in.json")
    if written:
        {2: v2, 3: v3}[version].ProductFootprint.model_validate(written)
    return json.loads(jsontext.dumps(written)), {(it.code, it.field) for it in findings}


@pytest.mark.parametrize(("sample", "version"), [(v2_document, 2), (v3_document, 3)])
def test_the_same_version_keeps_every_value_and_unknown_property(sample, version):
    document = sample(
        specVersion=f"{version}.2.1", plant={"line": [1, None]}, pcf={"water": "0.10"}
    )
    pcf = document["pcf"]
    pcf["fossilCarbonContent"] = "0.700"
    for name in ("dqi", "assurance" if version == 2 else "verification"):
        pcf[name]["note"] = "kept"
    for name in ("productOrSectorSpecificRules", "secondaryEmissionFactorSources"):
        pcf[name][0]["note"] = "kept"

    assert write(document, version) == (document, set())


@pytest.mark.parametrize(
    "lists",
    [
        {"characterizationFactors": "AR6", "ipccCharacterizationFactorsSources": ["AR5", "AR6"]},
        {"characterizationFactors": "AR5", "ipccCharacterizationFactorsSources": ["AR6"]},
        {"crossSectoralStandards": ["PEF"]},
        {"crossSectoralStandards": None},
    ],
)
def test_v2_to_v2_keeps_older_and_newer_lists_as_they_were(lists):
    assert write(v2_document(pcf=lists), 2)[0] == v2_document(pcf=lists)


def test_v2_to_v3_multiplies_figures_but_not_percentages():
    written, _ = write(v2_document(), 3)

    expected = v3_document(id=written["id"], pcf={"ccsTechnologicalCO2CaptureIncluded": None})
    assert written == expected


def test_multiplying_is_exact_beyond_28_digits():
    figures = {"unitaryProductAmount": "3", "pCfExcludingBiogenic": "0." + "3" * 40}

    written, _ = write(v2_document(pcf=figures), 3)

    assert written["pcf"]["pcfExcludingBiogenicUptake"] == "0." + "9" * 40


def test_a_division_that_does_not_end_is_rounded_and_reported():
    figures = {
        "declaredUnitAmount": "3",
        "pcfExcludingBiogenicUptake": "200",
        "fossilGhgEmissions": "0.0000003",
    }

    written, findings = write(v3_document(pcf=figures), 2)

    assert written["pcf"]["pCfExcludingBiogenic"] == "66.6666666666667"
    assert written["pcf"]["fossilGhgEmissions"] == "0.0000001"
    assert ("pact-rounded", "pcf.pcfExcludingBiogenicUptake") in findings
    assert ("pact-rounded", "pcf.fossilGhgEmissions") not in findings


def test_a_figure_for_a_tonne_is_written_for_a_kilogram_or_the_amount():
    tonnes = from_cdm(
        basis=Decimal(1000), amount=Decimal(2000), pcf_excluding_biogenic=Decimal(1850)
    )

    assert write(tonnes, 2)[0]["pcf"]["pCfExcludingBiogenic"] == "1.85"
    assert write(tonnes, 3)[0]["pcf"]["pcfExcludingBiogenicUptake"] == "3700"


@pytest.mark.parametrize(
    ("unit", "stated", "mass"),
    [
        ("kilogram", None, "20"),
        ("megajoule", None, "0"),
        ("ton kilometer", None, "0"),
        ("liter", "0.8", "16"),
    ],
)
def test_v3_gets_a_mass(unit, stated, mass):
    document = v2_document(pcf={"declaredUnit": unit, "productMassPerDeclaredUnit": stated})

    written, findings = write(document, 3)

    assert written["pcf"]["productMassPerDeclaredUnit"] == mass
    assert (("pact-mass-derived", "pcf.productMassPerDeclaredUnit") in findings) == (not stated)


@pytest.mark.parametrize(
    ("figures", "total"),
    [
        ({"biogenicCarbonWithdrawal": "-0.5", "biogenicCarbonContent": "0.3"}, "40"),
        ({"biogenicCarbonContent": "0.3"}, "28"),
        ({"biogenicCarbonContent": "0.1"}, "42.6666666666667"),
        ({"biogenicCarbonContent": "0"}, "50"),
    ],
)
def test_v3_gets_a_total_from_the_withdrawal_or_else_the_content(figures, total):
    written, findings = write(v2_document(pcf=NO_TOTAL | figures), 3)

    assert written["pcf"]["pcfIncludingBiogenicUptake"] == total
    assert ("pact-total-derived", "pcf.pCfIncludingBiogenic") in findings


@pytest.mark.parametrize(("content", "written"), [("0", True), ("0.3", False)])
def test_a_content_in_an_unknown_unit_gives_a_total_only_if_it_is_zero(content, written):
    doubtful = from_cdm(
        pcf_including_biogenic=None,
        biogenic_uptake=None,
        biogenic_carbon_content=Decimal(content),
        carbon_content_in_doubt=True,
    )

    assert (write(doubtful, 3)[0] is not None) == written


@pytest.mark.parametrize(
    ("figures", "warned"),
    [({}, False), ({"dLucGhgEmissions": "0.1"}, True), ({"pCfIncludingBiogenic": "2.6"}, True)],
)
def test_the_totals_are_flagged_where_their_definitions_matter(figures, warned):
    _, findings = write(v2_document(pcf=figures), 3)

    assert (("pact-totals-redefined", "pcf.pCfExcludingBiogenic") in findings) == warned


@pytest.mark.parametrize(
    ("setting", "dqi", "code"),
    [
        (
            "rescale",
            {"technologicalDQR": "2", "temporalDQR": "3", "geographicalDQR": "1"},
            "pact-ratings-crossed",
        ),
        (
            "keep",
            {"technologicalDQR": "1.5", "temporalDQR": "2", "geographicalDQR": "1"},
            "pact-ratings-crossed",
        ),
        ("drop", None, "pact-left-out"),
    ],
)
def test_ratings_cross_as_the_setting_says(setting, dqi, code):
    written, findings = write(v2_document(), 3, dqr=setting)

    assert written["pcf"].get("dqi") == dqi
    assert (code, "pcf.dqi.temporalDQR") in findings


def test_a_kept_rating_above_3_is_not_clamped_for_v2():
    written, findings = write(from_cdm(rating_scale=5, temporal_dqr=Decimal(4)), 2, dqr="keep")

    assert "dqi" not in written["pcf"]
    assert ("pact-left-out", "temporaldqr") in findings


def test_three_ratings_are_too_few_for_v2():
    written, findings = write(v3_document(), 2)

    assert "dqi" not in written["pcf"]
    assert ("pact-left-out", "pcf.dqi.geographicalDQR") in findings


def test_v2_takes_the_earliest_report_and_the_standards_that_it_knows():
    lists = {
        "ipccCharacterizationFactors": ["AR10", "AR6", "AR5"],
        "crossSectoralStandards": ["PAS2050", "ISO14040-44", "PEF"],
    }

    written, findings = write(v3_document(pcf=lists), 2)

    assert written["pcf"]["characterizationFactors"] == "AR5"
    assert written["pcf"]["crossSectoralStandardsUsed"] == ["ISO Standard 14044"]
    assert written["pcf"]["crossSectoralStandards"] == ["ISO14040-44", "PEF"]
    assert ("pact-left-out", "pcf.crossSectoralStandards") in findings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("declaredUnitOfMeasurement", "piece"),
        ("pcfExcludingBiogenicUptake", "-1"),
        ("ipccCharacterizationFactors", ["AR4", "AR6"]),
        ("crossSectoralStandards", ["PACT-3.0"]),
        ("biogenicCarbonContent", None),
        ("packagingEmissionsIncluded", None),
    ],
)
def test_v2_is_refused_rather_than_guessed(name, value):
    assert write(v3_document(pcf={name: value}), 2) == (
        None,
        {("pact-cannot-write", f"pcf.{name}")},
    )


@pytest.mark.parametrize(
    ("field", "value", "column"),
    [
        ("ipcc_reports", None, "characterizationfactors"),
        ("standards", (), "crosssectoralstandardsused1"),
        ("fossil_emissions", Decimal(-1), "fossilghgemissions"),
        ("exempted_percent", None, "exemptedemissionspercent"),
        ("company_name", "", "Account.name"),
    ],
)
@pytest.mark.parametrize("version", [2, 3])
def test_a_refusal_names_the_cdm_column(field, value, column, version):
    assert write(from_cdm(**{field: value}), version) == (None, {("pact-cannot-write", column)})


def test_an_optional_cdm_value_that_pact_forbids_is_left_out():
    written, findings = write(
        from_cdm(aircraft_emissions=Decimal(-1), extensions=({"data": {}},)), 2
    )

    assert "aircraftGhgEmissions" not in written["pcf"]
    assert "extensions" not in written
    assert findings == {("pact-left-out", "aircraftghgemissions"), ("pact-left-out", "extensions")}


def test_packaging_emissions_go_when_packaging_is_not_included():
    written, findings = write(from_cdm(packaging_included=False), 2)

    assert "packagingGhgEmissions" not in written["pcf"]
    assert findings == {("pact-left-out", "packagingghgemissions")}


def test_a_missing_creation_time_becomes_now():
    written, _ = write(from_cdm(created=None), 3)

    age = datetime.now(UTC) - datetime.fromisoformat(written["created"])
    assert timedelta(0) <= age < timedelta(hours=1)


@pytest.mark.parametrize(
    ("urn", "code"), [("urn:cpc:3342", "3342"), (f"{CPC.upper()}01", "01"), ("urn:x:1", None)]
)
def test_v2s_category_comes_from_a_cpc_classification(urn, code):
    written, _ = write(v3_document(productClassifications=[urn]), 2)

    assert (written and written["productCategoryCpc"]) == code


def test_v2s_category_becomes_the_first_classification():
    written, _ = write(v2_document(productCategoryCpc="3342"), 3)

    assert written["productClassifications"] == [f"{CPC}3342", f"{CPC}34740"]


def test_an_assurance_that_says_false_is_no_verification():
    document = v2_document(pcf={"assurance": {"assurance": False, "providerName": ""}})

    assert "verification" not in write(document, 3)[0]["pcf"]
    assert write(document, 2)[0] == document


def test_a_coverage_that_v2_lacks_is_left_out_of_the_assurance():
    written, findings = write(v3_document(pcf={"verification": {"coverage": "PCF program"}}), 2)

    assert written["pcf"]["assurance"] == {"assurance": True, "providerName": ""}
    assert ("pact-left-out", "pcf.verification") in findings


def test_an_exemption_above_5_is_not_clamped():
    written, findings = write(v3_document(pcf={"exemptedEmissionsPercent": "7.5"}), 2)

    assert written["pcf"]["exemptedEmissionsPercent"] == 7.5
    assert ("exemption-high", "pcf.exemptedEmissionsPercent") in findings


def test_an_unknown_property_does_not_cross_versions():
    written, findings = write(v2_document(pcf={"water": "3"}), 3)

    assert "water" not in written["pcf"]
    assert ("pact-left-out", "pcf.water") in findings
