from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal as D

import pytest

from mapping import jsontext
from mapping.cdm import read_cdm
from mapping.cdm.rows import Row
from mapping.findings import Finding, Severity
from mapping.footprint import FactorSource, Rule
from mapping.pact import write_pact
from mapping.settings import MappingSettings
from tests.cdm_rows import as_tables, footprint_row, found, read, read_all, uuid

LEGACY = "DeprecatedProductCarbonFootprint"


def test_nothing_missing_is_guessed():
    footprint = read().footprint
    assert footprint.created is footprint.version is footprint.ipcc_reports is None
    assert footprint.fossil_emissions is footprint.packaging_included is None


@pytest.mark.parametrize(
    "column",
    [
        "footprintstatus",
        "company",
        "sustainabilityproductitem",
        "declaredunit",
        "unitaryproductamount",
        "referenceperiodstart",
        "referenceperiodend",
        "pcfexcludingbiogenic",
    ],
)
def test_a_missing_essential_is_one_error_and_the_next_row_goes_through(column):
    rows = [
        footprint_row(**{column: None}),
        footprint_row(sustainabilityproductfootprintId=uuid(1)),
    ]
    bad, good = read_all({"ProductFootprint": rows})
    assert (bad.footprint, found(bad)) == (None, [("cdm-missing", column)])
    assert good.footprint.id == uuid(1)


@pytest.mark.parametrize(
    ("column", "cell", "code"),
    [
        ("pcfexcludingbiogenic", D(-1), "cdm-out-of-range"),
        ("biogeniccarbonwithdrawal", D(-1), "cdm-out-of-range"),
        ("unitaryproductamount", D(0), "cdm-out-of-range"),
        ("temporaldqr", D(4), "cdm-out-of-range"),
        ("footprintstatus", 5, "cdm-invalid"),
        ("sustainabilityproductfootprintId", "17", "cdm-invalid"),
        ("referenceperiodend", date(2024, 1, 1), "cdm-invalid"),
        ("pact_productclassifications", "R-1", "cdm-invalid"),
        ("pact_precedingpfids", "x", "cdm-invalid"),
        ("pact_biogenicco2uptake", D(1), "cdm-invalid"),
        ("pact_extensions", "[1", "cdm-invalid"),
        ("pact_productorsectorspecificrules", '[{"operator": "PEF"}]', "cdm-invalid"),
        ("pact_verification", '{"completedAt": "soon"}', "cdm-invalid"),
    ],
)
def test_a_bad_cell_is_an_error_at_its_column(column, cell, code):
    record = read(**{column: cell})
    assert record.footprint is None
    assert (code, column) in found(record)


def test_a_finding_spells_the_column_as_the_file_does_and_is_not_doubled():
    fault = Finding(Severity.ERROR, "unreadable", "a.csv row 2", "PCF", "no number")
    headers = {"pcfexcludingbiogenic": "PCF", "declaredunit": "Unit"}
    row = Row(
        footprint_row(pcfexcludingbiogenic=None, declaredunit="ton"),
        "a.csv row 2",
        headers,
        [fault],
    )
    (record,) = read_cdm({"ProductFootprint": [row]}, MappingSettings())
    assert found(record) == [("unreadable", "PCF"), ("unit-unknown", "Unit")]


@pytest.mark.parametrize(("column", "usable"), [("name", False), ("accountCategoryCode", True)])
def test_a_related_rows_fault_counts_only_in_a_cell_that_is_used(column, usable):
    tables = as_tables({"ProductFootprint": [footprint_row()], "Account": [{"name": "Acme"}]})
    tables["Account"][0].findings = [Finding(Severity.ERROR, "unreadable", "", column, "")]
    (record,) = read_cdm(tables, MappingSettings())
    assert bool(record.footprint) is usable


@pytest.mark.parametrize(("stated", "uptake"), [("0.55", "-0.55"), ("0", "0")])
def test_the_withdrawal_changes_sign(stated, uptake):
    assert str(read(biogeniccarbonwithdrawal=D(stated)).footprint.biogenic_uptake) == uptake


def test_an_inactive_state_deprecates_whatever_the_status_says():
    assert read(statecode=1).footprint.status == "Deprecated"
    assert read(statecode=0, footprintstatus="INACTIVE").footprint.status == "Deprecated"


def test_the_status_reason_stands_in_for_a_missing_state():
    assert read(statuscode=2).footprint.status == "Deprecated"
    assert read(statecode=0, statuscode=2).footprint.status == "Active"


def test_the_form_of_a_cell_does_not_change_the_values():
    one = read(comment="a\r\nb ", fossilghgemissions=D("1.50"), footprintstatus="active")
    other = read(comment="a\nb", fossilghgemissions=D("1.5"))
    assert repr(one.footprint) == repr(other.footprint)


def test_carbon_contents_are_carried_with_one_warning_a_run():
    rows = [
        footprint_row(sustainabilityproductfootprintId=uuid(n), biogeniccarboncontent=D("0.55"))
        for n in (1, 2)
    ]
    first, second = read_all({"ProductFootprint": rows})
    assert (found(first), found(second)) == ([("carbon-content-unit", "biogeniccarboncontent")], [])
    assert second.footprint.biogenic_carbon_content == D("0.55")
    assert second.footprint.carbon_content_in_doubt


@pytest.mark.parametrize(("unit", "content", "count"), [("kgC", "0.55", 0), ("kgCO2e", "0.15", 1)])
def test_the_setting_settles_carbon_contents(unit, content, count):
    record = read(settings={"carbon_content_unit": unit}, fossilcarboncontent=D("0.55"))
    assert record.footprint.fossil_carbon_content == D(content)
    assert (record.footprint.carbon_content_in_doubt, len(record.findings)) == (False, count)


def test_an_end_on_31_december_is_noted_and_kept():
    record = read(referenceperiodend=date(2025, 12, 31))
    assert record.footprint.reference_end == datetime(2025, 12, 31, tzinfo=UTC)
    assert found(record) == [("period-end-exclusive", "referenceperiodend")]


def test_created_is_the_earlier_of_the_overridden_date_and_the_rows_own_time():
    made, exact = datetime(2026, 5, 1, 8, tzinfo=UTC), datetime(2026, 2, 3, 9, tzinfo=UTC)
    assert read(createdOn=made).footprint.created == made
    both = {"createdOn": made, "overriddenCreatedOn": date(2026, 2, 3)}
    assert read(**both).footprint.created == datetime(2026, 2, 3, tzinfo=UTC)
    assert read(**both, pact_created=exact).footprint.created == exact
    assert read(createdOn=exact, overriddenCreatedOn=made).footprint.created == exact


def test_factor_sources_are_split_into_names_and_versions():
    record = read(
        secondaryemissionfactorsources="ecoinvent 3.10 cut-off\nGaBi DB CUP2023; Own CO2 list"
    )
    assert record.footprint.factor_sources == (
        FactorSource(name="ecoinvent", version="3.10 cut-off"),
        FactorSource(name="GaBi DB", version="CUP2023"),
    )
    assert found(record) == [("cdm-left-out", "secondaryemissionfactorsources")]


def test_a_factor_source_that_is_listed_twice_stays_so():
    assert len(read(secondaryemissionfactorsources="a 1; a 1").footprint.factor_sources) == 2


def test_an_extra_column_may_add_to_a_real_one():
    record = read(
        characterizationfactors=700610005, pact_ipcccharacterizationfactors='["AR5","AR6"]'
    )
    assert (record.footprint.ipcc_reports, record.findings) == (("AR5", "AR6"), [])


@pytest.mark.parametrize(
    ("real", "column", "cell"),
    [
        ({"characterizationfactors": 700610005}, "pact_ipcccharacterizationfactors", "AR6"),
        ({}, "pact_pcfexcludingbiogenicuptake", D(3)),
        ({}, "pact_referenceperiodend", datetime(2026, 1, 2, 5, tzinfo=UTC)),
        ({}, "pact_declaredunit", "liter"),
        ({}, "pact_status", "Deprecated"),
        ({"comment": "new"}, "pact_comment", "new and old"),
        ({"countryregioncode": "DE"}, "pact_geographycountry", "FR"),
        ({"temporaldqr": D(2)}, "pact_temporaldqr", D(5)),
    ],
)
def test_an_extra_column_that_contradicts_a_real_one_loses(real, column, cell):
    record = read(**real, **{column: cell})
    assert record.footprint == read(**real).footprint
    assert found(record) == [("extra-contradicts", column)]


def test_ratings_in_extra_columns_are_on_the_scale_of_five():
    alone = read(pact_temporaldqr=D(4)).footprint
    assert (alone.temporal_dqr, alone.rating_scale) == (4, 5)
    mixed = read(pact_temporaldqr=D(4), geographicaldqr=D(1)).footprint
    assert (mixed.temporal_dqr, mixed.rating_scale) == (D("2.5"), 3)


def test_defaults_fill_only_gaps():
    settings = {"defaults": {"characterizationfactors": "AR6", "unitaryproductamount": 1}}
    footprint = read(settings=settings, declaredunit="tonne", unitaryproductamount=None).footprint
    assert (footprint.ipcc_reports, footprint.amount) == (("AR6",), 1000)
    assert read(settings=settings).footprint.amount == 10


def legacy_tables(**cells):
    figures = {
        "sustainabilityproductcarbonfootprintId": uuid(1),
        "name": "Figures",
        "declaredunit": "L",
        "unitaryproductamount": D(5),
        "pcfexcludingbiogenic": D(7),
        "characterizationfactors": 700610000,
        "productcarbonfootprintassurance": "Audit",
    }
    return {
        LEGACY: [figures | cells],
        "ProductFootprintAudit": [{"name": "Audit", "providername": "Checker"}],
        "ProductFootprintRuleMapping": [
            {"productcarbonfootprint": uuid(1), "productorsectorspecificrule": "Rule"}
        ],
        "ProductOrSectorSpecificRuleset": [
            {"name": "Rule", "operator": 700610002, "rulenames": "A; B"}
        ],
    }


def read_legacy(tables):
    moved = dict.fromkeys(("declaredunit", "unitaryproductamount", "pcfexcludingbiogenic"))
    old = {"sustainabilityproductitem": None, "sustainabilityproduct": "Resin"}
    return read(tables, sustainabilityproductcarbonfootprint=uuid(1), **moved, **old)


def test_the_deprecated_layout_is_read_with_its_own_option_set():
    record = read_legacy(legacy_tables())
    assert replace(record.footprint, audit=None) == replace(
        read(declaredunit="L", unitaryproductamount=D(5), pcfexcludingbiogenic=D(7)).footprint,
        ipcc_reports=("AR5",),
        rules=(Rule(operator="EPD International", names=("A", "B")),),
    )
    assert (record.footprint.audit.provider_name, record.findings) == ("Checker", [])
    assert jsontext.loads(record.document)[LEGACY][0]["pcfexcludingbiogenic"] == 7


def test_a_fault_in_the_deprecated_row_names_that_row():
    (finding,) = read_legacy(legacy_tables(declaredunit="ton")).findings
    assert (finding.source, finding.field) == (f"{LEGACY} row 1", "declaredunit")


def test_a_row_with_its_own_figures_takes_none_from_the_deprecated_one():
    record = read(
        legacy_tables(fossilghgemissions=D(6)), sustainabilityproductcarbonfootprint=uuid(1)
    )
    assert (record.footprint.pcf_excluding_biogenic, record.footprint.fossil_emissions) == (2, None)
    assert found(record) == [("cdm-conflict", "pcfexcludingbiogenic")]


def test_the_deprecated_table_alone_says_what_is_missing():
    (record,) = read_all(legacy_tables())
    assert "Add the ProductFootprint table" in record.findings[0].message


@pytest.mark.parametrize(
    ("version", "column"), [(2, "cr1_productcategorycpc"), (3, "cr1_productmassperdeclaredunit")]
)
def test_what_a_flat_row_lacks_for_a_version_is_named_as_a_column_to_add(version, column):
    footprint = read(declaredunit="litre").footprint
    _, findings = write_pact(footprint, version, MappingSettings(prefix="cr1_"))
    assert any(f"a column {column}" in finding.message for finding in findings)
