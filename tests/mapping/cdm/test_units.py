from decimal import Decimal as D
from fractions import Fraction

import pytest

from mapping.cdm.units import Measure
from tests.cdm_rows import found, read, uuid


@pytest.mark.parametrize(
    ("name", "unit", "factor"),
    [
        ("KG", "kilogram", "1"),
        ("Kilogrammes", "kilogram", "1"),
        ("metricton", "kilogram", "1000"),
        ("Metric tons", "kilogram", "1000"),
        ("lbs", "kilogram", "0.45359237"),
        ("mg", "kilogram", "0.000001"),
        ("Mg", "kilogram", "1000"),
        ("25 kg", "kilogram", "25"),
        ("Litres", "liter", "1"),
        ("US gallons", "liter", "3.785411784"),
        ("cubic metres", "cubic meter", "1"),
        ("m³", "cubic meter", "1"),
        ("tonne-km", "ton kilometer", "1"),
        ("sq m", "square meter", "1"),
        ("MWh", "kilowatt hour", "1000"),
        ("GJ", "megajoule", "1000"),
        ("pcs", "piece", "1"),
        ("Hours", "hour", "1"),
        ("megabit second", "megabit second", "1"),
    ],
)
def test_a_unit_scales_the_amount_and_keeps_the_total(name, unit, factor):
    record = read(declaredunit=name)
    footprint = record.footprint
    assert (footprint.declared_unit, footprint.amount) == (unit, 10 * D(factor))
    assert footprint.for_whole_product(footprint.pcf_excluding_biogenic) == 20
    assert found(record) == ([] if factor == "1" else [("unit-converted", "declaredunit")])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ton", "metric, short or long"),
        ("Tons", "metric, short or long"),
        ("gallons", "US or imperial"),
        ("ML", "milliliter or a megaliter"),
        ("MT", "megatonne"),
        ("t/km", "not a known unit"),
        ("1.000 kg", "not a known unit"),
        ("0 kg", "not a known unit"),
        (uuid(9), "no Unit row has the id"),
    ],
)
def test_a_unit_in_doubt_is_one_error_that_says_why(name, words):
    record = read(declaredunit=name)
    assert found(record) == [("unit-unknown", "declaredunit")]
    assert words in record.findings[0].message


def test_the_settings_say_what_other_names_mean():
    settings = {"units": {"ton": "short ton", "Sack": "25 kg", "cask": "a lot"}}
    assert read(settings=settings, declaredunit="tons").footprint.amount == D("9071.8474")
    assert read(settings=settings, declaredunit="sack").footprint.amount == 250
    assert (
        "[mapping.units] says" in read(settings=settings, declaredunit="cask").findings[0].message
    )


def test_unit_rows_lead_through_their_base_units():
    rows = [
        {"unitId": uuid(1), "name": "pallet", "baseunit": uuid(2), "conversionfactor": D(40)},
        {"unitId": uuid(2), "name": "sack", "baseunit": "kg", "conversionfactor": D(25)},
    ]
    assert read({"Unit": rows}, declaredunit=uuid(1)).footprint.amount == 10_000


def test_base_units_in_a_circle_are_an_error():
    rows = [{"name": "sack", "baseunit": "sack", "conversionfactor": D(1)}]
    assert "never reach" in read({"Unit": rows}, declaredunit="sack").findings[0].message


def test_units_convert_exactly_within_a_dimension_and_never_across():
    assert Measure("megajoule").ratio_to(Measure("kilowatt hour")) == Fraction(5, 18)
    assert Measure("cubic meter").ratio_to(Measure("liter", D(100))) == 10
    assert Measure("liter").ratio_to(Measure("kilogram")) is None


@pytest.mark.parametrize(
    ("name", "factor", "warned"),
    [("tonne", "907.18", True), ("Unit", "25", True), ("lb", "0.4536", False)],
)
def test_a_unit_row_that_gives_a_known_name_another_size_is_reported(name, factor, warned):
    rows = {"Unit": [{"name": name, "baseunit": "kg", "conversionfactor": D(factor)}]}
    conflict = ("cdm-conflict", "declaredunit")
    assert (conflict in found(read(rows, declaredunit=name))) is warned
    assert conflict not in found(read(rows, {"units": {name: "25 kg"}}, declaredunit=name))


@pytest.mark.parametrize(("name", "amount"), [("2.5 kg sack", 25), ("25-kg sacks", 250)])
def test_names_that_differ_by_a_decimal_point_are_different_units(name, amount):
    settings = {"units": {"2.5 kg sack": "2.5 kg", "25 kg sack": "25 kg"}}
    assert read(settings=settings, declaredunit=name).footprint.amount == amount
