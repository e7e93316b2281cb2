"""The lifecycle as a table of cases, with no database."""

from datetime import UTC, datetime

import pytest

from connector.sync import Report
from connector.sync.own.candidates import candidate_of
from connector.sync.own.decide import ImportRun, Plan
from connector.sync.own.prepare import Prepared
from connector.sync.own.stored import Stored
from mapping.changes import fingerprint
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from tests.connector.sync.own.rows import figures, row, write_rows
from tests.network import numbered

SETTINGS = MappingSettings(company_name="Acme", company_ids=("urn:acme:1",))
NOW = datetime(2026, 6, 1, tzinfo=UTC)
ONE, TWO = {"key": numbered(1)}, {"key": numbered(2)}
A, B = {"origin": "A"}, {"origin": "B"}
OFF = {"footprintstatus": "Inactive"}
NEXT_YEAR = {"referenceperiodstart": "2025-01-01", "referenceperiodend": "2026-01-01"}

# fmt: off
# ruff: noqa: E501
CASES = {
    # The rows imported before, the row that comes, its outcome, the active figures, the findings.
    "a first row": ([], row(2), "new", [2]),
    "the same again": ([row(2)], row("2.00"), "unchanged", [2]),
    "a correction": ([row(2)], row(3), "changed", [3]),
    "changed back": ([row(2), row(3)], row(2), "changed", [2]),
    "switched off": ([row(2)], row(2, **OFF), "deprecated", []),
    "still off": ([row(2), row(2, **OFF)], row(2, **OFF), "unchanged", []),
    "on again": ([row(2), row(2, **OFF)], row(2), "changed", [2]),
    "changed back and off": ([row(2), row(3)], row(2, **OFF), "changed", []),
    "a key, renamed": ([row(2, **ONE)], row(3, name="New", **ONE), "changed", [3]),
    "a key, reused": ([row(2, **ONE)], row(3, products=[2], **ONE), "changed", [3], "other-subject"),
    "another key": ([row(2, **ONE)], row(3, **TWO), "new", [2, 3]),
    "another key, the same origin": ([row(2, **ONE, **A)], row(3, **TWO, **A), "new", [2, 3]),
    "an origin, renamed": ([row(2, **A)], row(3, name="New", **A), "changed", [3]),
    "an origin, and the key lost": ([row(2, **ONE, **A)], row(3, name="New", **A), "changed", [3]),
    "another origin": ([row(2, **A)], row(3, **B), "new", [2, 3]),
    "another company's origin": ([row(2, **A)], row(3, products=[2], company="B", **A), "new", [2, 3]),
    "an origin gained": ([row(2)], row(2, **A), "unchanged", [2]),
    "an origin gained, and kept": ([row(2), row(2, **A)], row(3, name="New", **A), "changed", [3]),
    "an origin for another plant": ([row(2)], row(3, place="PL", **A), "new", [2, 3]),
    "an origin lost": ([row(2, **A)], row(3), "changed", [3]),
    "a key lost": ([row(2, **ONE)], row(3, name=" pcf  2024"), "changed", [3]),
    "a name, another product": ([row(2)], row(3, products=[2]), "new", [2, 3], "namesake"),
    "a keyed row's name": ([row(2, **ONE)], row(3, products=[2]), "new", [2, 3], "namesake"),
    "a name, a product id more": ([row(2)], row(3, products=[2, 1]), "changed", [3]),
    "another name": ([row(2)], row(3, name="New"), "new", [2, 3]),
    "a name, next year": ([row(2)], row(3, **NEXT_YEAR), "changed", [3]),
    "a name, another place": ([row(2)], row(3, place="PL"), "changed", [3], "other-subject"),
    "one of two plants": ([row(2, **A), row(3, place="PL", **B)], row(4, place="PL"), "changed", [2, 4]),
    "one of two alike": ([row(2, **A), row(3, **B)], row(4), "refused", [2, 3], "name-unclear"),
    "no name, next year": ([row(2, name=None)], row(3, name=None, **NEXT_YEAR), "new", [2, 3]),
    "unfit for PACT": ([row(2)], row(3, fossilghgemissions=None), "refused", [2]),
    "unfit and off": ([row(2)], row(3, fossilghgemissions=None, **OFF), "refused deprecated", []),
}
# fmt: on
ABOUT_ROWS = {"namesake", "other-subject", "name-unclear", "overtaken"}


def decide(stored, cells, number, folder):
    records = read_inputs([write_rows(folder / "ProductFootprint.csv", cells)], SETTINGS)
    report = Report("own")
    plan = Plan(stored, ImportRun(SETTINGS, number, report, None), NOW)
    plan.take(
        [
            candidate_of(
                record, record.footprint, Prepared(fingerprint(record.footprint), None, None)
            )
            for record in records
        ]
    )
    footprints = (entry.footprint for entry in stored.entries.values())
    return (
        set(+report.counts),
        figures(each for each in footprints if each.status == "Active"),
        [finding.code for finding in report.findings if finding.code in ABOUT_ROWS],
    )


@pytest.mark.parametrize("case", CASES)
def test_what_a_row_does(case, tmp_path):
    earlier, cells, outcome, active, *codes = CASES[case]
    stored = Stored()
    for number, each in enumerate(earlier):
        decide(stored, each, number, tmp_path)
    assert decide(stored, cells, 9, tmp_path) == (set(outcome.split()), active, codes)


def test_a_run_with_a_lower_number_yields(tmp_path):
    stored = Stored()
    decide(stored, row(2), 2, tmp_path)
    assert decide(stored, row(3), 1, tmp_path) == ({"unchanged"}, [2], ["overtaken"])
