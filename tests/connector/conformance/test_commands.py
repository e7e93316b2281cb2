import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from connector.conformance import Sandbox
from connector.conformance.faults import FAULTS
from tests.command_line import run


def check(partner, *options):
    login = "--client-id", partner.client_id, "--client-secret-stdin"
    arguments = "check", partner.url, *login, "--ca-file", partner.ca_file, *options
    return run(*arguments, stdin=partner.client_secret + "\n")


@pytest.fixture(scope="module")
def flawed():
    with Sandbox(["no-discovery", "relative-links"]) as partner:
        yield partner


def test_a_failed_must_exits_1_and_shows_its_clause_request_and_reply(flawed):
    outcome = check(flawed, "--pact", 3, "--only", "paging.link*")

    assert outcome.code == 1
    assert "  Clause: Pagination\n" in outcome.out
    assert f"  > GET {flawed.url}/3/footprints?limit=2\n" in outcome.out
    assert "  > authorization: Bearer [hidden]\n  < 200 OK\n" in outcome.out
    assert outcome.out.endswith("4 passed, 1 MUST and 0 SHOULD failed, 1 skipped.\n")


def test_a_failed_should_exits_0(flawed):
    outcome = check(flawed, "--only", "auth.discovery", "--json")

    rows = [(it["id"], it["status"], it["level"], it["message"]) for it in outcome.json["checks"]]
    assert outcome.code == 0
    assert rows == [
        (f"v{version}.auth.discovery", "fail", "SHOULD", "The status is 404, not 200.")
        for version in (3, 2)
    ]


def test_junit_has_a_case_for_each_check(flawed, tmp_path):
    check(flawed, "--pact", 2, "--only", "paging.link*", "--junit", tmp_path / "report.xml")

    (suite,) = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert [suite.get(name) for name in ("tests", "failures", "skipped")] == ["6", "1", "1"]
    failure = suite.find("testcase[@name='v2.paging.link-absolute']/failure")
    assert failure.get("type") == "MUST"
    assert "< link: </2/footprints?" in failure.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--callback-port", 9], "are for --events"),
        (["--events", "--callback-cert", "a.pem"], "together"),
        (["--events", "--callback-url", "https://checker.invalid"], "--callback-port"),
        (["--events", "--callback-client-id", "host"], "Callback secret: standard input was empty"),
        (["--junit", "no/such/folder/report.xml"], "a folder that exists"),
    ],
)
def test_bad_options_exit_2_and_say_what_to_do(options, words, flawed):
    outcome = check(flawed, *options)

    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_the_faults_can_be_listed():
    listed = run("sandbox", "--list-faults", "--json").json["faults"]

    assert [fault["name"] for fault in listed] == list(FAULTS)


def test_the_sandbox_prints_what_check_needs_and_tidies_up_when_stopped():
    command = [sys.executable, "-m", "connector.cli", "sandbox", "--json", "--fault", "nulls"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            facts = json.loads(process.stdout.readline())
            partner = type("Printed", (), facts)
            outcome = check(partner, "--events", "--only", "v2.request.*", "--only", "v2.list.*")
        finally:
            process.terminate()

    assert outcome.out.endswith("15 passed, 0 MUST and 1 SHOULD failed, 1 skipped.\n")
    assert process.returncode == 0
    assert not Path(facts["ca_file"]).exists()
