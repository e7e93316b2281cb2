import json

import pytest

from connector.admin.status import status
from connector.host.bodies import read_body
from connector.sync.partners import revoke_credentials
from tests.network import document, event, numbered, product


@pytest.fixture
def sender(network, host):
    host.calls(network.company("buyer"))
    return host.visitor()


def stored(host):
    with host.home.store.reading() as db:
        return db.inbox.latest(100), [job.kind for job in db.outbox.unfinished()][1:]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "media_type", ["application/cloudevents+json; charset=UTF-8", "application/json"]
)
def test_all_four_types_are_stored_and_answered_with_no_body(host, sender, version, media_type):
    criteria = {2: {"pf": {"productIds": [product(1)]}}, 3: {"productId": [product(1)]}}[version]
    for kind, data in {
        "published": {"pfIds": [numbered(7)]},
        "request": criteria,
        "fulfilled": {"requestEventId": "r/1", "pfs": [document(7)]},
        "rejected": {"requestEventId": "r/1", "error": {"code": "NotFound", "message": "No."}},
    }.items():
        body = json.dumps(event(kind, data, version, id=f"{kind}/12"))
        reply = sender.post(
            f"/{version}/events", content=body, headers={"Content-Type": media_type}
        )
        assert (reply.status_code, reply.content) == (200, b"")
    events, jobs = stored(host)
    assert (len(events), jobs) == (4, ["fetch", "answer"])


def test_a_repeat_has_no_second_effect_even_with_a_new_time(host, sender):
    request = event("request", {"productId": [product(1)]})
    for time in ("2026-06-01T12:00:00Z", "2026-06-01T12:05:00Z"):
        assert sender.post("/3/events", json=request | {"time": time}).status_code == 200
    assert stored(host)[1] == ["answer"]


def test_a_reused_id_with_other_content_takes_effect_and_is_reported(host, sender):
    for number in (1, 2):
        sender.post("/3/events", json=event("request", {"productId": [product(number)]}, id="1"))
    assert stored(host)[1] == ["answer", "answer"]
    assert "used before" in status(host.home).event_warnings[0].warning


def test_two_partners_may_use_the_same_event_id(host, sender):
    published = event("published", {"pfIds": [numbered(7)]})
    for client in (sender, host.visitor("other")):
        client.post("/3/events", json=published)
    assert {entry.partner for entry in stored(host)[0]} == {"buyer", "other"}


def test_a_malformed_event_is_refused_and_nothing_is_stored(host, sender):
    good = event("published", {"pfIds": [numbered(7)]})
    for body, code in (
        ([good], "BadRequest"),
        (good | {"data": {"pfIds": ["urn:gtin:4712345060507"]}}, "BadRequest"),
        (good | {"data": {"pfIds": []}}, "BadRequest"),
        (good | {"data": None}, "BadRequest"),
        (good | {"id": 7}, "BadRequest"),
        (good | {"specversion": "0.3"}, "BadRequest"),
        (event("published", good["data"], 2), "NotImplemented"),
        (event("request", {"productId": [7]}), "BadRequest"),
        (event("request", {"validOn": "soon"}), "BadRequest"),
        (event("fulfilled", {"requestEventId": "1", "pfs": {}}), "BadRequest"),
        (event("rejected", {"requestEventId": "1"}), "BadRequest"),
    ):
        reply = sender.post("/3/events", json=body)
        assert (reply.status_code, reply.json()["code"]) == (400, code)
    for content, media_type in ((b"{", "application/json"), (json.dumps(good), "text/plain")):
        reply = sender.post("/3/events", content=content, headers={"Content-Type": media_type})
        assert reply.status_code == 400
    assert stored(host) == ([], [])


def test_a_request_from_a_partner_with_no_url_is_refused_saying_so(buyer):
    reply = buyer.post("/3/events", json=event("request", {"productId": [product(1)]}))
    assert reply.status_code == 400 and "No URL is registered" in reply.json()["message"]


def test_an_event_whose_sender_is_revoked_while_it_arrives_is_refused(host, sender, monkeypatch):
    async def read_and_revoke(*arguments):
        body = await read_body(*arguments)
        revoke_credentials(host.home, "buyer")
        return body

    monkeypatch.setattr("connector.host.events.read_body", read_and_revoke)
    reply = sender.post("/3/events", json=event("published", {"pfIds": [numbered(7)]}))
    assert reply.status_code == 401
    assert stored(host) == ([], [])
