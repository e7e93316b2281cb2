import csv
import re
from decimal import Decimal as D

import pytest

from connector.client import Listed
from connector.fixtures import FIXTURES
from connector.home import Home
from connector.sync.own.importing import import_files
from connector.sync.partners import add_partner
from connector.sync.received.receiving import Receiver
from connector.sync.reports import Report
from mapping import jsontext
from mapping.files import read_tables
from mapping.settings import MappingSettings
from tests.command_line import run
from tests.samples import COMPANY_ID, PRODUCT_ID, V2_ID, V3_ID, v2_document, v3_document

TABLE = "PartyScopePurposeGreenhouseGasEquivalentEmissions"
SAMPLES = FIXTURES / "emissions"
BOILER = SAMPLES / "boiler.cdm.json"


@pytest.fixture
def emissions(tmp_path):
    def command(*arguments, year=2026):
        period = ("--start", f"{year}-01-01", "--end", f"{year + 1}-01-01")
        return run("--home", tmp_path / "home", "emissions", *period, *arguments)

    return command


@pytest.fixture
def home(tmp_path):
    with Home.create(tmp_path / "home", "Example Resins GmbH", [COMPANY_ID]) as home:
        yield home


def totals(rows):
    columns = ("GreenhouseGasEmissionsScopeId", "Co2EEmissionsUnits", "BiogenicEmissionFactor")
    return [tuple(row[name] for name in columns) for row in rows]


def test_the_boiler_gives_its_answer_with_no_home(emissions):
    outcome = emissions(BOILER, "--json", year=2025)
    assert (outcome.code, totals(outcome.json[TABLE])) == (
        0,
        [(1, 50000, D("19.736")), (3, 2000, 0)],
    )


def test_people_see_biogenic_emissions_beside_the_scope(emissions):
    out = emissions(BOILER, year=2025).out
    assert re.search(r"Scope 1 +40,132 +9,868", out)
    assert re.search(r"Diesel B7 +30,132 +2,268", out)
    assert "23.1% actual, 62.3% metered, 14.6% estimated" in out


@pytest.mark.parametrize("name", ["e.json", "e.csv", "e.tsv", "e.xlsx", "e.zip", "folder"])
def test_the_rows_are_written_in_every_cdm_format(emissions, tmp_path, name):
    assert emissions(BOILER, "-o", tmp_path / name, year=2025).code == 0
    rows = read_tables([tmp_path / name], MappingSettings()).tables[f"ESG.{TABLE}"]
    assert totals(row.values for row in rows) == [(1, 50000, D("19.736")), (3, 2000, 0)]


def test_the_samples_add_up(emissions):
    # Fuel: 20,000 + 20,000 + half of 10,850, and 5,000 leased. Purchases: 22,080 + 4,960 + 2,340
    # + 3,500 + 11,400 + 1,230 + 2,640.
    files = (SAMPLES / "fuel", SAMPLES / "purchases.csv", "--footprints", FIXTURES / "demo")
    rows = emissions(*files, "--json").json[TABLE]
    assert [(row["Co2EEmissionsUnits"], row["Co2EEmissionsUomId"]) for row in rows] == [
        (45425, 4),
        (53150, 4),
    ]


def test_purchases_take_received_footprints_and_never_our_own(emissions, home, tmp_path):
    receiver = Receiver(home, add_partner(home, "resins"), Report("resins"))
    arrival = receiver.read(Listed(V3_ID, 0, jsontext.dumps(v3_document())), 3)
    with home.store.writing() as db:
        receiver.store(db, [arrival])
    own = tmp_path / "own.json"
    own.write_bytes(jsontext.dumps(v2_document(productIds=["urn:gtin:2"])))
    import_files(home, [own])
    with (home.path / "connector.toml").open() as file:
        text = file.read().replace("# party_id = 1", "party_id = 8")
    (home.path / "connector.toml").write_text(text)
    bought, wanted, details = (tmp_path / name for name in ("a.csv", "wanted.txt", "details.csv"))
    bought.write_text(
        f"product_id,quantity,unit,date\n{PRODUCT_ID},2,t,2026-05-01\nurn:gtin:2,5,kg,2026-05-01\n"
    )

    outcome = emissions(bought, "--json", "--uncovered", wanted, "--details", details)

    (row,) = outcome.json[TABLE]
    assert (outcome.code, row["PartyId"], row["Co2EEmissionsUnits"]) == (1, 8, 5000)
    (coverage,) = outcome.json["coverage"]
    assert (
        coverage.items() >= {"activity": "purchase", "rows": 2, "covered": 1, "percent": 50}.items()
    )
    assert wanted.read_text() == "urn:gtin:2\n"
    lines = csv.DictReader(details.read_text("utf-8-sig").splitlines())
    assert [(it["kgCO2e"], it["partner"], it["footprintId"]) for it in lines] == [
        ("5000", "resins", V3_ID),
        ("", "", ""),
    ]


def test_combustion_is_set_beside_a_stored_footprint(emissions, home, tmp_path):
    (tmp_path / "own.json").write_bytes(jsontext.dumps(v2_document()))
    import_files(home, [tmp_path / "own.json"])
    (tmp_path / "kiln.csv").write_text(
        "fueltypeid,fuelquantity,fuelquantityunit,consumptionenddate,productfootprint,goodsquantity,"
        f"goodsunit\nNatural gas,15,MWh,2026-02-01,{V2_ID},1,t\n"
    )
    factors = (SAMPLES / "fuel" / name for name in ("FuelType.csv", "UnitOfMeasure.csv"))
    outcome = emissions(tmp_path / "kiln.csv", *factors)
    assert re.search(r"Epoxy resin ER-20 +kilogram +3 +2.5 +exceeds it", outcome.out)
    assert (outcome.code, "combustion-exceeds-footprint" in outcome.err) == (0, True)


def test_a_run_that_covers_nothing_leaves_the_last_output_alone(emissions, tmp_path):
    (tmp_path / "e.csv").write_text("last year")
    outcome = emissions(SAMPLES / "purchases.csv", "-o", tmp_path / "e.csv")
    assert (outcome.code, (tmp_path / "e.csv").read_text()) == (1, "last year")
    assert re.search(r"Scope 3, category 1 +unknown", outcome.out)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((FIXTURES / "demo",), "no fuel use and no purchase"),
        ((BOILER, "--end", "2026-01-01"), "has no days"),
        ((BOILER, "--end", "31.12.2026"), "is not a date"),
        ((BOILER, "--details", "d.pdf"), "must end in .xlsx or .csv"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(emissions, arguments, words):
    outcome = emissions(*arguments)
    assert (outcome.code, words in outcome.err) == (2, True)


def test_an_input_is_never_overwritten(emissions, tmp_path):
    (copy := tmp_path / "boiler.json").write_bytes(BOILER.read_bytes())
    assert emissions(copy, "--uncovered", copy).code == 2
    assert copy.read_bytes() == BOILER.read_bytes()


@pytest.fixture
def resin(tmp_path):
    """2.5 kgCO2e a kilogram."""
    path = tmp_path / "resin.json"
    path.write_bytes(jsontext.dumps(v2_document()))
    return path


def table(path, *lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([*lines, ""]))
    return path


def test_purchases_are_read_under_microsofts_display_names(emissions, tmp_path, resin):
    path = table(
        tmp_path / "Purchased good and service.csv",
        "Name,Goods Quantity,Goods quantity unit,Transaction date,Product footprint (factor),"
        "Spend type,Cost,Facility",
        f"Resin,10,kg,2026-03-01,{V2_ID},Chemicals,80,North",
    )
    report = emissions(path, resin, "--json").json
    assert (totals(report[TABLE]), report["findings"]) == ([(3, 25, 0)], [])


def test_every_line_of_one_order_counts(emissions, tmp_path, resin):
    lines = [f"PO-1,{PRODUCT_ID},{quantity},kg,2026-03-01" for quantity in (10, 10, 4)]
    path = table(tmp_path / "a.csv", "Purchase ID,Product ID,Quantity,Unit,Date", *lines)
    outcome = emissions(path, resin, "--json")
    assert (outcome.code, totals(outcome.json[TABLE])) == (0, [(3, 60, 0)])


def test_a_plain_table_settles_a_tie_by_naming_the_footprint(emissions, tmp_path, resin):
    other = tmp_path / "other.json"
    other.write_bytes(jsontext.dumps(v2_document(id=V3_ID, pcf={"pCfExcludingBiogenic": "2"})))
    lines = [f"{PRODUCT_ID},10,kg,2026-03-01,{id}" for id in (V3_ID, "")]
    path = table(tmp_path / "a.csv", "Product ID,Quantity,Unit,Date,Footprint ID", *lines)
    report = emissions(path, resin, other, "--json").json
    assert totals(report[TABLE]) == [(3, 20, 0)]
    [tie] = [f for f in report["findings"] if f["severity"] == "error"]
    assert '"Footprint ID"' in tie["message"]


def test_a_timestamp_on_the_evening_before_the_period_is_not_dropped_unseen(
    emissions, tmp_path, resin
):
    days = ("2025-12-31T23:00:00Z", "2025-06-30T22:00:00Z", "2026-03-01")
    lines = [f"{PRODUCT_ID},10,kg,{day}" for day in days]
    path = table(tmp_path / "a.csv", "Product ID,Quantity,Unit,Date", *lines)
    [finding] = emissions(path, resin, "--json").json["findings"]
    assert "2025-12-31T23:00:00Z" in finding["message"]


BOUGHT = "Product ID,Quantity,Unit,Date\n"
PELLETS = "urn:pact:nordlicht.example:product-id:NL-1020,{},kg,2026-03-09\n"


def test_a_row_that_two_files_have_is_reported_and_equal_rows_of_one_are_not(emissions, tmp_path):
    (tmp_path / "q1.csv").write_text(BOUGHT + PELLETS.format("100") * 2)
    (tmp_path / "march.csv").write_text(BOUGHT + PELLETS.format("100.0") + PELLETS.format("700"))
    files = tmp_path / "q1.csv", tmp_path / "march.csv"
    outcome = emissions(*files, "--footprints", FIXTURES / "demo", "--json")
    # 1,000 kg at 0.62.
    assert totals(outcome.json[TABLE]) == [(3, 620, 0)]
    repeated = [f["source"] for f in outcome.json["findings"] if f["code"] == "emissions-repeated"]
    assert repeated == [f"{files[1]} row 2"]


def test_doubts_about_a_suppliers_file_are_told_once_if_its_figure_is_used(emissions, tmp_path):
    (tmp_path / "resin.json").write_bytes(jsontext.dumps(v2_document()))
    tables = run(
        "--home", tmp_path / "home", "convert", tmp_path / "resin.json", "--to", "cdm"
    ).json
    tables["Unit"][0] |= {"baseunit": "gram", "conversionfactor": 500}
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/cdm.json").write_bytes(jsontext.dumps(tables))
    (tmp_path / "theirs/more.csv").write_text("Artikel,Wert\nHarz,2\n")
    (tmp_path / "bought.csv").write_text(BOUGHT + f"{PRODUCT_ID},4,kg,2026-03-09\n" * 2)
    outcome = emissions(tmp_path / "bought.csv", "--footprints", tmp_path / "theirs", "--json")
    assert totals(outcome.json[TABLE]) == [(3, 20, 0)]
    assert [f["code"] for f in outcome.json["findings"]] == [
        "unknown-table",
        "cdm-conflict",
        "carbon-content-unit",
    ]


def test_a_file_that_is_named_beside_its_folder_counts_once(emissions):
    outcome = emissions(SAMPLES / "fuel", SAMPLES / "fuel/StationaryCombustion.csv", "--json")
    # 8,000 L at 2.5, 100,000 kWh at 0.2, and half of 6,200 kg at 1.75.
    assert outcome.json[TABLE][0]["Co2EEmissionsUnits"] == 45425


@pytest.mark.parametrize(
    ("name", "like"),
    [
        ("MobileCombustion", "fuel/StationaryCombustion"),
        ("msdyn_purchasedenergy", "fuel/StationaryCombustion"),
        ("Active capital goods 1-31-2026", "purchases"),
    ],
)
def test_another_activity_table_with_the_same_columns_is_in_no_total(
    emissions, tmp_path, name, like
):
    (other := tmp_path / f"{name}.csv").write_bytes((SAMPLES / f"{like}.csv").read_bytes())
    files = (SAMPLES / "fuel", "--footprints", FIXTURES / "demo", "--json")
    report = emissions(other, *files).json
    assert totals(report[TABLE]) == totals(emissions(*files).json[TABLE])
    assert any("which is not read" in finding["message"] for finding in report["findings"])
