import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from mapping import jsontext
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.samples import V3_ID, v2_document, v3_document


def read(document, version=None):
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    return read_pact(content, "in.json #1", MappingSettings(), version)


def found(record):
    return [(finding.code, finding.field) for finding in record.findings]


def test_v2_figures_are_for_one_unit_and_v3_figures_for_the_amount():
    old, new = read(v2_document()).footprint, read(v3_document()).footprint

    assert (old.origin, old.basis, old.rating_scale) == ("pact2", 1, 3)
    assert (new.origin, new.basis, new.rating_scale) == ("pact3", 20, 5)
    assert (old.pcf_excluding_biogenic, new.pcf_excluding_biogenic) == (Decimal("2.5"), 50)


def test_the_record_keeps_the_bytes_even_of_an_unusable_document():
    record = read(b'{"id": ')

    assert (record.document, record.source, record.footprint) == (b'{"id": ', "in.json #1", None)
    assert "line 1, column 8" in record.findings[0].message


def test_a_json_number_keeps_digits_that_a_float_would_lose():
    exact = Decimal("0.1234567890123456789012345678901234")

    record = read(jsontext.dumps(v3_document(pcf={"aircraftGhgEmissions": exact})))

    assert record.footprint.aircraft_emissions == exact


def test_every_fault_of_a_document_is_reported_at_once():
    record = read(v3_document(id="7", created="soon", pcf={"fossilGhgEmissions": None}))

    assert set(found(record)) == {
        ("pact-bad-uuid", "id"),
        ("pact-bad-time", "created"),
        ("pact-missing", "pcf.fossilGhgEmissions"),
    }


@pytest.mark.parametrize(
    ("name", "written", "field", "value"),
    [
        ("declaredUnitOfMeasurement", "m3", "declared_unit", "cubic meter"),
        ("declaredUnitOfMeasurement", "Kilowatt-Hour", "declared_unit", "kilowatt hour"),
        ("aircraftGhgEmissions", "2E-3", "aircraft_emissions", Decimal("0.002")),
        ("aircraftGhgEmissions", " .5 ", "aircraft_emissions", Decimal("0.5")),
        ("aircraftGhgEmissions", "", "aircraft_emissions", None),
        ("aircraftGhgEmissions", 0, "aircraft_emissions", 0),
        ("packagingEmissionsIncluded", "False", "packaging_included", False),
        ("ipccCharacterizationFactors", ["ar 6"], "ipcc_reports", ("AR6",)),
        ("crossSectoralStandards", ["GHGP Product"], "standards", ("GHGP-Product",)),
        ("crossSectoralStandards", ["PACT Methodology 3.0"], "standards", ("PACT-3.0",)),
        ("geographyCountry", "de", "country", "DE"),
        ("geographyCountry", "NAM", "country", "NA"),
        ("geographyCountry", "276", "country", "DE"),
        ("geographyCountry", "France", "country", "FR"),
        ("geographyRegionOrSubregion", "Global", "geography", "DE"),
        ("referencePeriodEnd", "2026-01-01", "reference_end", datetime(2026, 1, 1, tzinfo=UTC)),
        (
            "referencePeriodEnd",
            "2026-01-01T00:00:00.0000019Z",
            "reference_end",
            datetime(2026, 1, 1, microsecond=1, tzinfo=UTC),
        ),
    ],
)
def test_a_repair_gives_the_value_meant_and_one_warning(name, written, field, value):
    record = read(v3_document(pcf={name: written}))

    assert getattr(record.footprint, field) == value
    assert [(it.severity, it.field) for it in record.findings] == [("warning", f"pcf.{name}")]


@pytest.mark.parametrize(
    "figure", ["1,5", "1.234,5", "NaN", "Infinity", "1_000", "\u0663", "1e999", "1 kg", "9" * 101]
)
def test_a_figure_that_needs_a_guess_is_an_error(figure):
    record = read(v3_document(pcf={"fossilGhgEmissions": figure}))

    assert found(record) == [("pact-bad-decimal", "pcf.fossilGhgEmissions")]


@pytest.mark.parametrize("value", [True, False, {}, ["1", "2"]])
def test_a_figure_of_another_type_is_not_read_as_a_number(value):
    record = read(v3_document(pcf={"aircraftGhgEmissions": value}))

    assert found(record) == [("pact-wrong-type", "pcf.aircraftGhgEmissions")]


def test_a_positive_v2_withdrawal_is_negated():
    record = read(v2_document(pcf={"biogenicCarbonWithdrawal": "0.55"}))

    assert record.footprint.biogenic_uptake == Decimal("-0.55")


def test_the_most_specific_place_is_kept():
    places = {"geographyRegionOrSubregion": "Europe", "geographyCountrySubdivision": "DE-BY"}

    footprint = read(v3_document(pcf=places)).footprint

    assert (footprint.region, footprint.country, footprint.subdivision) == (None, None, "DE-BY")


@pytest.mark.parametrize(
    "places",
    [{"geographyRegionOrSubregion": "Africa"}, {"geographicScope": {"geographyCountry": "FR"}}],
)
def test_a_place_that_contradicts_germany_is_an_error(places):
    record = read(v2_document(pcf=places))

    assert record.footprint is None
    assert record.findings[-1].code == "pact-places-conflict"


def test_a_place_in_a_wrapper_is_read():
    wrapped = {"geographyCountry": None, "geographicScope": {"geographyCountry": "FR"}}

    footprint = read(v2_document(pcf=wrapped)).footprint

    assert (footprint.country, footprint.unknown) == ("FR", None)


def test_a_misspelt_property_is_kept_and_the_near_name_suggested():
    record = read(v3_document(pcf={"recycledCarbonContnet": "1"}))

    assert record.footprint.unknown == {"pcf": {"recycledCarbonContnet": "1"}}
    assert record.footprint.recycled_carbon_content is None
    assert '"recycledCarbonContent"' in record.findings[0].message


def test_an_id_in_capitals_is_the_same_id():
    assert read(v3_document(id=V3_ID.upper())).footprint.id == V3_ID


def test_a_urn_is_opaque():
    record = read(v3_document(companyIds=["URN:uuid:not-a-uuid"]))

    assert (record.footprint.company_ids, record.findings) == (("URN:uuid:not-a-uuid",), [])


@pytest.mark.parametrize("release", ["2.0.0", "2.0.1-20230314", "2.1.0"])
def test_a_release_before_2_2_needs_no_list_of_reports(release):
    record = read(
        v2_document(specVersion=release, pcf={"ipccCharacterizationFactorsSources": None})
    )

    assert (record.footprint.ipcc_reports, record.findings) == (("AR6",), [])


def test_v2s_two_lists_of_standards_are_joined():
    lists = {
        "crossSectoralStandards": ["PEF"],
        "crossSectoralStandardsUsed": ["ISO Standard 14044"],
    }

    record = read(v2_document(pcf=lists))

    assert record.footprint.standards == ("PEF", "ISO14040-44")
    assert found(record) == [("pact-lists-disagree", "pcf.crossSectoralStandardsUsed")]


def test_a_classification_does_not_excuse_v2s_category():
    assert found(read(v2_document(productCategoryCpc=None))) == [
        ("pact-missing", "productCategoryCpc")
    ]


def test_a_short_release_number_is_completed():
    assert read(v3_document(specVersion="3.0")).footprint.spec_version == "3.0.0"


def test_a_document_is_read_as_its_own_version_whatever_the_api():
    record = read(v3_document(), version=2)

    assert record.footprint.basis == 20
    assert found(record) == [("pact-other-version", "specVersion")]


@pytest.mark.parametrize(("release", "named"), [("1.0.1", "PACT v1"), ("4.0.0", "PACT v4")])
def test_another_major_version_gets_one_error_that_names_it(release, named):
    (finding,) = read(v2_document(specVersion=release)).findings

    assert named in finding.message
