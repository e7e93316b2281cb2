"""`serve` and `sync` as real processes, several on one database."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from connector.host.metrics import RequestMetrics, serving_metrics
from connector.sync.own.sharing import share, unshare
from connector.sync.partners import change_partner, issue_credentials, revoke_credentials
from tests.command_line import run
from tests.connector.production.rig import (
    EVENT,
    answers,
    begin_event,
    client_of,
    command,
    count,
    free_port,
    on_a_socket,
    reply_on,
    rows,
    serve,
    until,
)
from tests.network import document, event, numbered, product


@pytest.fixture
def supplier(network):
    network.clock.now = datetime.now(UTC)  # Other processes go by the real clock.
    return network.company("supplier", '[sync]\nsources = ["source.json"]')


def samples(port):
    families = text_string_to_metric_families(client_of(port).get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_two_hosts_and_three_syncs_work_as_one(network, supplier, tmp_path):
    home, buyer = supplier.home, network.company("buyer")
    login = supplier.visitor().login
    buyer.knows("supplier")
    issued = issue_credentials(buyer.home, "supplier")
    share(home, "buyer", everything=True)
    (home.path / "source.json").write_text(json.dumps(list(map(document, range(100)))))
    with (
        on_a_socket(buyer) as buyer_port,
        serve(home.path, tmp_path / "a.log") as (_, first_port),
        serve(home.path, tmp_path / "b.log") as (_, second_port),
        client_of(first_port, login) as first,
        client_of(second_port) as second,
    ):
        secret = {"client_id": issued.client_id, "client_secret": issued.client_secret}
        url = f"http://127.0.0.1:{buyer_port}"
        change_partner(home, "buyer", url=url, auth_url=f"{url}/auth/token", **secret)
        second.headers = first.headers
        syncs = [command(home.path, "sync", "--json", stdout=subprocess.PIPE) for _ in range(3)]
        for number in range(10):
            request = event("request", {"productId": [product(1000 + number)]})
            for host in (first, second):
                assert host.post("/3/events", json=request, headers=EVENT).status_code == 200
        results = [json.loads(process.communicate()[0]) for process in syncs]
        assert [process.returncode for process in syncs] == [0, 0, 0]
        assert sum(result["sources"][0]["new"] for result in results) == count(home, "own") == 100

        until(lambda: not count(home, "outbox WHERE state != 'done'"))
        # Ten answers, and one announcement.
        assert rows(home, "SELECT attempts FROM outbox") == [(1,)] * 11
        assert count(buyer.home, "inbox") == 11
        assert count(home, "audit WHERE action = 'announced'") == 1

        link = first.get("/3/footprints?limit=1").links["next"]["url"].split(".test")[1]
        assert second.get(link).json()["data"][0]["id"] == numbered(1)
        unshare(home, "buyer", everything=True)
        assert [host.get(link).json() for host in (first, second)] == [{"data": []}] * 2
        revoke_credentials(home, "buyer")
        assert [host.get(link).status_code for host in (first, second)] == [401] * 2
    assert "ERROR" not in (tmp_path / "a.log").read_text() + (tmp_path / "b.log").read_text()


def test_metrics_add_up_over_workers_which_stop_when_their_parent_is_killed(
    supplier, tmp_path, monkeypatch
):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # A killed host leaves its counts behind.
    supplier.publish(document(1))
    login, port, log = supplier.visitor().login, free_port(), tmp_path / "log"
    share(supplier.home, "buyer", everything=True)
    options = ["--workers", 2, "--metrics-port", port, "--log-format", "json", "--access-log"]
    with (
        serve(supplier.home.path, log, *options) as (process, host_port),
        client_of(host_port, login) as client,
    ):
        path = f"/3/footprints/{numbered(1)}"

        def served_by():
            entries = map(json.loads, log.read_text().split("\n")[:-1])
            return [entry["pid"] for entry in entries if entry.get("path") == path]

        sent = []
        until(lambda: sent.extend(client.get(path) for _ in range(10)) or len({*served_by()}) == 2)
        assert client.get("/metrics").status_code == 404
        until(lambda: len(served_by()) == len(sent))
        found, route = until(lambda: _with_a_miss(samples(port))), "/3/footprints/{id}"
        assert found["pact_http_requests_total", route, "200"] == len(sent)
        assert found["pact_http_request_duration_seconds_count", route] == len(sent)
        assert found["pact_own_footprints", "Active"] == 1
        assert found["pact_outbox_failed", "buyer"] == 0
        process.kill()
        until(lambda: not answers(host_port))
    until(lambda: count(supplier.home, "audit WHERE action = 'served'") == len(sent))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal that lets a host tidy up")
def test_a_workers_counts_outlive_it_and_are_removed_with_the_host(supplier, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    port, log, key = free_port(), tmp_path / "log", ("pact_http_requests_total", "other", "404")
    options = ["--workers", 2, "--metrics-port", port, "--log-format", "json", "--access-log"]
    with serve(supplier.home.path, log, *options) as (_, host_port):

        def lines(word):
            return [json.loads(it) for it in log.read_text().split("\n")[:-1] if word in it]

        client_of(host_port).get("/missing")
        (served,) = until(lambda: lines("/missing"))
        os.kill(served["pid"], signal.SIGKILL)
        until(lambda: len(lines("is starting")) == 3)
        assert samples(port)[key] == 1
        client_of(host_port).get("/missing")
        until(lambda: samples(port)[key] == 2)
        assert len(list(tmp_path.glob("pact-metrics-*"))) == 1
    assert not list(tmp_path.glob("pact-metrics-*"))


def test_a_lone_worker_counts_requests_by_their_route(supplier, tmp_path):
    port = free_port()
    with serve(supplier.home.path, tmp_path / "log", "--metrics-port", port) as (_, host_port):
        client = client_of(host_port, supplier.visitor().login)
        for path in ("/3/footprints", "/3/footprints/", f"/2/footprints/{numbered(1)}", "/made/up"):
            client.get(path)
        found = until(lambda: _with_a_miss(samples(port)))

    assert {
        key[1:]: n for key, n in found.items() if "total" in key[0] and key[1] != "/healthz"
    } == {
        ("/auth/token", "200"): 1,
        ("/3/footprints", "200"): 2,
        ("/2/footprints/{id}", "404"): 1,
        ("other", "404"): 1,
    }
    assert {key[0] for key in found if key[0].startswith("pact_http")} == {
        "pact_http_requests_total",
        *(f"pact_http_request_duration_seconds_{part}" for part in ("bucket", "count", "sum")),
    }


def test_two_hosts_in_one_process_count_apart(supplier):
    ports, key = (free_port(), free_port()), ("pact_http_requests_total", "/healthz", "200")
    with ExitStack() as stack:
        for requests, port in enumerate(ports, 1):
            registry = stack.enter_context(serving_metrics(supplier.home, "127.0.0.1", port))
            metrics = RequestMetrics(registry)
            for _ in range(requests):
                metrics.add({"path": "/pact/healthz", "root_path": "/pact"}, 200, 0.002)

        assert [samples(port)[key] for port in ports] == [1, 2]


def _with_a_miss(found):
    return found if found.get(("pact_http_requests_total", "other", "404")) == 1 else None


def test_sigterm_finishes_what_has_begun_and_writes_the_audit_log(supplier, tmp_path):
    supplier.publish(document(1))
    login, log = supplier.visitor().login, tmp_path / "log"
    share(supplier.home, "buyer", everything=True)
    with serve(supplier.home.path, log, "--access-log") as (process, port):
        client = client_of(port, login)
        body = json.dumps(event("published", {"pfIds": [numbered(1)]})).encode()
        unfinished = begin_event(port, client.headers["Authorization"], body)
        client.get("/x%0AFORGED%1B[2J", params={"client_secret": login[1]})
        client.get("/3/footprints", headers={"X-Forwarded-For": "192.0.2.7"})
        process.terminate()
        until(lambda: not answers(port))
        unfinished.sendall(body[-1:])
        assert (reply_on(unfinished)[0], process.wait(120)) == (200, 0)
    assert count(supplier.home, "inbox") == 1
    served = rows(supplier.home, "SELECT detail FROM audit WHERE action = 'served'")
    assert served == [("v3 list, from 192.0.2.7",)]
    text = log.read_text()
    assert "GET /x\\nFORGED\\x1b[2J 404" in text and text.endswith("INFO Stopped.\n")
    assert login[1] not in text and client.headers["Authorization"][7:] not in text


def test_wrong_options_are_explained_before_anything_starts(supplier):
    port = free_port()
    for options, reason in [
        (["--metrics-port", port], f"Cannot listen on 127.0.0.1 port {port}"),
        (["--trusted-proxy", "proxy"], "is not an address or a network"),
    ]:
        outcome = run("--home", supplier.home.path, "serve", "--port", port, *options)
        assert (outcome.code, reason in outcome.err) == (2, True)
