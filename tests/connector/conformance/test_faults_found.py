"""The checker names each of these faults of the sandbox, and blames it for nothing else."""

import httpx
import pytest

from connector.conformance import Callbacks, Sandbox, check_host
from connector.conformance.faults import FAULTS, Fault
from connector.conformance.faults.callbacks import CHOSEN_LOGIN
from connector.conformance.faults.fault import redone
from connector.conformance.probe import json_object
from tests.connector.conformance.breakages import (
    BAD_REQUEST,
    GRANT,
    TOKEN,
    has,
    header,
    instead,
    link,
    refusals_become,
    reply,
    says,
    to,
)
from tests.connector.conformance.targets import ids, target

READING = ["auth.*", "access.*", "list.*", "paging.*"]
EVENTS = ["access.events-*", "events.*", "request.*"]


def in_both(*names):
    return {f"v{version}.{name}" for version in (2, 3) for name in names}


def statuses(sandbox, breakage, name, events=None):
    report = check_host(target(sandbox, breakage), only=[name], events=events)
    return {result.status for result in report.results}


@pytest.mark.parametrize(
    ("fault", "chosen", "failing"),
    [
        ("cut-list", READING, in_both("paging.link")),
        ("capped-list", READING, in_both("paging.link")),
        ("unstable-pages", READING, in_both("paging.no-repeats", "paging.complete")),
        ("quoted-links", READING, set()),
        ("ignored-offset", READING, in_both("paging.offset")),
        ("no-trailing-slash", READING, {"v3.list.trailing-slash"}),
        (
            "loose-oauth-errors",
            READING,
            in_both("auth.no-grant-type", "auth.challenge", "access.challenge"),
        ),
        ("handler-source", EVENTS, set()),
        ("base-source", EVENTS, in_both("request.source")),
    ],
)
def test_a_fault_fails_its_own_checks_and_no_others(fault, chosen, failing):
    with Sandbox([fault]) as partner:
        report = check_host(target(partner), only=chosen, events=Callbacks(settle=0))

    assert ids(report, "fail") == failing
    if not failing:
        assert ids(report, "skip") <= in_both("request.credentials")


@pytest.mark.parametrize(
    ("login", "status"), [(("given", "to it"), "fail"), (CHOSEN_LOGIN, "pass")]
)
def test_a_host_that_chooses_its_credentials_passes_once_we_take_them(login, status):
    events = Callbacks(login=login, wait=30 if status == "pass" else 3)
    with Sandbox(["chosen-credentials"], callback_login=("given", "to it")) as partner:
        report = check_host(target(partner), only=["request.credentials"], events=events)

    assert ids(report, status) == in_both("request.credentials")
    assert report.ok


def challenging(action, value):
    return header(to(action), "www-authenticate", lambda *_: value)


def redirecting(request, send):
    if request.url.path.endswith("/"):
        return reply(307, headers={"Location": request.url.path[:-1]})
    return send(request)


def following_offset(request, send):
    if not has("offset")(request):
        return send(request)
    start, size = (int(request.url.params[name]) for name in ("offset", "limit"))
    whole = send(redone(request, request.url.copy_with(query=None))).json()["data"]
    return reply(200, {"data": whole[start : start + size]})


@pytest.mark.parametrize(
    ("name", "breakage", "status"),
    [
        ("paging.offset", following_offset, "pass"),
        ("paging.offset", instead(has("offset"), 501, BAD_REQUEST), "pass"),
        ("paging.offset", instead(has("offset"), 500), "fail"),
        ("list.trailing-slash", redirecting, "pass"),
        ("paging.link-syntax", link(lambda it: it.replace('; rel="next"', ";rel=next")), "pass"),
        ("paging.link-syntax", link(lambda it: f"{it}; title*=UTF-8'de'n%c3%a4chste; x,"), "pass"),
        ("paging.link-syntax", link(lambda it: it.replace("<", "").replace(">", "")), "fail"),
        ("paging.link-syntax", link(lambda it: f'{it}; title="open'), "fail"),
        ("auth.challenge", challenging(TOKEN, 'Bearer, basic charset="UTF-8", Realm=x'), "pass"),
        ("auth.challenge", challenging(TOKEN, 'Basic error="no realm=x", Bearer realm=x'), "fail"),
        ("auth.challenge", refusals_become(to(TOKEN), 400, {"error": "invalid_client"}), "skip"),
        (
            "access.challenge",
            challenging("list", 'Bearer realm="a, error=b", DPoP error=c'),
            "pass",
        ),
        ("access.challenge", refusals_become(to("list"), 400, BAD_REQUEST), "skip"),
        ("access.challenge", refusals_become(to("list"), 401, BAD_REQUEST), "fail"),
    ],
)
def test_only_what_the_specification_allows_escapes_a_failure(sandbox, name, breakage, status):
    assert statuses(sandbox, breakage, name) == {status}


def test_a_token_that_is_given_with_no_grant_type_is_kept_out_of_the_report(sandbox):
    lax = instead(says("no-grant-type"), 200, {"jwt": GRANT["access_token"]})

    (result,) = check_host(target(sandbox, lax), only=["v3.auth.no-grant-type"]).results

    assert result.status == "fail"
    assert GRANT["access_token"] not in result.exchanges[0].reply


@pytest.mark.parametrize(("suffix", "failing"), [("", set()), ("/2/events", {"v2.request.source"})])
def test_a_host_may_answer_at_the_very_source_but_not_below_a_handler(suffix, failing, monkeypatch):
    sources = {}

    async def note_source(stage, request, forward):
        sources[json_object(request).get("id")] = json_object(request).get("source")
        return await forward(request)

    def to_source(stage, request, send):
        source = sources[json_object(request)["data"]["requestEventId"]]
        return send(redone(request, httpx.URL(source + suffix)))

    monkeypatch.setitem(FAULTS, "to-source", Fault("to-source", "", "", note_source, to_source))
    with Sandbox(["to-source"]) as partner:
        report = check_host(target(partner), only=["v2.request.*"], events=Callbacks())

    assert ids(report, "fail") == failing
    assert ids(report, "skip") == {"v2.request.credentials"}
