"""A wrong clock may spoil a timestamp. It never drops a change, or holds one back."""

import pytest

from connector.admin.status import status
from connector.sync import pull, push
from connector.sync.events.asking import ask
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.connector.sync.received.test_superseding import receiver_of, resin, send, store
from tests.network import document, numbered, product

YEAR = 365


@pytest.fixture
def pair(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.calls(buyer), buyer.calls(supplier)
    share(supplier.home, "buyer", everything=True)
    return supplier, buyer


@pytest.mark.parametrize("days", [1, YEAR, -YEAR])
def test_a_partners_change_is_taken_after_a_run_with_a_wrong_clock(network, days):
    buyer = network.company("buyer")
    network.clock.advance(days=days)
    send(buyer, resin(1), resin(2))
    network.clock.advance(days=-days)
    report = send(buyer, resin(1, per_kg=3), resin(2, status="Deprecated"))
    assert +report.counts == {"changed": 1, "deprecated": 1}


def test_a_slow_run_does_not_overwrite_a_later_one_whatever_their_clocks_say(network):
    buyer = network.company("buyer")
    slow = receiver_of(buyer)
    network.clock.advance(days=-1)
    send(buyer, resin(1, per_kg=3))
    store(buyer, slow, resin(1))
    assert buyer.received()[numbered(1)].footprint.pcf_excluding_biogenic == 60


def test_an_announcement_is_fetched_though_the_last_pull_seems_to_be_later(network, pair):
    supplier, buyer = pair
    supplier.publish(document(1))
    network.clock.advance(days=1)
    pull(buyer.home)
    network.clock.advance(days=-1)
    supplier.publish(document(1, status="Deprecated"))
    push(supplier.home), push(buyer.home)
    assert buyer.received()[numbered(1)].footprint.status == "Deprecated"


@pytest.mark.parametrize("trouble", ["queued", "postponed", "leased"])
def test_an_event_leaves_though_a_clock_that_was_ahead_set_its_times(network, pair, trouble):
    supplier, _ = pair
    network.clock.advance(days=1)
    supplier.publish(document(1))
    if trouble == "postponed":
        network.down.add("buyer")
        assert push(supplier.home)[0].waiting == 1
        network.down.clear()
    elif trouble == "leased":
        with supplier.home.store.writing() as db:
            now = network.clock()
            assert db.outbox.claim(db.partners.named("buyer").id, now, due_by=now)
    network.clock.advance(days=-1)
    assert push(supplier.home)[0].sent == 1


def test_an_event_that_a_clock_ahead_gave_up_is_tried_again(network, pair):
    supplier, _ = pair
    supplier.publish(document(1))
    network.down.add("buyer")
    push(supplier.home)
    network.clock.advance(days=YEAR)
    assert push(supplier.home)[0].failed == 1
    network.down.clear()
    network.clock.advance(days=-YEAR)
    [delivery] = push(supplier.home)
    assert (delivery.sent, delivery.failed) == (1, 0)


def test_an_event_queued_by_a_clock_behind_still_gets_its_72_hours(network, pair):
    supplier, _ = pair
    network.clock.advance(days=-YEAR)
    supplier.publish(document(1))
    network.clock.advance(days=YEAR)
    network.down.add("buyer")
    for hours, failed in ((0, 0), (70, 0), (2, 1)):
        network.clock.advance(hours=hours)
        assert push(supplier.home)[0].failed == failed


def test_a_request_taken_by_a_clock_ahead_is_held_no_longer_than_any_other(network, pair):
    supplier, buyer = pair
    supplier.start('[requests]\nhold = "14d"')
    network.clock.advance(days=YEAR)
    ask(buyer.home, "supplier", [Criteria(product_ids=(product(9),))])
    push(buyer.home)
    network.clock.advance(days=-YEAR)
    push(supplier.home)
    assert len(status(supplier.home).inbox) == 1
    network.clock.now += supplier.home.settings.requests.hold
    push(supplier.home)
    assert status(buyer.home).requests[0]["state"] == "rejected"
