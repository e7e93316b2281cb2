"""What users stored with a release opens whole."""

import base64
import json

import httpx

from connector.sync import import_files, push
from mapping import jsontext
from tests.command_line import run
from tests.release import record, reports
from tests.release.home import INPUTS, recorded


def lost(before, now, place=""):
    """The places where `now` does not hold what `before` did. Objects may have gained keys."""
    if isinstance(before, dict) and isinstance(now, dict):
        return [p for key in before for p in lost(before[key], now.get(key), f"{place}.{key}")]
    if isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        pairs = enumerate(zip(before, now, strict=True))
        return [p for index, pair in pairs for p in lost(*pair, f"{place}[{index}]")]
    return [] if before == now else [f"{place}: {before!r} is now {now!r}"]


def test_released_migrations_are_never_edited():
    assert recorded("migrations").items() <= record.migrations().items()


def test_the_same_inputs_have_the_same_ids_and_fingerprints():
    assert record.fingerprints(INPUTS) == recorded("fingerprints")


def test_footprints_histories_shares_requests_and_the_log_are_all_there(released):
    before, now = recorded("stored"), reports.stored(released.path)
    entries = now["audit --json"]["entries"]
    del entries[len(before["audit --json"]["entries"]) :]  # The upgrade may add its own.
    for shown in now.values():
        if isinstance(shown, dict) and "findings" in shown:
            shown["findings"] = [each for each in shown["findings"] if each["code"] != "misread"]
    # The carrier's footprint with positive removals can be read now, and leaves the quarantine.
    assert lost(before, now) == [
        ".partner list --json.partners[1].received: 2 is now 3",
        ".partner list --json.partners[1].quarantined: 1 is now 0",
    ]


def test_the_bytes_of_a_misread_footprint_are_kept(released):
    for document in jsontext.loads((INPUTS / "freight.json").read_bytes())["data"]:
        shown = run("--home", released.path, "show", document["id"], "--from=carrier", "--document")
        assert shown.json == document


def test_a_partner_signs_in_as_before_and_is_served_the_same_bytes(upgraded, released, network):
    [credential] = recorded("rows")["credentials"]
    with httpx.Client(transport=network, base_url=upgraded.url) as customer:
        login = credential["client_id"], released.secret
        reply = customer.post("/auth/token", data={"grant_type": "client_credentials"}, auth=login)
        customer.headers["Authorization"] = f"Bearer {reply.json()['access_token']}"
        served = {version: customer.get(f"/{version}/footprints").text for version in "23"}
    assert served == recorded("served")


def test_waiting_events_are_delivered_with_the_stored_secret(upgraded, released, network):
    logins = set()

    def partner(request):
        if request.url.path == "/auth/token":
            logins.add(base64.b64decode(request.headers["Authorization"].split()[1]).decode())
            return httpx.Response(200, json={"access_token": "t", "token_type": "bearer"})
        if request.method == "POST" or request.url.path == "/3/footprints":
            return httpx.Response(200, json={"data": []})
        return httpx.Response(404)

    network.hosts["customer.test"] = network.hosts["supplier.test"] = partner
    assert all(delivery.ok for delivery in push(upgraded.home))
    waiting = recorded("rows")["outbox"]
    announced = {key for row in waiting for key in json.loads(row["footprint_ids"] or "[]")}
    assert {key for e in network.events_to("customer") for key in e["data"]["pfIds"]} == announced
    [request] = network.events_to("supplier")
    assert request["data"]["comment"] == "For the annual report"
    assert logins == {f"us:{released.secret}"}


def test_importing_the_same_files_republishes_nothing(upgraded):
    before = upgraded.own()
    rightly_read = [INPUTS / name for name in record.OWN_INPUTS if name != "freight.json"]
    report = import_files(upgraded.home, rightly_read, any_company=True)
    assert (report.ok, dict(+report.counts)) == (True, {"unchanged": 12 + 3 + 1 + 1 + 2})
    assert upgraded.own() == before
