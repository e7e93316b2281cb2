"""`validate` says what `import` will do, all at once."""

import csv
import json
import random
import uuid
from pathlib import Path

import pytest

from tests.command_line import run
from tests.samples import COMPANY_ID, v2_document, v3_document

ROW = {
    "name": "Resin",
    "sustainabilityproductitem": "Resin",
    "pact_productids": "urn:gtin:4012345000016",
    "pact_productcategorycpc": "34710",
    "footprintstatus": "Active",
    "declaredunit": "kg",
    "unitaryproductamount": "1",
    "referenceperiodstart": "2024-01-01",
    "referenceperiodend": "2025-01-01",
    "countryregioncode": "DE",
    "pcfexcludingbiogenic": "2",
    "pcfincludingbiogenic": "2",
    "fossilghgemissions": "2",
    "fossilcarboncontent": "0",
    "biogeniccarboncontent": "0",
    "characterizationfactors": "AR6",
    "crosssectoralstandardsused1": "ISO Standard 14067",
    "exemptedemissionspercent": "0",
    "packagingemissionsincluded": "false",
    "pact_productmassperdeclaredunit": "",
}
ODD = {
    "declaredunit": ["piece", "litre", "kWh", "tonne", "ton"],
    "characterizationfactors": ["AR4", "Custom"],
    "pact_productmassperdeclaredunit": ["0.8"],
    "pact_productids": ["urn:4711", "4711"],
}
PCF_ODD = {
    2: {"declaredUnit": "liter", "productMassPerDeclaredUnit": None, "fossilGhgEmissions": None},
    3: {
        "declaredUnitOfMeasurement": "piece",
        "pcfExcludingBiogenicUptake": "-5",
        "biogenicCarbonContent": None,
        "declaredUnitAmount": "0",
    },
}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PACT_CONNECTOR_HOME", str(tmp_path / "home"))
    assert run("init", "--name", "Acme", "--id", COMPANY_ID).code == 0


def write_rows(*changes):
    with Path("rows.csv").open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ROW)
        writer.writeheader()
        writer.writerows(ROW | {"name": f"Row {n}"} | each for n, each in enumerate(changes))
    return "rows.csv"


def odd_rows(chance):
    def change():
        columns = chance.sample(list(ROW)[1:], chance.randint(0, 3))
        return {name: chance.choice(["", "", "?!", *ODD.get(name, ()) * 2]) for name in columns}

    return write_rows(*(change() for _ in range(200)))


def odd_documents(chance):
    documents = []
    for _ in range(100):
        version = chance.choice([2, 3])
        pcf = dict(chance.sample(list(PCF_ODD[version].items()), chance.randint(0, 2)))
        make = v2_document if version == 2 else v3_document
        documents.append(make(id=str(uuid.UUID(int=chance.getrandbits(128), version=4)), pcf=pcf))
    rival = v3_document(pcf={"fossilCarbonContent": "13"})
    Path("documents.json").write_text(json.dumps([*documents, v3_document(), rival]))
    return "documents.json"


def said(findings, *, severity=None, code=None):
    chosen = (f for f in findings if f["severity"] == severity or f["code"] == code)
    return sorted((f["source"], f["field"]) for f in chosen)


@pytest.mark.parametrize("make", [odd_rows, odd_documents])
def test_validate_and_import_find_the_same_errors_and_the_same_missing_versions(make):
    path = make(random.Random(12))
    checked, imported = run("validate", path, "--json"), run("import", path, "--json")
    assert (checked.code, imported.code) == (1, 1)
    for kind in ({"severity": "error"}, {"code": "not-in-version"}):
        expected = said(imported.json["findings"], **kind)
        assert len(expected) > 10
        assert said(checked.json["findings"], **kind) == expected
    refused = {source for source, _ in said(checked.json["findings"], severity="error")}
    assert imported.json["refused"] == len(refused)
    assert imported.json["new"] == checked.json["footprints"] - len(refused) > 20


def test_a_row_that_only_one_version_can_express_says_so():
    path = write_rows({"declaredunit": "piece", "pact_productmassperdeclaredunit": "3"})
    outcome = run("validate", path)
    assert outcome.code == 0
    assert '"declaredunit": It is not served in v2.' in outcome.err


@pytest.mark.parametrize("command", ["validate", "import"])
def test_all_of_a_rows_problems_come_in_one_run(command):
    faults = {
        "pcfexcludingbiogenic": "two",
        "referenceperiodend": "",
        "fossilcarboncontent": "lots",
        "fossilghgemissions": "",
        "characterizationfactors": "",
        "declaredunit": "litre",
    }
    findings = run(command, write_rows(faults | {"pact_productcategorycpc": ""}), "--json").json
    needed = {*faults, "pact_productmassperdeclaredunit"} - {"declaredunit"}
    assert [field for _, field in said(findings["findings"], severity="error")] == sorted(needed)
    assert said(findings["findings"], code="not-in-version") == [
        ("rows.csv row 2", "pact_productcategorycpc")
    ]


@pytest.mark.parametrize("command", [["validate"], ["convert", "--to", "pact3"], ["import"]])
def test_a_finding_on_every_row_does_not_bury_another_with_its_code(command):
    rows = [{"fossilghgemissions": ""}] * 150 + [{"fossilcarboncontent": ""}]
    lines = run(*command, write_rows(*rows)).err.splitlines()
    common, rare = (line for line in lines if line.startswith("error"))
    assert ('row 2, "fossilghgemissions"' in common, 'row 152, "fossilcarbon' in rare) == (
        True,
        True,
    )
    assert "and 149 more" in lines[lines.index(common) + 1]
    listed = run("validate", "rows.csv", "--json").json["findings"]
    assert len(said(listed, severity="error")) == 151


def test_any_id_that_imports_can_be_shared():
    ids = ["urn:x", "urn:acme:PP T20 grün", "urn::1"]
    assert run("import", write_rows(*({"pact_productids": each} for each in ids))).code == 0
    run("partner", "add", "buyer")
    for seen, each in enumerate(ids, 1):
        assert f"sees {seen} footprint" in run("share", "buyer", "--product", each).out
