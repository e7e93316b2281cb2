import json
import sys
import tempfile

import pytest

from connector.fixtures import FIXTURES
from tests.command_line import run
from tests.network import document


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_the_demo_runs_from_cdm_tables_to_a_scope_3_total(tmp_path, monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_DATABASE__URL", f"sqlite:///{tmp_path}/real.db")
    outcome = run("demo")
    assert (outcome.code, outcome.err) == (0, "")
    assert "1.84 -> 1.72 kgCO2e per kilogram (-6.5%)" in outcome.out
    assert "fulfilled" in outcome.out
    # 12,000 x 1.72 + 8,000 x 0.62 + 600 x 3.9 + 35 x 100
    # + 2,400 x 4.75 + 15,000 x 0.082 + 150 x 17.6 + 100 x 4.2
    assert outcome.out.splitlines()[-1].startswith("Scope 3, category 1: 47,130 kgCO2e")
    (workbook,) = tmp_path.glob("pact-demo-*/received.xlsx")
    assert run("validate", workbook, "--json").json["footprints"] == 14
    assert not (tmp_path / "real.db").exists()


def test_the_demo_takes_the_users_own_files_and_reports_their_faults(tmp_path):
    path = tmp_path / "mine.json"
    path.write_text(json.dumps([document(1), document(2, companyName=None)]))
    outcome = run("demo", path)
    assert outcome.code == 1 and "companyName" in outcome.err
    assert "Epoxy resin ER-20" in outcome.out and "received.xlsx: 1 footprint" in outcome.out


def test_the_demos_hints_can_be_followed_where_the_program_is_not_on_the_path(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "argv", [".venv/bin/pact-connector"])
    outcome = run("demo", FIXTURES / "demo")
    (home,) = tmp_path.glob("pact-demo-*/buyer")
    assert f"In a browser: .venv/bin/pact-connector --home {home} console" in outcome.out
    assert " import FILE --dry-run --json` lists" in outcome.err and "; --json" not in outcome.err


def test_a_demo_of_an_unreadable_file_leaves_nothing_behind(tmp_path):
    assert run("demo", tmp_path / "none.xlsx").code == 2
    assert list(tmp_path.iterdir()) == []
