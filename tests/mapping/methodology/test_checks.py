"""The edges of the rules. The conformance corpus has a document that breaks each."""

import json

import pytest

from mapping.pact import check_methodology, read_pact
from mapping.settings import MappingSettings
from tests.samples import v2_document, v3_document


def broken(document):
    footprint = read_pact(json.dumps(document).encode(), "", MappingSettings()).footprint
    return [finding.code for finding in check_methodology(footprint, "in.json")]


@pytest.mark.parametrize(
    ("document", "codes"),
    [
        (v2_document(), []),
        (v3_document(), []),
        (v3_document(validityPeriodEnd="2029-01-01T00:00:01Z"), ["validity-outside"]),
        (v3_document(validityPeriodStart="2025-12-31T23:59:59Z"), ["validity-outside"]),
        (v3_document(validityPeriodEnd="2026-01-01T00:00:00Z"), ["period-backwards"]),
        (v3_document(validityPeriodEnd=None), []),
        (v2_document(updated="2026-02-03T09:14:59Z"), ["period-backwards"]),
        (v2_document(pcf={"exemptedEmissionsPercent": 5}), []),
        (v2_document(pcf={"exemptedEmissionsPercent": 5.01}), ["exemption-high"]),
        (v3_document(pcf={"exemptedEmissionsPercent": "5.01"}), []),
        (v3_document(pcf={"pcfIncludingBiogenicUptake": "49.5"}), []),
        (v3_document(pcf={"pcfIncludingBiogenicUptake": "49.4"}), ["totals-disagree"]),
        (v3_document(pcf={"pcfIncludingBiogenicUptake": "40", "biogenicCO2Uptake": None}), []),
        (
            v3_document(pcf={"pcfIncludingBiogenicUptake": "60", "biogenicCO2Uptake": None}),
            ["totals-disagree"],
        ),
        (
            v3_document(
                pcf={"fossilGhgEmissions": "60", "landManagementBiogenicCO2Removals": "-10"}
            ),
            [],
        ),
        (v3_document(pcf={"fossilGhgEmissions": "40"}), []),
        (
            v3_document(
                pcf={
                    "fossilGhgEmissions": "40",
                    "landManagementBiogenicCO2Emissions": "0",
                    "biogenicNonCO2Emissions": "0",
                }
            ),
            ["totals-disagree"],
        ),
        (v2_document(pcf={"biogenicCarbonWithdrawal": "-1", "pCfIncludingBiogenic": "1.5"}), []),
        (
            v2_document(pcf={"biogenicCarbonWithdrawal": "-1", "pCfIncludingBiogenic": "1"}),
            ["totals-disagree"],
        ),
        (v2_document(pcf={"pCfIncludingBiogenic": "3"}), ["totals-disagree"]),
        (v2_document(pcf={"pCfIncludingBiogenic": "3", "otherBiogenicGhgEmissions": "0.5"}), []),
        (v2_document(pcf={"productMassPerDeclaredUnit": "20"}), ["mass-disagrees"]),
    ],
)
def test_a_rule_holds_up_to_its_edge(document, codes):
    assert broken(document) == codes


@pytest.mark.parametrize(
    ("end", "codes"),
    [("2025-01-01T00:00:00Z", []), ("2025-01-01T00:00:01Z", ["methodology-wants"])],
)
def test_a_period_that_ends_as_2025_begins_does_not_include_it(end, codes):
    period = {"referencePeriodStart": "2024-01-01T00:00:00Z", "referencePeriodEnd": end}
    document = v2_document(
        validityPeriodStart=None, validityPeriodEnd=None, pcf=period | {"dqi": None}
    )

    assert broken(document) == codes
