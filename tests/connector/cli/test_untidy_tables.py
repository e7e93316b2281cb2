"""Tables as users have them, through the command line. Each figure is worked by hand."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from tests.command_line import run

Y25 = ("--start", "2025-01-01", "--end", "2026-01-01")
Y26 = ("--start", "2026-01-01", "--end", "2027-01-01")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "data" / "rows", tmp_path / "in")
    monkeypatch.chdir(tmp_path / "in")
    monkeypatch.setenv("PACT_CONNECTOR_HOME", str(tmp_path / "home"))
    assert run("init", "--name", "Acme GmbH", "--id", "urn:lei:acme").code == 0


def configure(text):
    company = '[company]\nname = "Buyer"\nids = ["urn:lei:buyer"]\n'
    Path("../home/connector.toml").write_text(company + text, encoding="utf-8")


def converted(path):
    outcome = run("convert", path, "--to", "pact3")
    assert outcome.code == 0, outcome.err
    (document,) = outcome.json["data"]
    return document, " ".join(outcome.err.split())


def emissions(*arguments):
    report = run("emissions", *arguments, "--json").json
    return [(line["supplier"], line["kgCO2e"]) for line in report["lines"]], report["findings"]


def test_v3s_names_are_read_on_v3s_basis_and_scale():
    pcf = converted("v3-names.csv")[0]["pcf"]
    figures = (pcf["pcfExcludingBiogenicUptake"], pcf["productMassPerDeclaredUnit"])
    assert [Decimal(each) for each in (*figures, *pcf["dqi"].values())] == [50, 16, 2, 2, 3]


def test_prefixed_v3_names_stay_per_unit_with_both_readings():
    document, said = converted("v3-names-prefixed.csv")
    assert Decimal(document["pcf"]["pcfExcludingBiogenicUptake"]) == 1000
    assert "for one unit (1000 for all 20), and not as for all 20 (2.5 for one)" in said


def test_each_malformed_urn_gets_a_warning_and_a_comma_parts_two_ids():
    findings = run("validate", "malformed-urns.csv", "--json").json["findings"]
    named = [f["message"].split('"')[1] for f in findings if f["code"] == "malformed-urn"]
    assert named == ["urn:4711", "urn:pact:acme.example:supplier-id:PP T20 grün"]
    ids = converted("malformed-urns.csv")[0]["productIds"]
    assert ids == [*named, "urn:gtin:4012345000016", "urn:gtin:4012345000023"]


@pytest.mark.parametrize(
    ("folder", "notes"),
    [
        ("lake-increments", []),
        ("soft-deleted", ["1 row of StationaryCombustion was left out as deleted."]),
        ("pending-approval", ["1 row of StationaryCombustion was left out as pending approval."]),
    ],
)
def test_only_the_thousand_litres_that_stand_are_counted(folder, notes):
    lines, findings = emissions(folder, "fuels", *Y26)
    assert lines == [(None, 2700)]
    assert [finding["message"] for finding in findings] == notes


def test_of_two_sheets_only_the_rows_that_agree_are_published():
    outcome = run("import", "two-sheets-disagree.xlsx", "--any-company", "--json")
    assert (outcome.code, outcome.json["new"], outcome.json["refused"]) == (1, 2, 2)
    published = run("export", "--to", "pact3").json["data"]
    assert sorted(each["productNameCompany"] for each in published) == ["Resin R2", "Resin R3"]


def test_our_default_unit_leaves_a_suppliers_gap_open():
    configure('[mapping.defaults]\ndeclaredunit = "kilogram"')
    lines, findings = emissions(
        "our-defaults/buy.csv", "--footprints", "our-defaults/supplier.csv", *Y25
    )
    assert lines == [(None, None)]
    assert "declaredunit" in {finding["field"] for finding in findings}


def test_an_export_to_excel_finds_its_product_and_supplier():
    configure('[mapping.columns]\n"Name" = "sustainabilityproductitem"')
    lines, findings = emissions(
        "export-to-excel/purchases.xlsx", "--footprints", "export-to-excel/footprint.json", *Y26
    )
    assert sum(figure for _, figure in lines) == 6000
    assert "Value chain partner" not in {finding["field"] for finding in findings}
