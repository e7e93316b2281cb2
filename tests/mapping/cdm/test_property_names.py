"""Tables headed by PACT's property names. The product is a can of 20 litres and 50 kgCO2e."""

import csv
from decimal import Decimal

import pytest

from mapping import MappingSettings, read_inputs
from mapping.changes import fingerprint
from mapping.footprint import FIELDS
from mapping.pact import write_pact

COMMON = {
    "id": "7c1e0a52-3b6d-4e1f-9a10-000000000003",
    "status": "Active",
    "companyName": "Kestrel Works",
    "companyIds": "urn:pact:kestrel.example:company-id:1",
    "productNameCompany": "Thinner 20 l can",
    "productIds": "urn:pact:kestrel.example:product-id:T20",
    "referencePeriodStart": "2025-01-01",
    "referencePeriodEnd": "2026-01-01",
    "biogenicCarbonContent": "0",
    "packagingEmissionsIncluded": "false",
    "exemptedEmissionsPercent": "0",
    "technologicalDQR": "2",
    "temporalDQR": "2",
    "geographicalDQR": "3",
}
V3 = COMMON | {
    "declaredUnitOfMeasurement": "liter",
    "declaredUnitAmount": "20",
    "productMassPerDeclaredUnit": "16",
    "pcfExcludingBiogenicUptake": "50",
    "pcfIncludingBiogenicUptake": "50",
    "fossilGhgEmissions": "50",
    "fossilCarbonContent": "10",
    "ipccCharacterizationFactors": "AR6",
    "crossSectoralStandards": "ISO14067",
}
V2 = COMMON | {
    "declaredUnit": "liter",
    "unitaryProductAmount": "20",
    "productMassPerDeclaredUnit": "0.8",
    "pCfExcludingBiogenic": "2.5",
    "pCfIncludingBiogenic": "2.5",
    "fossilGhgEmissions": "2.5",
    "fossilCarbonContent": "0.5",
    "characterizationFactors": "AR6",
    "crossSectoralStandardsUsed": "ISO Standard 14067",
}
PATHS = {p.rpartition(".")[2]: p for field in FIELDS for p in (field.v2, field.v3) if p}
FIGURES = (
    "pcfExcludingBiogenicUptake",
    "fossilGhgEmissions",
    "fossilCarbonContent",
    "productMassPerDeclaredUnit",
)


@pytest.fixture
def read(tmp_path):
    def read(row, **settings):
        path = tmp_path / "sheet.csv"
        row = {name: cell for name, cell in row.items() if cell is not None}
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows([row, row.values()])
        reading = read_inputs([path], MappingSettings(**settings))
        assert reading.findings == []
        (record,) = reading
        return record

    return read


def as_v3(record):
    assert record.footprint, record.findings
    document, findings = write_pact(record.footprint, 3, MappingSettings())
    assert document, findings
    return document


def figures(record):
    return [Decimal(as_v3(record)["pcf"][name]) for name in FIGURES]


def doubts(record):
    return [finding for finding in record.findings if finding.code == "basis-in-doubt"]


@pytest.mark.parametrize("dotted", [False, True])
@pytest.mark.parametrize(("row", "ratings"), [(V3, ["2", "2", "3"]), (V2, ["3", "3", "5"])])
def test_each_version_is_read_on_its_own_basis_and_scale(read, row, ratings, dotted):
    record = read({PATHS.get(name, name) if dotted else name: cell for name, cell in row.items()})
    assert figures(record) == [50, 50, 10, 16]
    assert list(as_v3(record)["pcf"]["dqi"].values()) == ratings
    assert as_v3(record)["pcf"]["crossSectoralStandards"] == ["ISO14067"]
    assert record.findings == []


def test_v3_keeps_what_cdm_has_no_room_for(read):
    row = V3 | {
        "status": "Deprecated",
        "created": "2026-02-03T10:30:00Z",
        "referencePeriodEnd": "2025-12-31T23:59:59Z",
        "temporalDQR": "5",
        "exemptedEmissionsPercent": "7",
        "ipccCharacterizationFactors": "AR5, AR6",
        "crossSectoralStandards": "['ISO14067', 'PACT-3.0']",
        "secondaryEmissionFactorSources": '[{"name": "ecoinvent", "version": "3.9"}]',
    }
    document = as_v3(read(row))
    pcf = document["pcf"]
    assert (document["status"], document["created"]) == ("Deprecated", "2026-02-03T10:30:00Z")
    assert pcf["referencePeriodEnd"] == "2025-12-31T23:59:59Z"
    assert (pcf["dqi"]["temporalDQR"], pcf["exemptedEmissionsPercent"]) == ("5", "7")
    assert pcf["ipccCharacterizationFactors"] == ["AR5", "AR6"]
    assert pcf["crossSectoralStandards"] == ["ISO14067", "PACT-3.0"]
    assert pcf["secondaryEmissionFactorSources"] == [{"name": "ecoinvent", "version": "3.9"}]


@pytest.mark.parametrize("row", [V2, V3])
def test_a_carbon_content_under_pacts_name_is_carbon(read, row):
    assert figures(read(row, carbon_content_unit="kgCO2e")) == [50, 50, 10, 16]


@pytest.mark.parametrize("stated", ["0.5", "-0.5"])
def test_a_withdrawal_in_v2_has_either_sign(read, stated):
    record = read(V2 | {"biogenicCarbonWithdrawal": stated})
    assert Decimal(as_v3(record)["pcf"]["biogenicCO2Uptake"]) == -10


def test_a_converted_unit_and_a_default_leave_the_total_alone(read):
    row = V3 | {"declaredUnitOfMeasurement": "tonne", "declaredUnitAmount": "3"}
    record = read(row, defaults={"aircraftGhgEmissions": "0.001"})
    pcf = as_v3(record)["pcf"]
    assert (pcf["declaredUnitAmount"], Decimal(pcf["aircraftGhgEmissions"])) == ("3000", 3)
    assert figures(record) == [50, 50, 10, 16]


def test_prefixed_names_stay_per_unit_and_a_warning_gives_both_readings(read):
    only_v3 = V3.keys() - V2.keys()
    record = read({f"pact_{n.lower()}" if n in only_v3 else n: cell for n, cell in V3.items()})
    assert figures(record)[0] == 1000
    (doubt,) = doubts(record)
    assert doubt.field == "pact_pcfexcludingbiogenicuptake"
    assert "for one unit (1000 for all 20), and not as for all 20 (2.5 for one)" in doubt.message


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (V3 | {"declaredUnitAmount": None, "unitaryProductAmount": "20"}, "unitaryProductAmount"),
        (V2 | {"unitaryProductAmount": None, "declaredUnitAmount": "20"}, "declaredUnitAmount"),
        (
            V3 | {"productMassPerDeclaredUnit": None, "Mass of one unit (kg)": "0.8"},
            "Mass of one unit (kg)",
        ),
        (V3 | {"specVersion": "2.3.0"}, "specVersion"),
        (V2 | {"specVersion": "3.0.0"}, "specVersion"),
    ],
)
def test_mixed_names_follow_the_headline_with_a_warning(read, row, column):
    record = read(row)
    assert figures(record) == [50, 50, 10, 16]
    assert [doubt.field for doubt in doubts(record)] == [column]


@pytest.mark.parametrize(
    "row", [V3 | {"dLucGhgEmissions": "0.1"}, V2 | {"landUseChangeGhgEmissions": "2"}]
)
def test_a_name_of_one_version_alone_keeps_its_basis(read, row):
    record = read(row)
    assert figures(record) == [50, 50, 10, 16]
    assert Decimal(as_v3(record)["pcf"]["landUseChangeGhgEmissions"]) == 2
    assert len(doubts(record)) == 1


def test_an_amount_of_one_leaves_no_doubt(read):
    assert doubts(read(V3 | {"declaredUnitAmount": None, "unitaryProductAmount": "1"})) == []


def test_plain_words_in_a_cdm_table_change_nothing(read, tmp_path):
    row = V2 | {"productNameCompany": None, "Product": "Thinner"}
    before = fingerprint(read(row).footprint)
    path = tmp_path / "sheet.csv"
    header, line = path.read_text().splitlines()
    path.write_text(f"{header},Verification,Updated\n{line},yes,by Monday\n")
    (record,) = read_inputs([path], MappingSettings())
    assert fingerprint(record.footprint) == before


def test_a_fault_is_reported_once_under_the_tables_own_header(read):
    record = read(V3 | {"pcfExcludingBiogenicUptake": "lots", "declaredUnitAmount": ""})
    assert sorted((f.field, f.code) for f in record.findings) == [
        ("declaredUnitAmount", "cdm-missing"),
        ("pcfExcludingBiogenicUptake", "unreadable-cell"),
    ]
