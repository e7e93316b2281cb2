import json
import socket
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from connector.host import protocol
from connector.host.queries import read_query
from connector.sync import ask, pull
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.connector.production.rig import (
    EVENT,
    begin_event,
    client_of,
    count,
    on_a_socket,
    reply_on,
)
from tests.network import document, event, numbered, product

MB = 2**20


def announcement(*numbers):
    return event("published", {"pfIds": [numbered(number) for number in numbers]})


def with_extra(value):
    return json.dumps(announcement(1) | {"extra": "@"}).replace('"@"', value)


@pytest.mark.parametrize(
    ("body", "status", "reason"),
    [
        (lambda: b" " * (32 * MB + 1), 413, "at most 33,554,432 bytes"),
        (lambda: iter([b" " * MB] * 33), 413, "at most 33,554,432 bytes"),
        (lambda: with_extra("[" * 64 + "]" * 64), 400, "more than 64 levels"),
        (lambda: "[" * 900_000, 400, "more than 64 levels"),
        (lambda: with_extra("1" * 101), 400, "more than 100 digits"),
        (lambda: with_extra("1e999999999"), 400, "exponent beyond 100"),
        (lambda: json.dumps(announcement(*range(100_001))), 400, "at most 100,000 ids"),
        (
            lambda: json.dumps(event("fulfilled", {"requestEventId": "r", "pfs": [0] * 10_001})),
            400,
            "at most 10,000 footprints",
        ),
    ],
    ids=["size", "chunked", "depth", "brackets", "digits", "exponent", "ids", "footprints"],
)
def test_an_event_past_a_limit_is_refused_with_that_limit(pair, body, status, reason):
    supplier, _ = pair
    reply = supplier.visitor().post("/3/events", content=body(), headers=EVENT)
    assert (reply.status_code, reason in reply.json()["message"]) == (status, True)
    assert count(supplier.home, "inbox") == 0


def test_an_announcement_at_the_limit_is_taken(pair):
    supplier, _ = pair
    reply = supplier.visitor().post("/3/events", json=announcement(*range(100_000)), headers=EVENT)
    assert (reply.status_code, count(supplier.home, "outbox")) == (200, 200)


def test_a_body_of_very_many_small_values_is_refused_before_it_is_parsed(pair):
    buyer, body = pair[0].visitor(), b"[" + b"[]," * (10 * MB) + b"[]]"
    tracemalloc.start()
    try:
        reply = buyer.post("/3/events", content=body, headers=EVENT)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert reply.json()["message"] == "The body may have at most 1,000,000 JSON values."
    assert peak < 3 * len(body)


def test_a_footprint_of_very_many_values_goes_to_quarantine_unparsed(pair):
    supplier, buyer = pair
    (asked,) = ask(buyer.home, "supplier", [Criteria(product_ids=(product(1),))])
    footprints = [document(1), document(2) | {f"x{n:06}": 0 for n in range(200_000)}]
    answer = event("fulfilled", {"requestEventId": asked.event_id, "pfs": footprints})
    assert buyer.visitor(supplier.name).post("/3/events", json=answer).status_code == 200
    assert list(buyer.received()) == [numbered(1)]
    with buyer.home.store.reading() as db:
        ((finding,),) = (held.findings for held in db.quarantine.open())
    assert "more than 200,000 values" in finding.message


def test_a_long_filter_is_refused(pair):
    buyer = pair[0].visitor()
    for text, reason in [
        ("x" * 16_385, "16,384 bytes"),
        ("(" * 5000, "32 brackets deep"),
        (" and ".join(["productCategoryCpc eq '1'"] * 33), "32 comparisons"),
    ]:
        reply = buyer.get("/2/footprints", params={"$filter": text})
        assert (reply.status_code, reason in reply.json()["message"]) == (400, True)


def test_the_longest_query_that_is_taken_has_a_next_link_that_is_taken_too(pair):
    supplier, _ = pair
    supplier.publish(document(1), document(2))
    share(supplier.home, "buyer", everything=True)
    buyer, start = supplier.visitor(), "status=Active&status="
    room = 16_384 - len(start)

    def get(value):
        return buyer.get(f"/3/footprints?limit=1&{start}{value}")

    for longest in ("x" * room, "/" * (room // 3)):  # A link has %2F for each slash.
        assert len(buyer.get(get(longest).links["next"]["url"]).json()["data"]) == 1
        assert "16,384 bytes" in get(longest + longest[0]).json()["message"]


@pytest.mark.parametrize(
    ("setting", "reason"), [("pages = 1", "1 pages"), ("reply_bytes = 2000", "2,000 bytes")]
)
def test_a_pull_stops_at_its_limits(pair, monkeypatch, setting, reason):
    supplier, buyer = pair
    supplier.publish(document(1), document(2), document(3))
    share(supplier.home, "buyer", everything=True)
    monkeypatch.setattr("connector.host.queries.MAX_LIMIT", 1)
    monkeypatch.setattr("connector.host.queries.DEFAULT_LIMIT", 1)
    monkeypatch.setattr("connector.host.footprints.read_query", read_query.__wrapped__)
    assert reason in pull(buyer.start(f"[limits]\n{setting}").home)[0].error


def test_a_url_and_headers_are_bounded_whether_or_not_they_end(pair):
    start = b"GET /healthz HTTP/1.1\r\nConnection: close\r\n"
    too_large = "The URL and headers may have at most 65,536 bytes together."
    with on_a_socket(pair[0]) as port:

        def send(request):
            connection = socket.create_connection(("127.0.0.1", port), timeout=120)
            connection.sendall(request)
            status, body = reply_on(connection)
            return status, body.get("message")

        assert send(start + b"X: " + b"x" * 65_000 + b"\r\n\r\n") == (200, None)
        assert send(start + b"X: " + b"x" * 66_000 + b"\r\n\r\n") == (431, too_large)
        assert send(start + b"X: x\r\n" * 11_000) == (431, too_large)
        assert send(b"GET /" + b"x" * 66_000) == (431, too_large)
        assert send(b"\x16\x03\x01") == (400, "The request is not valid HTTP.")
        authorization = pair[0].visitor().headers["Authorization"]
        connection = begin_event(port, authorization, with_extra(" " * MB + "0").encode())
        connection.sendall(b"}")
        assert reply_on(connection) == (200, None)


@pytest.mark.parametrize("sent", [b"", b"GET /healthz HTTP/1.1\r\nX: "])
def test_a_connection_that_brings_no_whole_request_is_closed(pair, monkeypatch, sent):
    monkeypatch.setattr(protocol, "MAX_HEAD_SECONDS", 0.05)
    with on_a_socket(pair[0]) as port, socket.create_connection(("127.0.0.1", port), 60) as idle:
        idle.sendall(sent)
        assert idle.recv(1) == b""


def test_a_flood_of_requests_or_announcements_stops_only_its_sender(network, pair):
    supplier, _ = pair
    supplier.start("[limits]\nopen_requests = 2\nopen_fetches = 2")
    supplier.calls(network.company("other"))
    buyer, other = supplier.visitor(), supplier.visitor("other")
    for make in (lambda: event("request", {"productId": [product(1)]}), lambda: announcement(1)):
        senders = [buyer] * 3 + [other]
        replies = [client.post("/3/events", json=make(), headers=EVENT) for client in senders]
        assert [reply.status_code for reply in replies] == [200, 200, 429, 200]
        assert replies[2].headers["Retry-After"] == "60"


def test_a_partner_s_stalled_uploads_keep_no_other_waiting(pair):
    supplier, _ = pair
    token, other = supplier.visitor().headers["Authorization"], supplier.visitor("other")
    with on_a_socket(supplier) as port, client_of(port, other.login) as client:
        bodies = (json.dumps(announcement(number)).encode() for number in range(50))
        stalled = [begin_event(port, token, body) for body in bodies]
        assert client.post("/3/events", json=announcement(1), headers=EVENT).status_code == 200
        assert client.get("/3/footprints").status_code == 200
        assert count(supplier.home, "inbox") == 1
        for connection in stalled:
            connection.sendall(b"}")
        assert {reply_on(connection)[0] for connection in stalled} == {200}
    assert count(supplier.home, "inbox") == 51


def test_large_bodies_are_parsed_one_at_a_time_whatever_their_version(pair, monkeypatch):
    both, met = threading.Barrier(2), []

    def parse(*_):
        with suppress(threading.BrokenBarrierError):
            met.append(both.wait(0.5))

    monkeypatch.setattr("connector.host.events.accept_event", parse)
    buyer = pair[0].visitor()

    def post(version):
        return buyer.post(f"/{version}/events", content=b" " * 2 * MB, headers=EVENT).status_code

    with ThreadPoolExecutor(2) as threads:
        assert (list(threads.map(post, (2, 3))), met) == ([200, 200], [])


def test_failed_sign_ins_lock_nobody_out_and_do_not_fill_the_audit_log(pair):
    supplier, _ = pair
    buyer = supplier.visitor()

    def sign_in(secret):
        form = {"grant_type": "client_credentials"}
        return buyer.post("/auth/token", data=form, auth=(buyer.login[0], secret)).status_code

    with ThreadPoolExecutor(8) as threads:
        assert sorted(threads.map(sign_in, ["wrong"] * 60)) == [401] * 30 + [429] * 30
    assert sign_in(buyer.login[1]) == 200
    supplier.app.state.context.audit.flush()
    assert count(supplier.home, "audit WHERE action = 'sign-in-failed'") == 31
