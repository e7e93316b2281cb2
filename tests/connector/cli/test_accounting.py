"""A normal year's purchases, with every total worked out by hand."""

import json
import random
import shutil
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.command_line import run
from tests.table_files import save

Y25 = ("--start", "2025-01-01", "--end", "2026-01-01")
Y26 = ("--start", "2026-01-01", "--end", "2027-01-01")
GTIN = "urn:gtin:4012345000016"


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "data" / "accounting", tmp_path / "cases")
    monkeypatch.chdir(tmp_path / "cases")
    monkeypatch.setenv("PACT_CONNECTOR_HOME", str(tmp_path / "home"))


def home(**settings):
    run("init", "--name", "Buyer", "--id", "DE1")
    path = Path("../home/connector.toml")
    lines = "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())
    path.write_text(path.read_text().replace("[emissions]\n", f"[emissions]\n{lines}"))


def emissions(folder, *footprints, year=Y25, more=(), purchases="buy.csv"):
    options = [part for name in footprints for part in ("--footprints", f"{folder}/{name}")]
    return run("emissions", f"{folder}/{purchases}", *options, *year, *more, "--json").json


def amounts(report):
    return [line["kgCO2e"] for line in report["lines"]]


def codes(report):
    return {finding["code"] for finding in report["findings"]}


def rows(report):
    return report["PartyScopePurposeGreenhouseGasEquivalentEmissions"]


@pytest.mark.parametrize(
    ("folder", "footprints", "year", "expected", "said"),
    [
        ("same-year", ["fy2025.json"], Y25, [1800, 1800], {"emissions-same-period"}),
        ("same-year", ["fy2024.json", "fy2025.json"], Y25, [2000, 1800], set()),
        ("two-years", ["years.json"], Y26, [1800], set()),
        ("restated", ["old.json", "new.json"], Y25, [3000], {"emissions-assumed"}),
        ("doubtful", ["fp.json"], Y25, [200], {"totals-disagree", "validity-outside"}),
        ("part-number", ["fp.json"], Y25, [2000] * 4, {"emissions-assumed"}),
        ("other-units", ["fp.json"], Y25, [2000, 300, 1.5, 1.5, 10, 10, None], {"emissions-units"}),
        ("categories", ["fp.json"], Y25, [1000, 2000], {"emissions-category"}),
    ],
)
def test_a_case(folder, footprints, year, expected, said):
    report = emissions(folder, *footprints, year=year)
    assert (amounts(report), codes(report), report["uncovered"]) == (expected, said, [])
    assert all(line["reason"] for line in report["lines"] if line["kgCO2e"])


def test_removals_stand_beside_the_emissions():
    (line,) = emissions("removals", "fp.json")["lines"]
    assert (line["kgCO2e"], line["removalsKgCO2e"], line["method"]) == (1500, -2000, "supplier")
    shown = run("emissions", "removals/buy.csv", "--footprints", "removals/fp.json", *Y25).out
    assert "Removals" in shown and "Fossil" not in shown


def test_a_category_is_honoured():
    scopes = emissions("categories", "fp.json")["scopes"]
    assert {it["scope"][-10:]: it["kgCO2e"] for it in scopes} == {
        "category 1": 2000,
        "category 4": 1000,
    }


def test_a_setting_prefers_the_same_period():
    home(prefer="same-period")
    assert amounts(emissions("same-year", "fy2024.json", "fy2025.json")) == [1800, 1800]


def test_last_years_footprint_still_serves_its_own_year():
    supplier = ("--home", "../supplier")
    run(*supplier, "init", "--name", "Acme GmbH", "--id", "DE2")
    for year in (2024, 2025):
        run(*supplier, "import", f"next-year/y{year}.csv")
    run(*supplier, "export", "--to", "pact3", "-o", "next-year/both.json")
    assert amounts(emissions("next-year", "both.json")) == [1800]
    save(Path("next-year/buy.csv"), f"Product ID,Quantity,Unit,Date\n{GTIN},1000,kg,2024-06-15\n")
    report = emissions(
        "next-year", "both.json", year=("--start", "2024-01-01", "--end", "2025-01-01")
    )
    assert (amounts(report), "emissions-assumed" in codes(report)) == ([2000], True)


def test_a_file_deprecates_what_the_store_holds():
    home()
    run("partner", "add", "acme")
    run("receive", "acme", "restated/old.json")
    save(
        Path("restated/gone.json"),
        Path("restated/old.json").read_text().replace("Active", "Deprecated"),
    )
    assert amounts(emissions("restated", "gone.json")) == [None]
    assert amounts(emissions("restated", "gone.json", "new.json")) == [3000]


def test_a_pack_counts_through_its_size():
    home()
    listed = "Part number,Supplier,Unit,Size of one\n4012345000030,Acme GmbH,Gebinde,25 kg\n"
    run("parts", "import", save(Path("parts.csv"), listed))
    with Path("other-units/buy.csv").open("a") as file:
        file.write("4012345000030,2,Gebinde,2025-06-15\n")
    assert amounts(emissions("other-units", "fp.json"))[-2:] == [40 * 25 * 2, 2 * 25 * 2]


def test_an_item_is_found_by_its_barcode():
    tables = sorted(Path("item-purchase").glob("*.csv"))
    report = run(
        "emissions", *tables, "--footprints", "item-purchase/supplier.json", *Y26, "--json"
    )
    assert amounts(report.json) == [250]


def fuel():
    return run("emissions", "factor-tables", *Y26, "--json").json


def test_a_fuel_counts_gas_by_gas_and_a_setting_chooses_the_report():
    assert amounts(fuel()) == [Decimal("2682.8")]
    with Path("factor-tables/msdyn_greenhousegas.csv").open("a") as file:
        file.write("CH4,25,700610004\n")
    assert "Set ipcc_report" in fuel()["findings"][0]["message"]
    home(ipcc_report="AR4")
    assert amounts(fuel()) == [Decimal("2682.5")]


def test_a_setting_chooses_the_library():
    factors = "msdyn_name,msdyn_unit,msdyn_co2e,msdyn_co2eunit\nA,L,2,kg\nB,L,3,kg\n"
    lookups = (
        "msdyn_referencedataid,msdyn_factorid,msdyn_calculationlibraryid\nDiesel B7,A,EPA\nDiesel "
        "B7,B,DEFRA\n"
    )
    save(Path("factor-tables/msdyn_emissionfactor.csv"), factors)
    save(Path("factor-tables/msdyn_emissionlookup.csv"), lookups)
    assert amounts(fuel()) == [None]
    home(library="defra")
    assert amounts(fuel()) == [3000]


def test_the_row_is_in_the_unit_that_its_id_names():
    home(unit_id=7, algorithm_id=3)
    save(Path("factor-tables/UnitOfMeasure.csv"), "UnitOfMeasureId,UnitOfMeasureName\n7,t CO2e\n")
    (row,) = rows(fuel())
    assert (row["Co2EEmissionsUnits"], row["Co2EEmissionsUomId"]) == (Decimal("2.6828"), 7)
    assert (row["CalculationAlgorithmId"], row["BiogenicEmissionIndicator"]) == (3, False)


LEDGER = f"""\
Part number,Quantity,Unit,Date,Spend,Currency,Factor ID,Plant
{GTIN},1000,kg,2025-06-15,100,EUR,steel,North
S-1,2,t,2025-06-15,300,EUR,steel,North
IT,,,2025-06-15,1000,EUR,services,South
X-1,5,kg,2025-06-15,200,EUR,,South
X-2,5,kg,2025-06-15,400,EUR,,South
"""


def with_factors(ledger=LEDGER, *more):
    save(Path("same-year/buy.csv"), ledger)
    factors = save(
        Path("f.csv"), "Factor ID,kgCO2e,Per,Source\nsteel,1.5,kg,Ours\nservices,0.1,EUR,Ours\n"
    )
    return emissions("same-year", "fy2024.json", more=("--factors", factors, *more))


def test_factors_fill_only_what_has_no_footprint():
    report = with_factors()
    assert amounts(report) == [2000, 3000, 100, None, None]
    assert [line["method"] for line in report["lines"]] == [
        "supplier",
        "average",
        "spend",
        None,
        None,
    ]
    (coverage,) = report["coverage"]
    # 1,400 of 2,000 EUR, and 2,000 kg at 50% in 5,100 kg.
    assert (coverage["percent"], coverage["percentOfSpend"]) == (60, 70)
    assert coverage["primaryDataShare"] == Decimal("19.6")
    assert [gap["item"] for gap in report["gaps"]] == ["X-2", "X-1"]
    assert {it["facility"]: it["kgCO2e"] for it in report["facilities"]} == {
        "North": 5000,
        "South": 100,
    }


def test_no_currency_is_converted():
    report = with_factors(LEDGER.replace("1000,EUR", "1000,USD"))
    assert (amounts(report)[2], report["coverage"][0]["percentOfSpend"]) == (None, None)


def test_the_workbook_leads_from_a_total_to_its_rows_and_sources():
    with_factors(LEDGER, "--details", "audit.xlsx")
    book = openpyxl.load_workbook("audit.xlsx")
    header, *lines = book["Lines"].values
    total = list(book["Totals"].values)[1]
    amount, footprint = header.index("kgCO2e"), header.index("footprintId")
    assert total[4] == sum(line[amount] or 0 for line in lines if line[0] == total[1]) == 5100
    assert lines[0][footprint] == book["Footprints"]["A2"].value
    assert [cell.value for cell in book["Factors"]["A"]][1:] == ["services", "steel"]


@pytest.mark.parametrize("seed", range(4))
def test_order_changes_no_total_and_the_lines_add_up(seed, monkeypatch):
    monkeypatch.setattr("mapping.emissions.long_list._IN_MEMORY", 20)
    monkeypatch.setattr("mapping.emissions.long_list._BATCH", 10)
    chance = random.Random(seed)
    products = [GTIN, "4012345000023", "4012345000030", "unknown"]
    bought = [
        f"{chance.choice(products)},{chance.randint(-9, 999)}.5,"
        f"{chance.choice(['kg', 't', 'pcs'])},2025-{chance.randint(1, 12):02}-15,"
        f"{chance.choice(['', '2', '4'])}"
        for _ in range(65)
    ]
    footprints = ["other-units/fp.json", "restated/new.json", "same-year/fy2025.json"]
    results = []
    for _ in range(3):
        chance.shuffle(bought), chance.shuffle(footprints)
        cut, header = chance.randint(1, 60), "Product ID,Quantity,Unit,Date,Category"
        parts = (bought[:cut], bought[cut:])
        files = [save(Path(f"{n}.csv"), "\n".join([header, *it, ""])) for n, it in enumerate(parts)]
        options = [part for path in footprints for part in ("--footprints", path)]
        report = run("emissions", *files, *options, *Y25, "--json").json
        (row,) = rows(report)
        assert len(report["lines"]) == 65
        assert sum(filter(None, amounts(report))) == row["Co2EEmissionsUnits"] != 0
        results.append((rows(report), report["scopes"], report["coverage"]))
    assert results == [results[0]] * 3
