import json
from datetime import timedelta
from decimal import Decimal

import httpx
import pytest

from connector.admin.status import status
from connector.store.outbox import LEASE
from connector.sync import pull, push
from connector.sync.events.delivery import backoff
from connector.sync.own.sharing import share, unshare
from connector.sync.partners import change_partner, revoke_credentials
from tests.network import document, event, numbered, product
from tests.samples import v2_document


@pytest.fixture
def pair(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.calls(buyer)
    buyer.calls(supplier)
    return supplier, buyer


def announced(network, name="buyer"):
    return [sent["data"]["pfIds"] for sent in network.events_to(name)]


def test_a_shared_footprint_reaches_the_buyer_with_no_pull(network, pair):
    supplier, buyer = pair
    supplier.publish(document(1), document(2))
    share(supplier.home, "buyer", products=[product(2)])
    (delivery,) = push(supplier.home)
    assert (delivery.sent, announced(network)) == (1, [[numbered(2)]])
    push(buyer.home)
    assert list(buyer.received()) == [numbered(2)]


def test_a_successor_and_its_deprecated_predecessor_go_in_one_event(network, pair):
    supplier, buyer = pair
    share(supplier.home, "buyer", everything=True)
    supplier.publish(document(1))
    push(supplier.home), push(buyer.home)
    network.clock.advance(hours=1)
    lower = {"pcfExcludingBiogenicUptake": "45", "pcfIncludingBiogenicUptake": "45"}
    supplier.publish(document(1, pcf=lower))
    push(supplier.home)
    (delivery,) = push(buyer.home)
    successor = supplier.own()[1].id
    assert announced(network)[-1] == [numbered(1), successor]
    assert {key: e.footprint.status for key, e in buyer.received().items()} == {
        numbered(1): "Deprecated",
        successor: "Active",
    }
    (change,) = delivery.fetched.headline_changes
    assert (change.before, change.after, change.percent) == (Decimal("2.5"), Decimal("2.25"), -10)
    assert "-10.0%" in status(buyer.home).changes[0]["detail"]


def test_an_unchanged_import_or_a_repeated_share_announces_nothing(network, pair):
    supplier, _ = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home)
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True, products=[product(1)])
    assert push(supplier.home)[0].sent == 0


def test_events_are_batched(network, pair):
    supplier, _ = pair
    supplier.publish(*map(document, range(501)))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home)
    assert list(map(len, announced(network))) == [500, 1]


@pytest.mark.parametrize(("version", "expected"), [(2, "pathfinder"), (3, "pact"), ("", "pact")])
def test_events_go_in_the_partners_version(network, pair, version, expected):
    supplier, _ = pair
    change_partner(supplier.home, "buyer", version=version)
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home)
    assert [event["type"].split(".")[2] for event in network.events_to("buyer")] == [expected]


def test_a_footprint_that_only_v2_can_express_is_announced_and_fetched_in_v2(network, pair):
    supplier, buyer = pair
    no_mass = {"declaredUnit": "liter", "productMassPerDeclaredUnit": None}
    supplier.publish(document(1, v2_document, pcf=no_mass))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home), push(buyer.home)
    assert "pathfinder" in network.events_to("buyer")[0]["type"]
    assert buyer.received()[numbered(1)].version == 2


def test_a_customer_with_no_list_and_only_v2_events_is_told(network, pair):
    supplier, _ = pair

    def customer(request):
        if request.url.path == "/auth/token":
            return httpx.Response(200, json={"access_token": "t"})
        return httpx.Response(200 if request.url.path == "/2/events" else 404)

    network.hosts["buyer.test"] = customer
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    (delivery,) = push(supplier.home)
    assert (delivery.sent, delivery.waiting) == (1, 0)


@pytest.mark.parametrize(
    "withdraw",
    [
        lambda home: unshare(home, "buyer", everything=True),
        lambda h: revoke_credentials(h, "buyer"),
    ],
)
def test_what_is_withdrawn_while_its_event_waits_is_not_announced(network, pair, withdraw):
    supplier, _ = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    withdraw(supplier.home)
    (delivery,) = push(supplier.home)
    assert (delivery.sent, delivery.waiting, announced(network)) == (0, 0, [])


def test_a_partner_that_was_down_gets_the_event_after_both_have_restarted(network, pair):
    supplier, buyer = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    network.down.add("buyer")
    (delivery,) = push(supplier.home)
    assert (delivery.ok, delivery.waiting) == (False, 1)
    network.down.clear()
    assert push(supplier.start().home)[0].sent == 0
    network.clock.advance(seconds=5)
    assert push(supplier.home)[0].sent == 1
    push(buyer.start().home)
    assert list(buyer.received()) == [numbered(1)]


def test_a_partner_that_is_down_delays_no_other(network, pair):
    supplier, _ = pair
    supplier.calls(network.company("another"))
    supplier.publish(document(1))
    for name in ("another", "buyer"):
        share(supplier.home, name, everything=True)
    network.down.add("another")
    assert [(d.partner, d.sent) for d in push(supplier.home)] == [("another", 0), ("buyer", 1)]


def test_delivery_gives_up_after_72_hours_and_can_be_retried_by_hand(network, pair):
    supplier, _ = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    network.down.add("buyer")
    for hours, failed in ((0, 0), (70, 0), (2, 1)):
        network.clock.advance(hours=hours)
        assert push(supplier.home)[0].failed == failed
    assert status(supplier.home).outbox[0]["state"] == "failed"
    network.down.clear()
    network.clock.advance(hours=5)
    assert push(supplier.home)[0].sent == 0
    assert push(supplier.home, retry_failed=True)[0].sent == 1


def test_waits_double_up_to_an_hour():
    for attempts, seconds in ((1, 2), (2, 4), (6, 64), (12, 3600), (500, 3600)):
        assert 0.75 <= backoff(attempts) / timedelta(seconds=seconds) <= 1.25


def test_a_retry_sends_the_same_event_and_honours_retry_after(network, pair):
    supplier, _ = pair
    replies = iter([httpx.Response(429, headers={"Retry-After": "600"}), httpx.Response(200)])
    network.hosts["buyer.test"] = lambda request: (
        next(replies)
        if request.url.path == "/3/events"
        else httpx.Response(200, json={"access_token": "t", "data": []})
    )
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    for seconds, sent in ((0, 0), (599, 0), (1, 1)):
        network.clock.advance(seconds=seconds)
        assert push(supplier.home)[0].sent == sent
    first, second = map(json.dumps, network.events_to("buyer"))
    assert first == second


def test_a_dead_process_keeps_its_job_only_until_the_lease_runs_out(network, pair):
    supplier, _ = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    with supplier.home.store.writing() as db:
        assert db.outbox.claim(
            db.partners.named("buyer").id, network.clock(), due_by=network.clock()
        )
    assert push(supplier.home)[0].sent == 0
    assert timedelta(seconds=30) >= LEASE
    network.clock.now += LEASE
    assert push(supplier.home)[0].sent == 1


def test_a_partner_that_gets_a_url_later_hears_of_what_it_may_see(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.knows("buyer")
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    supplier.calls(buyer)
    push(supplier.home)
    assert announced(network) == [[numbered(1)]]


def test_an_announced_id_that_cannot_be_fetched_holds_up_nothing(network, pair):
    supplier, buyer = pair
    supplier.publish(document(1), document(2))
    share(supplier.home, "buyer", products=[product(1), product(2)])
    push(supplier.home)
    unshare(supplier.home, "buyer", products=[product(1)])
    (delivery,) = push(buyer.home)
    assert (delivery.ok, delivery.waiting, list(buyer.received())) == (True, 0, [numbered(2)])


def behind_gateway(network, company, intercept):
    """`intercept` may answer in place of the company's host."""
    network.hosts["inner.test"] = company

    def gateway(request):
        if reply := intercept(request):
            return reply
        request.url = request.url.copy_with(host="inner.test")
        return network.handle_request(request)

    network.hosts[f"{company.name}.test"] = gateway


@pytest.mark.parametrize("reply", [{"status_code": 500}, {"status_code": 200, "text": "<html>"}])
def test_an_announced_footprint_that_fails_holds_up_no_other(network, pair, reply):
    supplier, buyer = pair
    supplier.publish(document(1), document(2), document(3))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home)
    behind_gateway(
        network, supplier, lambda r: r.url.path.endswith(numbered(2)) and httpx.Response(**reply)
    )
    (delivery,) = push(buyer.home)
    assert (list(buyer.received()), delivery.waiting) == ([numbered(1), numbered(3)], 1)
    network.hosts["supplier.test"] = supplier
    push(buyer.home, early=True)
    assert len(buyer.received()) == 3


def test_a_pushed_footprint_is_marked_when_withdrawn_and_unmarked_when_it_is_back(network, pair):
    supplier, buyer = pair
    supplier.publish(document(1))
    for _ in range(2):
        network.clock.advance(minutes=1)
        share(supplier.home, "buyer", everything=True)
        push(supplier.home), push(buyer.home)
        assert buyer.received()[numbered(1)].listed is True
        unshare(supplier.home, "buyer", everything=True)
        pull(buyer.home)
        assert buyer.received()[numbered(1)].listed is False


def test_a_gateway_that_forbids_v3_gets_its_events_in_v2(network, pair):
    supplier, buyer = pair
    behind_gateway(network, buyer, lambda r: r.url.path.startswith("/3") and httpx.Response(403))
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    push(supplier.home), push(buyer.home)
    assert list(buyer.received()) == [numbered(1)]


def test_a_partner_that_is_let_back_in_is_told_what_it_missed(network, pair):
    supplier, buyer = pair
    share(supplier.home, "buyer", everything=True)
    revoke_credentials(supplier.home, "buyer")
    supplier.publish(document(1))
    push(supplier.home)
    assert announced(network) == []
    for _ in ("let back in", "merely rotated"):
        buyer.calls(supplier)
        push(supplier.home)
        assert announced(network) == [[numbered(1)]]


def test_an_announced_id_is_fetched_in_the_letter_case_that_it_came_in(network, pair):
    supplier, buyer = pair
    key = "ABCDEF00-0000-4000-8000-000000000000"
    supplier.publish(document(1, id=key))
    share(supplier.home, "buyer", everything=True)
    behind_gateway(network, supplier, lambda r: key.lower() in r.url.path and httpx.Response(404))
    buyer.visitor("supplier").post("/3/events", json=event("published", {"pfIds": [key]}))
    push(buyer.home)
    assert list(buyer.received()) == [key.lower()]
