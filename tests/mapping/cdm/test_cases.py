"""Whole files, through the command line."""

import json
import re
from decimal import Decimal, InvalidOperation

import pytest

from connector.fixtures import FIXTURES
from tests.command_line import run

CASES = FIXTURES / "conformance" / "conversions"
REAL = ("v3-cosmetics.json", "v3-electronics.json", "v2-logistics-with-nulls.json")
COLUMNS = {
    "pcfexcludingbiogenic": ("pCfExcludingBiogenic", "pcfExcludingBiogenicUptake"),
    "pcfincludingbiogenic": ("pCfIncludingBiogenic", "pcfIncludingBiogenicUptake"),
    "fossilghgemissions": ("fossilGhgEmissions",) * 2,
    "fossilcarboncontent": ("fossilCarbonContent",) * 2,
    "biogeniccarboncontent": ("biogenicCarbonContent",) * 2,
    "biogeniccarbonwithdrawal": ("biogenicCarbonWithdrawal", "biogenicCO2Uptake"),
    "dlucghgemissions": ("dLucGhgEmissions", "landUseChangeGhgEmissions"),
    "packagingghgemissions": ("packagingGhgEmissions",) * 2,
}


def matches(answer, value):
    """An answer lists what must match: decimals by value, lists in any order, null for absent."""
    if isinstance(answer, dict):
        return isinstance(value, dict) and all(matches(answer[n], value.get(n)) for n in answer)
    if isinstance(answer, list):
        return len(answer) == len(value or ()) and all(
            any(matches(wanted, item) for item in value) for wanted in answer
        )
    try:
        return answer == value or (
            isinstance(answer, str) and isinstance(value, str) and Decimal(answer) == Decimal(value)
        )
    except InvalidOperation:
        return False


@pytest.mark.parametrize(("version", "code"), [("pact2", 0), ("pact3", 1)])
def test_the_polymers_convert_to_their_answers(tmp_path, version, code):
    outcome = run("--home", tmp_path, "convert", CASES / "polymers.cdm.json", "--to", version)
    answer = json.loads((CASES / f"polymers.{version}.json").read_text(), parse_float=Decimal)
    assert outcome.code == code
    assert matches(answer, outcome.json)


@pytest.mark.parametrize(("version", "count"), [("pact2", 11), ("pact3", 12)])
def test_the_demos_export_fits_both_versions_but_for_its_pallet(tmp_path, version, count):
    outcome = run("--home", tmp_path, "convert", FIXTURES / "demo", "--to", version)
    assert [each["companyIds"] for each in outcome.json["data"]] == [
        ["urn:pact:company:customcode:vendor-assigned:nordlicht"]
    ] * count


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx", "t.zip", "folder"])
def test_every_file_format_gives_the_same_footprints(tmp_path, name):
    def through(path):
        assert (
            run("--home", tmp_path, "convert", FIXTURES / "demo", "--to", "cdm", "-o", path).code
            == 0
        )
        return run("--home", tmp_path, "convert", path, "--to", "pact3").json

    assert through(tmp_path / name) == through(tmp_path / "t.json")


def test_real_footprints_reach_cdm_with_their_figures_equal(reference_dir, tmp_path):
    paths = [reference_dir / "reference" / "footprints" / name for name in REAL]
    outcome = run("--home", tmp_path, "convert", *paths, "--to", "cdm")
    rows = {
        row["sustainabilityproductfootprintId"]: row for row in outcome.json["ProductFootprint"]
    }
    assert (outcome.code, len(rows)) == (0, 73)
    for path in paths:
        content = json.loads(path.read_text(), parse_float=Decimal)
        for document in (
            content if isinstance(content, list) else content.get("data") or content["footprints"]
        ):
            pcf, row = document["pcf"], rows[document["id"].lower()]
            is_v3 = "declaredUnitAmount" in pcf
            basis = Decimal(pcf["declaredUnitAmount"]) if is_v3 else 1
            if is_whole := re.search(
                "/(shipment-footprint|hoc).json", str(document.get("extensions"))
            ):
                basis = Decimal(pcf["unitaryProductAmount"])
            for column, names in COLUMNS.items():
                stated = pcf.get(names[is_v3])
                if stated is None:
                    assert column not in row
                else:
                    sign = -1 if column == "biogeniccarbonwithdrawal" else 1
                    # A shipment's total does not always divide: CDM keeps ten decimal places.
                    error = abs(row[column] * basis * sign - Decimal(stated))
                    assert error <= (basis / 10**10 if is_whole else 0), (document["id"], column)
