from unittest import mock

import pytest

from connector.conformance import Callbacks, Sandbox, check_host
from connector.conformance.checks import CHECKS
from connector.conformance.faults import FAULTS, Fault
from connector.conformance.faults.fault import redone
from tests.connector.conformance.breakages import ANSWERS, answer_edited, breakages
from tests.connector.conformance.targets import ids, target

EVERY = {check.id(version): check for check in CHECKS for version in check.clauses}
NEVER_ANSWERED = ("request.fulfilled", "request.rejected")
BY_A_FAULT = ("request.credentials",)
"""No change to a call breaks it. `test_faults_found.py` has it fail."""


@pytest.fixture(scope="module")
def host():
    """A sandbox whose answers to requests go through `host.answers`, which a test may set."""

    def call_back(stage, request, send):
        return running.answers(request, send) if running.answers else send(request)

    with mock.patch.dict(FAULTS, chosen=Fault("chosen", "", "", call_back=call_back)):
        running = Sandbox(["chosen"])
    running.answers = None
    with running:
        yield running


def test_our_host_passes_every_check(host):
    events = Callbacks(settle=0.1, login=(host.client_id, host.client_secret))

    report = check_host(target(host), events=events)

    assert [(it.id, it.message) for it in report.results if it.status != "pass"] == []
    assert ids(report, "pass") == set(EVERY)


def test_no_two_checks_share_an_id():
    assert len(EVERY) == sum(len(check.clauses) for check in CHECKS)


@pytest.mark.parametrize("check_id", [it for it in EVERY if EVERY[it].name not in BY_A_FAULT])
def test_a_check_fails_on_a_host_that_is_broken_in_its_way(check_id, host, monkeypatch):
    check, broken = EVERY[check_id], breakages()
    monkeypatch.setattr(host, "answers", ANSWERS.get(check.name))
    breakage = None if host.answers else broken.get(check_id) or broken[check.name]
    events = Callbacks(wait=0 if check.name in NEVER_ANSWERED else 30, settle=30)

    report = check_host(
        target(host, breakage), only=[check_id], events=events if check.needs_events else None
    )

    (result,) = report.results
    assert (result.id, result.status) == (check_id, "fail"), result.message
    assert result.exchanges[0].request.startswith(("GET http", "POST http"))
    assert report.ok == (result.level == "SHOULD")


def to_the_wrong_path(request, send):
    return send(redone(request, request.url.copy_with(path="/events")))


@pytest.mark.parametrize(
    ("check_id", "answers", "status"),
    [
        ("v3.request.rejected", to_the_wrong_path, "fail"),
        ("v3.request.delivery", to_the_wrong_path, "fail"),
        (
            "v2.request.rejection-error",
            answer_edited(lambda data: data["error"].update(code="NotFound")),
            "pass",
        ),
    ],
)
def test_a_callback_is_judged_by_its_path_and_by_either_list_of_v2_codes(
    check_id, answers, status, host, monkeypatch
):
    monkeypatch.setattr(host, "answers", answers)

    (result,) = check_host(target(host), only=[check_id], events=Callbacks()).results

    assert result.status == status, result.message
