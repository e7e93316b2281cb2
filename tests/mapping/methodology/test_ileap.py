"""Freight footprints: a trip of 2,000 tkm at 180 kgCO2e, and a depot at 4 kgCO2e a tonne."""

import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from connector.store.encoding import decode_footprint, encode_footprint
from mapping import jsontext, read_inputs
from mapping.methodology.ileap import is_misread
from mapping.pact import read_pact, write_pact
from mapping.settings import MappingSettings
from tests.command_line import run

SETTINGS = MappingSettings()
FREIGHT = Path(__file__).parents[2] / "data/pact/freight-totals.json"
TRIP, DEPOT = 0, 1


def document(which, headline=None, pcf=None, schema=None, **data):
    found = json.loads(FREIGHT.read_bytes())["data"][which]
    if headline:
        names = ("pCfExcludingBiogenic", "pCfIncludingBiogenic", "fossilGhgEmissions")
        found["pcf"] |= dict.fromkeys(names, headline)
    found["pcf"] |= pcf or {}
    found["extensions"][0]["data"] |= data
    if schema:
        found["extensions"][0]["dataSchema"] = schema
    return found


def category(headline, amount="1", **data):
    pcf, schema = {"unitaryProductAmount": amount}, "https://api.ileap.sine.dev/toc.json"
    return document(TRIP, headline, pcf, schema, co2eIntensityWTW="0.09", **data)


def read(value):
    return read_pact(jsontext.dumps(value), "freight.json", SETTINGS)


def converted(source, to, target):
    assert run("--home", target.parent, "convert", source, "--to", to, "-o", target).code == 0
    return target


def figures(path, name):
    return [Decimal(each["pcf"][name]) for each in json.loads(path.read_bytes())["data"]]


NOTE, DOUBT = ["pact-freight-basis"], ["pact-freight-in-doubt"]
OLD_SCHEMA = "https://catalog.carbon-transparency.com/sfc-ileap/0.0.1/shipmentfootprint.json"
IN_KILOGRAMS = {"declaredUnit": "kilogram", "unitaryProductAmount": "5000"}


@pytest.mark.parametrize(
    ("value", "whole", "codes"),
    [
        (document(TRIP), "180", NOTE),
        (document(TRIP, schema=OLD_SCHEMA), "180", NOTE),
        (document(TRIP, tces=[{"co2eWTW": 100}, {"co2eWTW": "80.4"}]), "180", NOTE),
        (document(TRIP, "0.09"), "180", NOTE),
        (document(TRIP, "0.09", tces=[{"co2eWTW": "186"}]), "180", NOTE),
        (document(TRIP, "250"), "250", DOUBT),
        (document(TRIP, tces=[{"co2eWTW": "NaN"}]), "180", DOUBT),
        (document(TRIP, tces="none"), "180", DOUBT),
        (document(TRIP, pcf=IN_KILOGRAMS), "180", NOTE),
        (document(TRIP, "2", IN_KILOGRAMS), "10000", []),
        (document(TRIP, schema="https://example.com/shipment-footprint.json"), "360000", []),
        (document(DEPOT), "4", NOTE),
        (document(DEPOT, "0.004"), "4", NOTE),
        (document(DEPOT, pcf={"unitaryProductAmount": "5000"}), "20", NOTE),
        (document(DEPOT, co2eIntensityWTW="40", hubActivityUnit="TEU"), "4", NOTE),
        (document(DEPOT, "0.004", co2eIntensityWTW="40", hubActivityUnit="TEU"), "4", NOTE),
        (document(DEPOT, hubActivityUnit="TEU"), "4", DOUBT),
        (category("0.09"), "0.09", NOTE),
        (category("0.09", "500"), "45", NOTE),
        (category("45", "500"), "45", NOTE),
        (category("0.09", transportActivityUnit="TEUkm"), "0.09", DOUBT),
    ],
)
def test_the_extension_settles_the_basis_and_v2_keeps_it_after_the_store(value, whole, codes):
    record = read(value)
    stored = decode_footprint(encode_footprint(record.footprint))

    in_v3 = write_pact(stored, 3, SETTINGS)[0]
    back = read(write_pact(read(in_v3).footprint, 2, SETTINGS)[0]).footprint

    assert [finding.code for finding in record.findings] == codes
    assert in_v3["pcf"]["pcfExcludingBiogenicUptake"] == whole
    assert write_pact(stored, 2, SETTINGS)[0] == value
    assert back.for_whole_product(back.pcf_excluding_biogenic) == Decimal(whole)
    assert not is_misread(stored)


def test_a_headline_that_fits_neither_reading_is_given_in_both():
    (warning,) = read(document(TRIP, "250")).findings

    assert "gives 180 for 2000 ton kilometer" in warning.message
    assert "250 in all and 0.125 for one" in warning.message
    assert "500000 in all" in warning.message


@pytest.mark.parametrize(("to", "name"), [("pact3", "between.json"), ("cdm", "between.xlsx")])
def test_v2_gets_its_totals_back_from_another_format(to, name, tmp_path):
    between = converted(FREIGHT, to, tmp_path / name)

    v2 = converted(between, "pact2", tmp_path / "v2.json")
    v3 = converted(between, "pact3", tmp_path / "v3.json")

    assert figures(v2, "pCfExcludingBiogenic") == [180, 4]
    assert figures(v3, "pcfExcludingBiogenicUptake") == [180, 4]


def test_a_total_that_was_stored_as_one_units_figure_is_known_as_misread():
    stored = replace(read(document(TRIP)).footprint, basis=Decimal(1))

    assert is_misread(stored)
    assert write_pact(stored, 2, SETTINGS)[0] == document(TRIP)


def test_a_v3_document_made_from_such_a_misreading_gets_a_warning():
    stored = replace(read(document(TRIP)).footprint, basis=Decimal(1))

    findings = read(write_pact(stored, 3, SETTINGS)[0]).findings

    assert [finding.code for finding in findings] == DOUBT


def test_the_public_shipments_keep_their_totals(reference_dir, tmp_path):
    source = reference_dir / "reference/footprints/v2-logistics-with-nulls.json"

    run("--home", tmp_path, "convert", source, "--to", "pact3", "-o", tmp_path / "v3.json")

    totals = " ".join(map(str, figures(tmp_path / "v3.json", "pcfExcludingBiogenicUptake")[2:]))
    assert totals == "1962.72 3131.06 385.76 0.007 0.116 0.116 0.793 33 33"


def test_cdm_has_the_figures_of_one_unit(tmp_path):
    table = converted(FREIGHT, "cdm", tmp_path / "cdm.json")

    footprints = [record.footprint for record in read_inputs([table], SETTINGS)]

    assert [(it.pcf_excluding_biogenic, it.basis) for it in footprints] == [
        (Decimal("0.09"), 1),
        (Decimal("0.004"), 1),
    ]


def test_the_trip_and_five_tonnes_through_the_depot_come_to_200(tmp_path):
    purchases = FREIGHT.with_name("freight-purchases.csv")
    options = ("--footprints", FREIGHT, "--start", "2026-01-01", "--end", "2027-01-01", "--json")

    report = run("--home", tmp_path, "emissions", purchases, *options).json

    assert [Decimal(line["kgCO2e"]) for line in report["lines"]] == [180, 20]
