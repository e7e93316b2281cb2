"""Runs fixtures/conformance/index.json against the product and against the official schemas."""

import json
from decimal import Decimal

import pytest
from pydantic import ValidationError

from connector.fixtures import FIXTURES
from mapping import codes as common
from mapping import jsontext
from mapping.findings import Code, Severity
from mapping.pact import check_methodology, codes, read_pact, v2, v3, write_pact
from mapping.pact.events import EventError, EventKind, read_event
from mapping.settings import MappingSettings
from mapping.vocabulary import DECIMAL
from tests.command_line import run
from tests.official_schemas import schema_errors

CORPUS = FIXTURES / "conformance"
INDEX = json.loads((CORPUS / "index.json").read_bytes())
FOOTPRINTS, EVENTS, CONVERSIONS = INDEX["footprints"], INDEX["events"], INDEX["conversions"]
MODELS = {2: v2.ProductFootprint, 3: v3.ProductFootprint}


def each(cases):
    return pytest.mark.parametrize(
        "case", cases, ids=lambda case: case.get("file") or f"{case['input']} to {case['to']}"
    )


def content(case):
    return (CORPUS / case["file"]).read_bytes()


def read(case):
    return read_pact(content(case), case["file"], MappingSettings())


@each(FOOTPRINTS)
def test_a_footprint_raises_the_findings_listed_and_no_others(case):
    record = read(case)
    findings = list(record.findings)
    if record.footprint:
        findings += check_methodology(record.footprint, case["file"])

    assert sorted((it.code, it.field) for it in findings) == sorted(
        (it["code"], it["field"]) for it in case["findings"]
    )
    assert (record.footprint is not None) == case["usable"]
    assert all(it.severity is Severity.NOTE for it in findings) == case["valid"]


@each(FOOTPRINTS)
def test_validate_gives_the_listed_verdict_and_codes(case, tmp_path):
    outcome = run("--home", tmp_path, "validate", "--strict", "--json", CORPUS / case["file"])

    assert (outcome.code == 0) == case["valid"]
    # What is no footprint at all may be refused as a file, before it has findings.
    if case["file"] == "invalid/catena-x.json":
        assert "pact-missing" in outcome.out  # It is no PACT, but `validate` reads Catena-X too.
    elif outcome.out or any(finding["field"] for finding in case["findings"]):
        # What the other version makes of it is a note, and no part of the case.
        aside = {("note", "not-in-version"), ("note", "totals-disagree")}
        found = {(finding["severity"], finding["code"]) for finding in outcome.json["findings"]}
        raised = {code for _, code in found - aside}
        assert raised == {finding["code"] for finding in case["findings"]}


@each([case for case in FOOTPRINTS if case["pact"]])
def test_the_official_schema_agrees_unless_the_index_says_why_not(case, reference_dir):
    accepted = not schema_errors(reference_dir, case["pact"], content(case))

    assert (accepted == case["valid"]) == ("schemaDiffers" not in case)


@each([case for case in FOOTPRINTS if case["usable"]])
def test_a_usable_footprint_is_written_as_the_official_schema_wants(case, reference_dir):
    written, _ = write_pact(read(case).footprint, case["pact"], MappingSettings())

    assert written["id"] == json.loads(content(case))["id"]
    assert schema_errors(reference_dir, case["pact"], written) == []


@each([case for case in FOOTPRINTS if case["valid"]])
def test_the_models_accept_a_valid_footprint(case):
    model = MODELS[case["pact"]].model_validate_json(content(case))

    assert model.model_dump(mode="json", exclude_none=True) == json.loads(content(case))


# Which of two values was meant, and which release, are not questions for one version's model.
_BEYOND_MODELS = ("pact-not-json", "pact-version-conflict")


@each(
    [
        case
        for case in FOOTPRINTS
        if case["pact"] and not case["usable"] and case["findings"][0]["code"] not in _BEYOND_MODELS
    ]
)
def test_the_models_refuse_an_unusable_footprint(case):
    with pytest.raises(ValidationError):
        MODELS[case["pact"]].model_validate_json(content(case))


@pytest.mark.parametrize("version", [2, 3])
def test_the_complete_footprint_has_every_property_but_two_places(version):
    document = json.loads((CORPUS / f"valid/v{version}-complete.json").read_bytes())
    carbon_footprint = {2: v2, 3: v3}[version].CarbonFootprint

    assert set(MODELS[version].model_fields) == set(document)
    assert set(carbon_footprint.model_fields) - set(document["pcf"]) == {
        "geographyRegionOrSubregion",
        "geographyCountrySubdivision",
    }


@each(EVENTS)
def test_an_event_is_read_or_refused_as_listed(case):
    if case["valid"]:
        assert read_event(content(case), case["pact"]).kind == case["kind"]
    else:
        with pytest.raises(EventError):
            read_event(content(case), case["pact"])


@each(EVENTS)
def test_the_official_schema_agrees_about_an_event(case, reference_dir):
    faults = schema_errors(reference_dir, case["pact"], content(case), case["schema"])

    assert (not faults) == case["valid"]


def comparable(value):
    if isinstance(value, list):
        return sorted(map(comparable, value), key=repr)
    if isinstance(value, str) and DECIMAL.fullmatch(value):
        return ("decimal string", Decimal(value))
    return value


def assert_matches(actual, expected, path=""):
    if isinstance(expected, dict):
        for name, value in expected.items():
            assert_matches(actual.get(name), value, f"{path}.{name}")
    else:
        assert comparable(actual) == comparable(expected), path


@each(CONVERSIONS)
def test_a_conversion_gives_the_expected_footprints(case, tmp_path):
    outcome = run("--home", tmp_path, "convert", CORPUS / case["input"], "--to", case["to"])

    assert (outcome.code != 0) == bool(case["refused"]), outcome.err
    assert [code for code in case["codes"] if f"[{code}]" not in outcome.err] == []
    written = {it["id"]: it for it in outcome.json["data"]} if outcome.out else {}
    expected = (
        jsontext.loads((CORPUS / case["expected"]).read_bytes())["data"] if case["expected"] else []
    )
    assert set(written) == {it["id"] for it in expected}
    for footprint in expected:
        assert_matches(written[footprint["id"]], footprint)


def test_the_index_lists_every_file():
    listed = {case["file"] for case in FOOTPRINTS + EVENTS}
    listed |= {case[key] for case in CONVERSIONS for key in ("input", "expected") if case[key]}

    found = {path.relative_to(CORPUS).as_posix() for path in CORPUS.rglob("*") if path.is_file()}
    assert found == listed | {"index.json"}


def test_every_rule_that_a_document_can_break_has_a_case():
    raised = {finding["code"] for case in FOOTPRINTS for finding in case["findings"]}
    raised |= {code for case in CONVERSIONS for code in case["codes"]}
    from_settings_or_api = {"bad-default", "default-used", "pact-other-version", "custom-factors"}

    defined = {
        code.name
        for each in (codes, common)
        for code in vars(each).values()
        if isinstance(code, Code)
    }
    of_sound_documents = {"id-not-uuid-v4", "pact-extension-not-rescaled", "pact-freight-basis"}
    of_sound_documents |= {"malformed-urn", "not-in-version"}
    assert defined - raised == from_settings_or_api | of_sound_documents


def test_each_event_type_is_there_in_both_versions():
    assert {(case["pact"], case["kind"]) for case in EVENTS if case["valid"]} == {
        (version, kind) for version in (2, 3) for kind in EventKind
    }


def test_valid_footprints_have_distinct_ids():
    ids = [read(case).footprint.id for case in FOOTPRINTS if case["valid"]]

    assert len(set(ids)) == len(ids)
