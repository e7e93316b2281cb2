"""`emissions --dataverse`, with every total worked out by hand."""

from decimal import Decimal

import pytest

from mapping.cdm.extras import received_key
from tests.connector.client.partner import uuid
from tests.connector.dataverse.company import ITEM
from tests.connector.dataverse.environment import APPROVED, PENDING
from tests.samples import V2_ID, v2_document

FUEL, PURCHASES, GTIN = "StationaryCombustion", "PurchasedGoodAndService", "4012345678901"
YEAR = ("--start", "2026-01-01", "--end", "2027-01-01")


@pytest.fixture
def plant(new_company):
    """A liter of diesel gives 2.5 kg of CO2 and 10 g of methane at 28: 2.78 kgCO2e."""
    us = new_company("Contoso", time_zone="Europe/Berlin", page_size=2)
    add = us.app.add
    us.kg, gram, liter = (add("Unit", name=name) for name in ("kg", "g", "L"))
    diesel, library = add("FuelType", name="Diesel"), add("FactorLibrary", name="Ours")
    gases = {"co2": Decimal("2.5"), "co2unit": us.kg, "ch4": 10, "ch4unit": gram}
    us.factor = add("EmissionFactor", name="Diesel", unit=liter, **gases)
    add("EmissionLookup", referencedataid=diesel, factorid=us.factor, calculationlibraryid=library)
    add("GreenhouseGas", name="CH4", gwpfactor=28)
    us.app.labels[uuid(9)] = "Hall 1"
    burnt = {"fueltypeid": diesel, "quantityunit": liter, "facilityid": uuid(9)}
    # The first is midnight on 1 January in Berlin.
    for day, quantity, approval in (
        ("2025-12-31T23:00:00Z", 100, APPROVED),
        ("2026-05-31T22:00:00Z", 50, None),
        ("2026-05-31T22:00:00Z", 7000, PENDING),
        ("2025-05-31T22:00:00Z", 9000, None),
    ):
        add(FUEL, consumptionenddate=day, quantity=quantity, approvalstatus=approval, **burnt)
    return us


def buy(us, **cells):
    us.app.add(PURCHASES, transactiondate="2026-02-28T23:00:00Z", quantityunit=us.kg, **cells)


def totals(us, *inputs):
    outcome = us.run("emissions", "--dataverse", *inputs, *YEAR, "--json")
    return {it["scope"]: it["kgCO2e"] for it in outcome.json["scopes"]}, outcome


def test_fuel_and_purchases_are_counted_and_nothing_is_written(plant):
    plant.receive("acme", v2_document(productIds=[f"urn:gtin:{GTIN}"]))
    item = plant.app.add(ITEM, name="Drum", globaltradeitemnumber=GTIN)
    plant.write()
    buy(plant, quantity=40, sustainabilityproductitem=item)
    buy(plant, quantity=2, productfootprintreporting=received_key("acme", V2_ID))
    plant.app.requests.clear()
    found, outcome = totals(plant)
    # 150 L at 2.78, and 42 kg at 2.5.
    assert (outcome.code, sorted(found.values())) == (0, [105, 417])
    assert outcome.json["lines"][0]["facility"] == "Hall 1"
    notes = [it["message"] for it in outcome.json["findings"] if it["code"] == "awaits-approval"]
    assert notes == ["1 row of StationaryCombustion was left out as pending approval."]
    assert {it.method for it in plant.app.requests if "/api/" in it.url.path} == {"GET"}


def test_a_row_that_the_store_has_since_seen_deprecated_does_not_count_again(plant):
    plant.receive("acme", v2_document(productIds=[f"urn:gtin:{GTIN}"]))
    plant.write()
    later = {"id": uuid(2), "precedingPfIds": [V2_ID], "pcf": {"pCfExcludingBiogenic": "2.4"}}
    plant.receive("acme", v2_document(productIds=[f"urn:gtin:{GTIN}"], **later))
    item = plant.app.add(ITEM, name="Drum", globaltradeitemnumber=GTIN)
    buy(plant, quantity=10, sustainabilityproductitem=item)
    assert sorted(totals(plant)[0].values()) == [24, 417]


def test_files_join_the_live_tables(plant, tmp_path):
    file = tmp_path / "StationaryCombustion.csv"
    file.write_text(
        "Fuel Type,Quantity,Quantity unit,Consumption end date\nDiesel,1000,L,2026-08-01\n"
    )
    assert list(totals(plant, file)[0].values()) == [417 + 2780]


def test_a_pending_factor_counts_for_nothing(plant):
    plant.app.edit("EmissionFactor", plant.factor, approvalstatus=PENDING)
    found, outcome = totals(plant)
    assert list(found.values()) == [None]
    assert any("1 row of EmissionFactor" in it["message"] for it in outcome.json["findings"])


def test_a_role_that_sees_only_some_rows_gives_no_total(plant):
    plant.app.shallow.add("prvReadmsdyn_stationarycombustion")
    outcome = plant.run("emissions", "--dataverse", *YEAR)
    assert outcome.code == 2 and "prvReadmsdyn_stationarycombustion" in outcome.err
    assert plant.checks()[1]["emissions"][0] == "warn"


def test_with_neither_files_nor_the_option_it_says_so(us):
    outcome = us.run("emissions", *YEAR)
    assert outcome.code == 2 and "--dataverse" in outcome.err
