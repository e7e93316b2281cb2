from datetime import date
from decimal import Decimal as D
from fractions import Fraction

import pytest
from pydantic import ValidationError

from mapping.emissions import EmissionsSettings, Period, calculate
from tests.cdm_rows import KEY, as_tables, found, uuid

YEAR = Period(date(2025, 1, 1), date(2026, 1, 1))


def present(values):
    return {name: value for name, value in values.items() if value is not None}


def burnt(**changes):
    """100 L of oil in March."""
    values = {
        "fueltypeid": "Oil",
        "fuelquantity": D(100),
        "fuelquantityunit": "L",
        "consumptionstartdate": date(2025, 3, 1),
        "consumptionenddate": date(2025, 3, 31),
    }
    return present(values | changes)


def count(*rows, unit="g CO2e/L", fuel=None, related=None, **settings):
    """Oil gives 2,500 of `unit`."""
    oil = {
        "FuelTypeId": 7,
        "FuelTypeName": "Oil",
        "FuelEmissionFactorUnits": D(2500),
        "FuelEmissionFactorUomId": 1,
        "BiogenicEmissionIndicator": False,
    }
    tables = {
        "StationaryCombustion": list(rows),
        "ESG.FuelType": [present(oil | (fuel or {}))],
        "ESG.UnitOfMeasure": [{"UnitOfMeasureId": 1, "UnitOfMeasureName": unit}],
    }
    tables = as_tables(tables | (related or {}))
    return calculate(tables, YEAR, settings=EmissionsSettings(**settings))


@pytest.mark.parametrize("reference", ["OIL", "7", uuid(1)])
def test_a_fuel_is_found_by_name_or_by_either_models_id(reference):
    carbon = {"FuelType": [{"fueltypeId": uuid(1), "name": "Oil"}]}
    assert count(burnt(fueltypeid=reference), related=carbon).total().emissions == 250


@pytest.mark.parametrize(
    ("unit", "burnt_in", "kilograms"),
    [
        ("gCO₂e / litre", "m3", 250_000),
        ("kg CO2-eq per m³", "L", 250),
        ("kg/tonne", "kg", 250),
        ("t CO2e/TJ", "GJ", 250_000),
        ("g CO2e/kWh", "MJ", Fraction(625, 9)),
        ("kg CO2e/1000 L", "L", 250),
    ],
)
def test_units_convert_exactly_within_a_dimension(unit, burnt_in, kilograms):
    assert count(burnt(fuelquantityunit=burnt_in), unit=unit).total().emissions == kilograms


def test_the_total_is_rounded_once_to_eight_places():
    inventory = count(*[burnt(fuelquantityunit="MJ")] * 2, unit="g CO2e/kWh")
    assert inventory.rows[0]["Co2EEmissionsUnits"] == D("138.88888889")
    assert found(inventory) == [("emissions-rounded", "Co2EEmissionsUnits")]


def test_quantity_serves_only_where_fuelquantity_is_empty():
    other = {"quantity": D(2), "quantityunit": "m3"}
    assert count(burnt(**other)).total().emissions == 250
    assert count(burnt(**other, fuelquantity=None)).total().emissions == 5000


@pytest.mark.parametrize(
    ("percent", "indicator", "biogenic"),
    [(D(10), True, 25), (D(0), True, 0), (None, True, 250), (None, False, 0)],
)
def test_the_biogenic_percentage_comes_before_the_indicator(percent, indicator, biogenic):
    fuel = {"BiogenicEmissionFactor": percent, "BiogenicEmissionIndicator": indicator}
    assert count(burnt(), fuel=fuel).total().biogenic == biogenic


def test_a_doubt_about_a_fuel_is_told_once():
    inventory = count(burnt(), burnt(), unit="g CO2/L", fuel={"BiogenicEmissionIndicator": None})
    assert [code for code, _ in found(inventory)] == [
        "emissions-co2-only",
        "emissions-share-unknown",
    ]


@pytest.mark.parametrize(
    ("first", "last", "kilograms"),
    [
        (date(2024, 12, 29), date(2025, 1, 1), Fraction(125, 2)),
        (date(2025, 12, 28), date(2026, 1, 1), 200),
        (None, date(2025, 12, 31), 250),
        (None, date(2026, 1, 1), 0),
        (date(2024, 12, 1), date(2024, 12, 31), 0),
    ],
)
def test_a_row_counts_by_its_days_in_the_period(first, last, kilograms):
    inventory = count(burnt(consumptionstartdate=first, consumptionenddate=last))
    assert (inventory.total().emissions, inventory.outside) == (kilograms, int(not kilograms))


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        ({"fueltypeid": "Peat"}, ("emissions-no-factor", "fueltypeid")),
        ({"fueltypeid": uuid(4)}, ("emissions-no-factor", "fueltypeid")),
        ({"fueltypeid": None}, ("emissions-bad-row", "fueltypeid")),
        ({"fuelquantityunit": "kg"}, ("emissions-units", "fuelquantityunit")),
        ({"fuelquantityunit": "gallon"}, ("unit-unknown", "fuelquantityunit")),
        (
            {"fuelquantityunit": None, "quantityunit": "L"},
            ("emissions-bad-row", "fuelquantityunit"),
        ),
        ({"fuelquantity": None}, ("emissions-bad-row", "fuelquantity")),
        ({"consumptionenddate": None}, ("emissions-bad-row", "consumptionenddate")),
        ({"consumptionenddate": date(2025, 1, 1)}, ("emissions-bad-row", "consumptionenddate")),
        ({"category": 3}, ("cdm-invalid", "category")),
    ],
)
def test_a_gap_is_an_error_and_the_row_says_that_it_is_incomplete(changes, finding):
    inventory = count(burnt(**changes), burnt())
    assert found(inventory) == [finding]
    assert (inventory.total().emissions, inventory.total().percent_covered) == (250, 50)
    assert "Incomplete: 1 of 2" in str(inventory.rows)


@pytest.mark.parametrize(
    ("unit", "fuel"),
    [
        ("g CH4/L", {}),
        ("L/kg", {}),
        ("percent", {}),
        ("g CO2e/L", {"FuelEmissionFactorUnits": None}),
        ("g CO2e/L", {"FuelEmissionFactorUnits": D(-1)}),
        ("g CO2e/L", {"FuelEmissionFactorUomId": 9}),
        ("g CO2e/L", {"BiogenicEmissionFactor": D(101)}),
    ],
)
def test_an_unusable_factor_gives_no_row_rather_than_a_zero(unit, fuel):
    inventory = count(burnt(), unit=unit, fuel=fuel)
    assert (inventory.rows, found(inventory)) == ([], [("emissions-no-factor", "fueltypeid")])


def test_the_deprecated_category_stands_in_for_an_empty_one():
    inventory = count(burnt(leasedassetcategory=700610000))
    assert (inventory.total(1).rows, inventory.total(3).emissions) == (0, 250)
    assert found(count(burnt(leasedassetcategory=5))) == [("cdm-invalid", "leasedassetcategory")]


def test_an_empty_table_beside_a_full_one_is_a_warning():
    (finding,) = count(burnt(), related={"Purchases": []}).findings
    assert (finding.code, finding.source) == ("emissions-none-in-period", "Purchases")


def test_two_rows_with_one_id_are_not_counted_twice():
    rows = [burnt(stationarycombustionId=KEY, fuelquantity=D(n)) for n in (100, 101)]
    assert count(*rows).total().emissions == 250


def test_a_total_beyond_the_columns_precision_is_refused():
    inventory = count(burnt(fuelquantity=D(4 * 10**9)))
    assert (inventory.rows, found(inventory)) == (
        [],
        [("emissions-too-large", "Co2EEmissionsUnits")],
    )


def test_the_settings_give_the_ids_and_the_targets():
    inventory = count(
        burnt(),
        burnt(organizationalunitid=uuid(1)),
        burnt(category=700610001),
        burnt(category=700610000),
        related={
            "OrganizationalUnit": [{"sustainabilityorganizationalunitId": uuid(1), "name": "North"}]
        },
        party_id=5,
        parties={"north": 6},
        purpose_id=2,
        purposes={"category13": 9},
        scope_ids=(10, 20, 30),
        unit_id=44,
        targets=[
            {"scope": 1, "kgco2e": 300},
            {"scope": 1, "kgco2e": 200, "start": "2025-01-01"},
            {"scope": 3, "kgco2e": 100, "start": "2024-01-01"},
        ],
    )
    columns = (
        "PartyId",
        "GreenhouseGasEmissionsScopeId",
        "GreenhouseGasEmissionsPurposeTypeId",
        "Co2EEmissionsUomId",
        "Co2ETargetEmissionsUnits",
    )
    assert [tuple(map(row.get, columns)) for row in inventory.rows] == [
        (5, 10, 2, 44, 200),
        (5, 30, 2, 44, None),
        (5, 30, 9, 44, None),
        (6, 10, 2, 44, None),
    ]


def test_a_target_for_the_period_that_fits_no_total_is_reported():
    targets = [
        {"scope": 1, "kgco2e": 300},
        {"scope": 1, "kgco2e": 200, "purpose_id": 7},
        {"scope": 3, "kgco2e": 100, "start": "2024-01-01"},
    ]
    (finding,) = count(burnt(), targets=targets).findings
    assert finding.code == "emissions-idle-target"
    assert "party 1, Scope 1 and purpose 7" in finding.message


@pytest.mark.parametrize(
    "settings", [{"scope_ids": (1, 1, 3)}, {"targets": [{"scope": 1, "kgco2e": 1}] * 2}]
)
def test_settings_that_would_give_one_row_two_meanings_are_refused(settings):
    with pytest.raises(ValidationError):
        EmissionsSettings(**settings)


def for_footprint(*rows, declared="60"):
    """The footprint is per tonne."""
    footprint = {
        "sustainabilityproductfootprintId": KEY,
        "name": "Resin",
        "declaredunit": "tonne",
        "fossilghgemissions": D(declared),
    }
    goods = {"productfootprint": KEY, "goodsquantity": D(4000), "goodsunit": "kg"}
    return count(
        *(burnt(**goods | row) for row in rows),
        fuel={"BiogenicEmissionFactor": D(20)},
        related={"ProductFootprint": [footprint]},
    )


@pytest.mark.parametrize(("declared", "warnings"), [("50", 0), ("49.9", 1)])
def test_fossil_combustion_above_the_declared_figure_is_a_warning(declared, warnings):
    inventory = for_footprint({}, declared=declared)
    assert inventory.comparisons[0].fossil_per_unit == 50
    assert found(inventory) == [("combustion-exceeds-footprint", "productfootprint")] * warnings


def test_fuels_for_one_batch_add_up_and_batches_average():
    assert for_footprint({}, {"productfootprint": "Resin"}).comparisons[0].fossil_per_unit == 100
    later = {"consumptionenddate": date(2025, 4, 30), "goodsquantity": D(6000)}
    assert for_footprint({}, later).comparisons[0].fossil_per_unit == 40


@pytest.mark.parametrize(
    "changes", [{"goodsquantity": D(0)}, {"goodsunit": "L"}, {"productfootprint": uuid(8)}]
)
def test_a_row_that_cannot_be_compared_still_counts(changes):
    inventory = for_footprint(changes)
    assert (inventory.comparisons, inventory.total().emissions) == ([], 250)
    assert found(inventory) == [("combustion-not-checked", "productfootprint")]


def test_a_fuelquantity_of_zero_beside_a_quantity_is_pointed_out():
    inventory = count(burnt(fuelquantity=D(0), quantity=D(500), quantityunit="L"))
    assert inventory.total().emissions == 0
    assert found(inventory) == [("emissions-assumed", "fuelquantity")]


def test_a_unit_whose_name_is_unknown_does_not_fall_to_the_default_party_unseen():
    row = burnt(organizationalunitid=uuid(1))
    by_name = count(row, parties={"Plant North": 2})
    assert found(by_name) == [("emissions-assumed", "organizationalunitid")]
    assert found(count(row, parties={uuid(2): 2})) == []


def test_a_factor_for_another_gas_is_not_mistaken_for_an_unknown_unit():
    [finding] = count(burnt(), unit="kg CH4/L").findings
    assert "is not a mass of CO2e" in finding.message


@pytest.mark.parametrize(
    ("unit", "rate", "kilograms", "column"),
    [
        ("t", "g CO2e/kg", 250_000, "fuelquantityunit"),
        ("kg", "g CO2e/t", D("0.25"), "FuelEmissionFactorUomId"),
        ("L", "t CO2e/L", 250_000_000, "FuelEmissionFactorUomId"),
    ],
)
def test_a_unit_row_that_contradicts_its_name_is_reported(unit, rate, kilograms, column):
    units = {"Unit": [{"name": "t", "baseunit": "kg", "conversionfactor": D("907.18474")}]}
    inventory = count(burnt(fuelquantityunit=unit), unit=rate, related=units)
    assert inventory.lines[0].emissions == kilograms
    assert found(inventory) == [("cdm-conflict", column)]


def test_a_biogenic_share_that_looks_like_a_fraction_is_a_percentage_with_a_warning():
    inventory = count(burnt(), fuel={"BiogenicEmissionFactor": D("0.2")})
    assert inventory.lines[0].biogenic == Fraction(1, 2)
    assert found(inventory) == [("emissions-assumed", "BiogenicEmissionFactor")]
    assert "If you mean 20%" in inventory.findings[0].message
