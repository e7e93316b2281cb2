import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[3]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def run_pytest(folder, test):
    """With the plugin laid out and named as the wheel has it."""
    (module,) = PROJECT["project"]["entry-points"]["pytest11"].values()
    copied = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    (source,) = (source for source, target in copied.items() if target == f"{module}.py")
    shutil.copy(ROOT / source, folder / f"{module}.py")
    (folder / "test_theirs.py").write_text(test)
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--strict-markers", "-p", module],
        cwd=folder,
        env=os.environ
        | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": "", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    ).stdout


def test_the_fixtures_give_sandboxes_with_the_faults_asked_for(tmp_path):
    test = """
import httpx, pytest

@pytest.mark.pact_faults("v2-only", https=False)
def test_marked(pact_sandbox):
    assert httpx.get(pact_sandbox.url + "/3/footprints", trust_env=False).status_code == 404

def test_made(pact_sandbox_factory):
    partner = pact_sandbox_factory("nulls", extra=2)
    assert (partner.faults, len(partner.footprints)) == (["nulls"], 20)
"""
    assert "2 passed" in run_pytest(tmp_path, test)


def test_a_suite_that_does_not_use_it_imports_none_of_it(tmp_path):
    (tmp_path / "connector.py").write_text("THEIRS = True")
    test = """
import sys

def test_untouched():
    assert {"connector", "mapping", "httpx", "fastapi"}.isdisjoint(sys.modules)
    from connector import THEIRS
"""
    assert "1 passed" in run_pytest(tmp_path, test)
