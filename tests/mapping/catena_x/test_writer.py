import json

import pytest

from mapping import MappingSettings, jsontext
from mapping.pact import read_pact
from tests.command_line import run
from tests.mapping.catena_x.documents import (
    BPN,
    CLAIMS,
    leaves,
    read,
    said,
    version_7,
    version_8,
    write,
)
from tests.official_schemas import catena_x_errors
from tests.samples import COMPANY_ID, v2_document, v3_document


def pact(document):
    return read_pact(jsontext.dumps(document), "", MappingSettings()).footprint


@pytest.mark.parametrize("make", [v2_document, v3_document])
def test_twenty_kilograms_at_two_and_a_half_are_written_as_fifty(make):
    written = leaves(write(pact(make()))[0])
    assert (written["pcfExcludingBiogenicUptake"], written["declaredUnitAmount"]) == (50, 20)
    assert written["companyIds"] == [f"urn:{BPN}", COMPANY_ID]
    assert (written["geographyRegionOrSubregion"], written["geographyCountry"]) == ("Europe", "DE")
    assert written["crossSectoralStandards"] == ["ISO 14067", "GHG Protocol Product"]
    assert written["freeAttributionInMassBalancing"] == "not applicable"


def test_each_missing_setting_is_an_error_that_names_it():
    document, findings = write(
        pact(v3_document()), MappingSettings(catena_x={"mass_balancing": True})
    )
    named = [
        message.split("Set ")[1].split()[0]
        for message in said(findings, "catena-x-setting").values()
    ]
    assert document is None
    assert named == ["bpn", "waste_incineration", "free_attribution", "certificate_scheme"]


def test_our_settings_never_speak_for_a_supplier():
    document, findings = write(pact(v3_document()), partner="acme")
    assert document is None
    assert "Our bpn is not acme's" in said(findings, "catena-x-setting")["companyIds"]


def test_a_documents_own_claims_outrank_our_settings():
    claims = {"allocationWasteIncineration": "system expansion", "massBalancingUsed": False}
    written = leaves(write(read(version_8(claims)).footprint, partner="acme")[0])
    assert written["allocationWasteIncineration"] == "system expansion"
    assert written["companyIds"] == [f"urn:{BPN}"]


def test_version_7s_own_figures_are_not_carried_onto_another_basis():
    document, findings = write(read(version_7({"unitaryProductAmount": 20})).footprint)
    written = leaves(document)
    assert (written["pcfExcludingBiogenicUptake"], written["temporalDQR"]) == (40, 5)
    assert written["allocationWasteIncineration"] == "system expansion"
    assert "carbonContentTotal" not in written
    assert "carbonContentTotal" in said(findings, "pact-left-out")


@pytest.mark.parametrize(
    "pcf",
    [
        {"pcfExcludingBiogenicUptake": "-1"},
        {"declaredUnitOfMeasurement": "megabit second"},
        {"exemptedEmissionsPercent": "11"},
    ],
)
def test_what_version_9_cannot_hold_is_refused(pcf):
    document, findings = write(pact(v3_document(pcf=pcf)))
    assert (document, list(said(findings, "pact-cannot-write"))) == (
        None,
        [f"pcf.{next(iter(pcf))}"],
    )


def test_the_public_footprints_are_written_as_the_official_schema_wants(reference_dir, tmp_path):
    home, output = tmp_path / "home", tmp_path / "out.json"
    run("--home", home, "init", "--name", "Acme", "--id", COMPANY_ID)
    with (home / "connector.toml").open("a") as settings:
        lines = (f"{name} = {json.dumps(value)}" for name, value in CLAIMS.items())
        print("[mapping.catena_x]", *lines, sep="\n", file=settings)
    names = ("v3-cosmetics", "v3-electronics", "v2-logistics-with-nulls")
    paths = [reference_dir / "reference" / "footprints" / f"{name}.json" for name in names]
    outcome = run("--home", home, "convert", *paths, "--to", "catena-x", "-o", output, "--json")
    documents = jsontext.loads(output.read_bytes())
    refusals = [each["field"] for each in outcome.json["findings"] if each["severity"] == "error"]
    assert (len(documents), refusals) == (71, ["pcf.productMassPerDeclaredUnit"] * 2)
    assert [error for each in documents for error in catena_x_errors(reference_dir, each)] == []
    assert run("validate", output, "--json").json["footprints"] == 71
