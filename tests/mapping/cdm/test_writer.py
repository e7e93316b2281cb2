from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from mapping import jsontext
from mapping.cdm import CdmWriter
from mapping.cdm.extras import RECEIVED_MARK, received_key
from mapping.cdm.schema import TABLES
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.cdm_rows import found, read_all, uuid
from tests.samples import V2_ID, v2_document, v3_document


def footprint_of(document):
    return read_pact(jsontext.dumps(document), "", MappingSettings()).footprint


def write(document, plain=False, partner=None, **settings):
    settings = MappingSettings(**{"carbon_content_unit": "kgC"} | settings)
    return CdmWriter(settings, plain).write(footprint_of(document), "a.json", partner)


def row_of(written):
    (row,) = written.rows["ProductFootprint"]
    return row


def keys_of(written, *tables):
    return {row[TABLES[name].key.name] for name in tables for row in written.rows[name]}


def test_a_v2_footprint_fills_the_real_columns_with_no_finding():
    written = write(v2_document(status="Deprecated", pcf={"biogenicCarbonWithdrawal": "-0.5"}))
    expected = {
        "sustainabilityproductfootprintId": V2_ID,
        "footprintstatus": 700610001,
        "overriddenCreatedOn": date(2026, 2, 3),
        "unitaryproductamount": 20,
        "pcfexcludingbiogenic": D("2.5"),
        "biogeniccarbonwithdrawal": D("0.5"),
        "characterizationfactors": 700610006,
        "biogenicaccountingmethodology": 700610001,
        "secondaryemissionfactorsources": "ecoinvent 3.10; Plant utilities register 2025",
    }
    assert expected.items() <= row_of(written).items()
    assert written.rows["ProductOrSectorSpecificRuleset"][0]["operator"] == 700610001
    assert written.rows["CountryRegion"][0]["countryregion3lettercode"] == "DEU"
    assert written.findings == []


def test_v3_figures_are_divided_by_the_amount_in_extra_columns_too():
    row = row_of(write(v3_document(pcf={"outboundLogisticsGhgEmissions": "3"})))
    assert row["pcfexcludingbiogenic"] == D("2.5")
    assert row["pact_outboundlogisticsghgemissions"] == D("0.15")
    assert row["pact_productmassperdeclaredunit"] == 1


@pytest.mark.parametrize(
    ("figure", "cell", "code"),
    [
        ("100", "33.3333333333", "cdm-rounded"),
        ("0.00000000075", "0.0000000002", "cdm-rounded"),
        ("0.0000000001", "0", "cdm-rounded-to-zero"),
    ],
)
def test_rounding_is_half_even_at_ten_places_and_reported(figure, cell, code):
    written = write(
        v3_document(pcf={"declaredUnitAmount": "3", "pcfExcludingBiogenicUptake": figure})
    )
    assert row_of(written)["pcfexcludingbiogenic"] == D(cell)
    assert (code, "pcf.pcfExcludingBiogenicUptake") in found(written)


def test_a_headline_out_of_range_is_refused_and_costs_no_shared_row():
    writer = CdmWriter(MappingSettings())
    refused = writer.write(footprint_of(v3_document(pcf={"pcfExcludingBiogenicUptake": "-1"})))
    assert (refused.rows, found(refused)) == (
        {},
        [("cdm-out-of-range", "pcf.pcfExcludingBiogenicUptake")],
    )
    assert "Unit" in writer.write(footprint_of(v3_document())).rows


@pytest.mark.parametrize(
    ("name", "value", "column"),
    [
        ("landManagementGhgEmissions", "-0.3", "landmanagementghgemissions"),
        ("exemptedEmissionsPercent", 7, "exemptedemissionspercent"),
    ],
)
def test_another_value_out_of_range_goes_to_its_extra_column(name, value, column):
    written, plain = (write(v2_document(pcf={name: value}), plain) for plain in (False, True))
    assert column not in row_of(written)
    assert row_of(written)[f"pact_{column}"] == D(value)
    assert found(written) == [("cdm-moved-to-extra", f"pcf.{name}")]
    assert ("cdm-left-out", f"pcf.{name}") in found(plain)


@pytest.mark.parametrize(
    ("dqr", "cells"),
    [
        ("rescale", {"technologicaldqr": D("1.5"), "temporaldqr": 3, "geographicaldqr": 1}),
        ("keep", {"technologicaldqr": 2, "pact_temporaldqr": 5, "geographicaldqr": 1}),
        ("drop", {}),
    ],
)
def test_v3_ratings_follow_the_setting(dqr, cells):
    ratings = {"technologicalDQR": "2", "temporalDQR": "5", "geographicalDQR": "1"}
    written = write(v3_document(pcf={"dqi": ratings}), dqr=dqr)
    assert {name: cell for name, cell in row_of(written).items() if "dqr" in name} == cells
    assert ("cdm-ratings", "pcf.dqi.temporalDQR") in found(written)


def test_contents_become_co2e_if_the_setting_says_that_cdm_holds_that():
    written = write(v2_document(pcf={"fossilCarbonContent": "0.6"}), carbon_content_unit="kgCO2e")
    assert row_of(written)["fossilcarboncontent"] == D("2.2")


def test_v3s_headline_is_flagged_when_it_has_a_biogenic_part():
    flag = ("cdm-headline-definition", "pcf.pcfExcludingBiogenicUptake")
    assert flag in found(write(v3_document(pcf={"biogenicCO2Uptake": "-1"})))
    assert flag not in found(write(v3_document()))


def test_of_several_reports_the_earliest_is_taken():
    row = row_of(write(v3_document(pcf={"ipccCharacterizationFactors": ["AR6", "AR5"]})))
    assert (row["characterizationfactors"], row["pact_ipcccharacterizationfactors"]) == (
        700610005,
        "AR6;AR5",
    )


def test_long_text_is_cut_and_comes_back_whole():
    written = write(v2_document(comment="x" * 2500))
    assert (len(row_of(written)["comment"]), found(written)) == (
        2000,
        [("cdm-text-cut", "comment")],
    )
    assert read_all(written.rows)[0].footprint.comment == "x" * 2500


def test_no_assurance_gives_no_audit_row():
    written = write(v2_document(pcf={"assurance": {"assurance": False, "providerName": ""}}))
    assert "ProductFootprintAudit" not in written.rows


def test_plain_tables_have_no_extra_column_and_name_what_is_lost():
    written = write(
        v2_document(precedingPfIds=[uuid(1)], productIds=["urn:a:1", "urn:a:2"]), plain=True
    )
    assert not [name for name in row_of(written) if name.startswith("pact_")]
    assert {field for _, field in found(written)} == {
        "created",
        "companyIds",
        "precedingPfIds",
        "pcf.productMassPerDeclaredUnit",
        "productClassifications",
    }
    assert set(read_all(written.rows)[0].footprint.product_ids) == {"urn:a:1", "urn:a:2"}


def test_an_unknown_property_is_reported():
    assert found(write(v2_document(pcf={"colour": "red"}))) == [("cdm-left-out", "pcf.colour")]


def test_shared_rows_are_given_once_and_a_key_is_never_given_twice():
    writer, footprint = CdmWriter(MappingSettings()), footprint_of(v2_document())
    first, second = writer.write(footprint), writer.write(replace(footprint, id=uuid(1)))
    assert second.rows.keys() == {"ProductFootprint", "ProductFootprintRuleMapping"}
    assert row_of(first)["name"] != row_of(second)["name"]
    assert found(writer.write(footprint)) == [("cdm-duplicate", "id")]


def test_a_received_footprint_is_marked_and_shares_no_key_with_anothers():
    written = write(v2_document(), partner="acme")
    row = row_of(written)
    assert row["sustainabilityproductfootprintId"] == received_key("acme", V2_ID)
    assert (row["pact_id"], row["origincorrelationid"].startswith(RECEIVED_MARK)) == (V2_ID, True)
    tables = written.rows.keys() - {"Unit", "CountryRegion"}
    for other in (write(v2_document()), write(v2_document(), partner="rival")):
        assert keys_of(written, *tables).isdisjoint(keys_of(other, *tables))
    (record,) = read_all(written.rows)
    assert (record.received, record.footprint.id) == (True, V2_ID)
