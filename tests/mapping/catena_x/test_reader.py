from datetime import UTC, datetime
from decimal import Decimal

import pytest

from mapping import MappingSettings, jsontext
from mapping.findings import errors
from mapping.pact import write_pact
from tests.mapping.catena_x.documents import BPN, ID, read, said, version_7, version_8, write


def as_v3(record):
    document, findings = write_pact(record.footprint, 3, MappingSettings())
    assert document, findings
    return document


def test_version_7_is_per_unit_and_rates_from_1_to_3():
    record = read(version_7({"unitaryProductAmount": 20}))
    pcf = as_v3(record)["pcf"]
    assert (pcf["pcfExcludingBiogenicUptake"], pcf["productMassPerDeclaredUnit"]) == ("40", "20")
    assert pcf["dqi"] == {"technologicalDQR": "3", "temporalDQR": "5", "geographicalDQR": "1"}
    (doubt,) = said(record.findings, "catena-x-basis").values()
    assert "(40 for all 20)" in doubt and "(0.1 for one kilogram)" in doubt


def test_a_mass_that_equals_the_amount_shows_that_version_7_was_written_for_the_amount():
    record = read(version_7({"unitaryProductAmount": 20, "productMassPerDeclaredUnit": 20}))
    assert as_v3(record)["pcf"]["pcfExcludingBiogenicUptake"] == "2"
    assert said(record.findings, "catena-x-basis")


def test_version_8_is_for_the_amount_and_rates_from_1_to_5():
    record = read(version_8())
    document = as_v3(record)
    assert record.footprint.per_unit(record.footprint.pcf_excluding_biogenic) == 2
    assert document["pcf"]["pcfExcludingBiogenicUptake"] == "40"
    assert document["pcf"]["dqi"]["temporalDQR"] == "5"
    assert document["companyIds"] == [f"urn:bpn:id:{BPN}"]
    assert document["validityPeriodStart"] == "2026-02-01T00:00:00Z"


def test_what_version_7_leaves_out_follows_from_the_rest():
    record = read(version_7())
    document = as_v3(record)
    pcf = document["pcf"]
    assert (pcf["fossilGhgEmissions"], pcf["fossilCarbonContent"]) == ("2", "0.4")
    assert pcf["secondaryEmissionFactorSources"] == [{"name": "ecoinvent", "version": "3.10"}]
    assert "productClassifications" not in document
    derived = said(record.findings, "catena-x-interpreted")
    assert set(derived) == {"fossilGhgEmissions", "extWBCSD_fossilCarbonContent"}


def test_version_4_wraps_its_ids_and_states_a_withdrawal_as_positive():
    wrapped = {"companyIds": [{"companyId": BPN}], "productIds": [{"productId": "K 7"}]}
    document = version_7({"biogenicCarbonWithdrawal": 1}, specVersion="2.0.1-20230314", **wrapped)
    footprint = read(document).footprint
    assert footprint.product_ids == ("urn:pact:product:customcode:vendor-assigned:K%207",)
    assert (footprint.company_ids, footprint.biogenic_uptake) == ((f"urn:bpn:id:{BPN}",), -1)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"partialFullPcf": "Cradle-to-grave"}, "only cradle-to-gate"),
        ({"retroOrProspectivePcfType": "Prospective PCF without forerunner"}, "forecast"),
        ({"retroOrProspectivePcfType": "Progressive PCF"}, "forecast"),
        ({"specVersion": "1.0.0"}, "Catena-X 2 or 3"),
    ],
)
def test_what_would_pass_for_something_else_is_refused(change, reason):
    record = read(version_8(**change))
    (error,) = record.findings
    assert (record.footprint, error.code) == (None, "catena-x-out-of-scope")
    assert reason in error.message


def test_version_8s_fused_type_is_read_as_measured():
    fused = "Retrospective PCF, Prospective PCF without forerunner"
    record = read(version_8(retroOrProspectivePcfType=fused))
    assert record.footprint
    assert "retroOrProspectivePcfType" in said(record.findings, "catena-x-interpreted")


@pytest.mark.parametrize("preceding", [[{"id": ID}], [f"urn:uuid:{ID}"], [{}, {"id": ID}]])
def test_preceding_ids_are_read_in_every_form(preceding):
    assert read(version_8(precedingPfIds=preceding)).footprint.preceding_ids == (ID,)


@pytest.mark.parametrize(
    ("kind", "coverage"),
    [
        ("PCF Program Certification", "PCF program"),
        ("PCF 3rd party verification", "product level"),
        ("PCF 2nd party verification", None),
        ("PCF 1st party program", None),
    ],
)
def test_only_a_third_partys_attestation_is_a_verification(kind, coverage):
    attestation = {"attestationType": kind, "providerName": "Checkers", "attestationStandard": "V2"}
    pcf = as_v3(read(version_8(attestationOfConformance=[attestation])))["pcf"]
    expected = {"coverage": coverage, "providerName": "Checkers", "standardName": "V2"}
    assert pcf.get("verification") == (expected if coverage else None)


def test_distribution_stays_outside_the_total_and_packaging_inside():
    stages = {
        "packagingPcfExcludingBiogenicUptake": 4,
        "packagingFossilGhgEmissions": 4,
        "distributionStagePcfExcludingBiogenicUptake": 6,
    }
    record = read(version_8(stages))
    document, findings = write_pact(record.footprint, 3, MappingSettings())
    names = ("pcfExcludingBiogenicUptake", "packagingGhgEmissions", "outboundLogisticsGhgEmissions")
    assert [document["pcf"][name] for name in names] == ["40", "4", "6"]
    assert "packagingFossilGhgEmissions" in said(findings, "pact-left-out")


def test_a_day_may_end_at_24_hours():
    footprint = read(version_8({"referencePeriodEnd": "2025-12-31T24:00:00Z"})).footprint
    assert footprint.reference_end == datetime(2026, 1, 1, tzinfo=UTC)


def test_a_group_with_two_different_items_is_an_error():
    document, _ = write(read(version_8()).footprint)
    stages = document["productLifeCycleStagesAndEmissions"][0]["productionStage"]
    stages.append(dict(stages[0]))
    assert read(document).footprint.pcf_excluding_biogenic == 40
    stages[1]["pcfExcludingBiogenicUptake"] = 41
    assert [error.code for error in errors(read(document).findings)] == ["catena-x-several"]


def test_empty_groups_name_all_that_is_missing():
    record = read({"scopeOfPcfForm": [], "general": [{}]})
    assert {"id", "pcfExcludingBiogenicUptake"} < set(said(record.findings, "pact-missing"))


@pytest.mark.parametrize(
    ("name", "per_unit"),
    [
        ("catena-x/6.0.0-sample.json", "2"),
        ("footprints/catena-x-7.json", "2"),
        ("catena-x/8.0.0-sample.json", "2.9"),
        ("footprints/catena-x-9.json", "2.9"),
    ],
)
def test_an_official_sample_is_read_once_its_places_agree(reference_dir, name, per_unit):
    text = (reference_dir / "reference" / name).read_text("utf-8")
    assert {e.code for e in errors(read(jsontext.loads(text)).findings)} == {"pact-places-conflict"}
    mended = text.replace('"DE"', '"US"').replace('"Africa"', '"Americas"')
    footprint = read(jsontext.loads(mended)).footprint
    assert footprint.per_unit(footprint.pcf_excluding_biogenic) == Decimal(per_unit)
    assert footprint.geography == "US-NY"
