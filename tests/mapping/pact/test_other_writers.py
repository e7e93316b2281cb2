"""Documents as early releases, drafts, minimal suppliers and other time zones have them."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest

from connector.store.encoding import decode_footprint, encode_footprint
from mapping import MappingSettings, jsontext, read_inputs
from mapping.pact import read_pact, write_pact
from tests.command_line import run
from tests.samples import v2_document, v3_document

SETTINGS = MappingSettings()
DATA = Path(__file__).parents[2] / "data/pact"


def read(document):
    return read_pact(jsontext.dumps(document), "in.json", SETTINGS)


def sample(name):
    (record,) = read_inputs([DATA / name], SETTINGS)
    return record


def found(findings):
    return [(finding.code, finding.field) for finding in findings]


def test_a_period_starts_in_cdm_on_the_day_that_the_partner_wrote(tmp_path):
    source, table = DATA / "local-midnight.json", tmp_path / "out.csv"

    run("--home", tmp_path, "convert", source, "--to", "cdm", "--plain", "-o", table)

    (row,) = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    days = {name[-20:]: day[:10] for name, day in row.items() if "period" in name.lower()}
    assert sorted(days.values()) == ["2025-04-01", "2026-04-01", "2026-04-01", "2027-04-01"]


def test_the_partners_day_outlasts_the_store():
    stored = decode_footprint(encode_footprint(sample("local-midnight.json").footprint))

    assert stored.local(stored.reference_start).isoformat() == "2025-04-01T00:00:00+09:00"


def test_an_extension_is_not_rescaled_and_a_warning_says_so_if_the_figures_are():
    footprint = sample("extension-figure.json").footprint

    document, findings = write_pact(footprint, 2, SETTINGS)

    assert document["pcf"]["pCfExcludingBiogenic"] == "2"
    assert document["extensions"][0]["data"] == {"distributionStagePcfExcludingBiogenic": "5"}
    assert ("pact-extension-not-rescaled", "extensions") in found(findings)
    assert write_pact(footprint, 3, SETTINGS)[1] == []


def test_removals_with_the_sign_of_early_v3_releases_are_negated():
    record = sample("removals-sign.json")

    written = write_pact(record.footprint, 3, SETTINGS)[0]

    assert written["pcf"]["technologicalCO2Removals"] == "-0.3"
    assert found(record.findings) == [("pact-sign-repaired", "pcf.technologicalCO2Removals")]


def test_an_audit_without_its_flag_is_kept():
    record = sample("audit-without-flag.json")

    assurance = write_pact(record.footprint, 2, SETTINGS)[0]["pcf"]["assurance"]

    assert (assurance["assurance"], assurance["providerName"]) == (True, "Heron Audit")
    assert found(record.findings) == [("pact-flag-absent", "pcf.assurance.assurance")]


def test_an_assurance_that_describes_nothing_does_not_become_an_audit():
    record = read(v2_document(pcf={"assurance": {"providerName": ""}}))

    assert record.footprint.audit.assured is False


def test_each_withdrawal_of_a_draft_is_offered_its_own_uptake():
    first = next(iter(read_inputs([DATA / "draft-names.json"], SETTINGS)))

    near = {it.field: it.message for it in first.findings if it.code == "pact-near-name"}

    assert {field: message.split('"')[1] for field, message in near.items()} == {
        "pcf.biogenicCO2Withdrawal": "biogenicCO2Uptake",
        "pcf.pcfExcludingBiogenicCO2Withdrawal": "pcfExcludingBiogenicUptake",
        "pcf.pcfIncludingBiogenicCO2Withdrawal": "pcfIncludingBiogenicUptake",
    }


@pytest.mark.parametrize("placeholder", [["N/A"], ["n/a"], "N/A", ["Not applicable"]])
@pytest.mark.parametrize(
    ("name", "field"),
    [("ipccCharacterizationFactors", "ipcc_reports"), ("crossSectoralStandards", "standards")],
)
def test_a_list_that_says_not_applicable_is_read_as_missing(name, field, placeholder):
    record = read(v3_document(pcf={name: placeholder}))

    assert getattr(record.footprint, field) is None
    assert found(record.findings) == [("pact-not-stated", f"pcf.{name}")]


def test_v3_repeats_that_no_standard_applies_since_its_schema_allows_that():
    document = v3_document(pcf={"crossSectoralStandards": ["N/A"]})

    stored = decode_footprint(encode_footprint(read(document).footprint))

    assert write_pact(stored, 3, SETTINGS)[0]["pcf"]["crossSectoralStandards"] == ["N/A"]


def test_no_ipcc_report_is_made_up_for_one_that_is_not_applicable():
    footprint = read(v3_document(pcf={"ipccCharacterizationFactors": ["N/A"]})).footprint

    document, findings = write_pact(footprint, 3, SETTINGS)

    assert document is None
    assert ("pact-cannot-write", "pcf.ipccCharacterizationFactors") in found(findings)


def test_catena_x_is_known_though_it_gives_a_pact_release_as_its_version():
    assert sample("catena-x-6.json").footprint.origin == "catena-x7"


def test_pact_with_a_property_of_catena_x_is_still_pact():
    assert read(v2_document(partialFullPcf="Cradle-to-gate")).footprint


@pytest.mark.parametrize("zero", ["0", "0.000", "-0"])
def test_a_headline_of_zero_gets_a_warning(zero):
    old = read(v2_document(pcf={"pCfExcludingBiogenic": zero}))
    new = read(v3_document(pcf={"pcfExcludingBiogenicUptake": zero}))

    assert ("zero-headline", "pcf.pCfExcludingBiogenic") in found(old.findings)
    assert ("zero-headline", "pcf.pcfExcludingBiogenicUptake") in found(new.findings)


@pytest.mark.parametrize(
    ("name", "value", "speaks_of"),
    [
        ("emissionsUnit", "tCO2e", "unit"),
        ("reportedIn", "tonnes CO2e", "unit"),
        ("functionalUnit", "1,000 pieces", "unit"),
        ("isDeleted", True, "withdrawn"),
        ("deleted_at", "2026-01-01", "withdrawn"),
        ("isActive", False, "withdrawn"),
        ("lifecycle", "Withdrawn", "withdrawn"),
        ("meta", {"deleted": True}, "withdrawn"),
        ("emissionsUnit", "kg CO2e", None),
        ("businessUnit", "Coatings", None),
        ("isDeleted", False, None),
        ("deleted_at", None, None),
        ("isActive", True, None),
    ],
)
def test_an_unknown_property_is_a_warning_if_it_may_state_a_unit_or_a_deletion(
    name, value, speaks_of
):
    record = read(v3_document() | {name: value})

    (finding,) = record.findings
    assert record.footprint.pcf_excluding_biogenic == Decimal(50)
    assert (finding.code == "pact-unknown-may-matter") == bool(speaks_of)
    assert (speaks_of or "kept") in finding.message.rpartition(". ")[2]


@pytest.mark.parametrize(
    ("comment", "warns"),
    [
        ("All values in tCO2e.", True),
        ("Unit: g CO₂-eq per litre", True),
        ("Figures are in tonnes of CO2e", True),
        ("All values in kg CO2e.", False),
        ("The new kiln saves 40 t CO2e a year.", False),
    ],
)
def test_a_comment_that_names_another_unit_gets_a_warning(comment, warns):
    record = read(v2_document(comment=comment))

    assert found(record.findings) == [("unit-in-comment", "comment")] * warns


def findings_of(tmp_path, documents, command, *options):
    source = tmp_path / "in.json"
    source.write_text(json.dumps(documents))
    if command == "convert":
        options += ("-o", tmp_path / "out.json")
    return run("--home", tmp_path, command, source, *options, "--json").json["findings"]


@pytest.mark.parametrize(
    "command", [("convert", "--to", "pact2"), ("convert", "--to", "cdm"), ("validate",)]
)
def test_totals_that_agree_only_in_the_input_get_a_warning(command, tmp_path):
    """v2 has no removals, so there 1.7 stands beside a fossil part of 2."""
    document = json.loads((DATA / "removals-sign.json").read_bytes())

    findings = findings_of(tmp_path, [document], *command)

    (message,) = (it["message"] for it in findings if it["code"] == "totals-disagree")
    assert message.startswith("as written in")
    assert "it is 1.7, but its fossil part is 2" in message


@pytest.mark.parametrize("command", [("convert", "--to", "pact3"), ("validate",)])
def test_a_fault_of_both_input_and_output_is_told_once(command, tmp_path):
    findings = findings_of(tmp_path, [v3_document(pcf={"primaryDataShare": "0.6"})], *command)

    assert [it["field"] for it in findings if "fraction" in it["code"]] == ["pcf.primaryDataShare"]


@pytest.mark.parametrize(
    ("command", "told"),
    [(("convert", "--to", "pact2"), 1), (("validate",), 1), (("convert", "--to", "pact3"), 0)],
)
def test_ids_that_are_not_uuid_v4_are_told_once_a_run_that_concerns_v2(command, told, tmp_path):
    ids = [
        f"0000000{n}-0000-{kind}-8000-000000000000" for n, kind in enumerate((4000, "ee11", 5000))
    ]

    findings = findings_of(tmp_path, [v2_document(id=each) for each in ids], *command)

    named = [it["message"][:36] for it in findings if it["code"] == "id-not-uuid-v4"]
    assert named == [ids[1]] * told
