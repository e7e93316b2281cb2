"""A list's ETag changes with what its caller would be sent, and with nothing else."""

import pytest

from connector.sync.own.sharing import share, unshare
from connector.sync.own.withdrawing import withdraw
from tests.network import document, numbered, product

LIST = "/3/footprints"


def asked_again(client, reply):
    return client.get(reply.url, headers={"If-None-Match": reply.headers["etag"]})


@pytest.mark.parametrize("url", [LIST, "/2/footprints", f"{LIST}?limit=2", f"{LIST}?geography=XX"])
def test_an_unchanged_page_is_not_sent_again_and_still_leads_on(buyer, url):
    first = buyer.get(url)
    again = asked_again(buyer, first)
    assert (first.status_code, again.status_code, again.content) == (200, 304, b"")
    assert (again.headers["etag"], again.links) == (first.headers["etag"], first.links)


@pytest.mark.parametrize(
    "change",
    [
        lambda host: host.publish(document(5)),
        lambda host: withdraw(host.home, numbered(1), purge=True),
        lambda host: unshare(host.home, "buyer", everything=True),
    ],
)
def test_a_change_of_footprints_or_shares_is_sent(host, buyer, change):
    first = buyer.get(LIST)
    change(host)
    again = asked_again(buyer, first)
    assert again.status_code == 200 and again.json() != first.json()


def test_a_full_last_page_changes_when_another_comes_after_it(host, buyer):
    first = buyer.get(f"{LIST}?limit=4")
    host.publish(document(5))
    assert asked_again(buyer, first).status_code == 200


def test_a_tag_tells_nothing_of_what_is_not_shared(host, buyer):
    other = host.visitor("other")
    share(host.home, "other", products=[product(1)])
    first = other.get(LIST)
    host.publish(document(5))
    withdraw(host.home, numbered(4))
    assert asked_again(other, first).status_code == 304
    assert asked_again(other, buyer.get(LIST)).json() == first.json()
    del other.headers["Authorization"]
    assert asked_again(other, first).status_code == 401


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [("gzip", "gzip"), ("br, gzip;q=0.5", "gzip"), ("gzip;q=0", None), ("identity", None)],
)
@pytest.mark.parametrize("count", [20, 100])
def test_a_large_page_is_compressed_for_a_caller_who_asks(host, buyer, accepted, encoding, count):
    host.publish(*map(document, range(5, count + 1)))
    reply = buyer.get(LIST, headers={"Accept-Encoding": accepted})
    assert reply.headers.get("content-encoding") == encoding
    assert [it["id"] for it in reply.json()["data"]] == [numbered(n + 1) for n in range(count)]


def test_a_next_link_tells_nothing_of_what_is_not_shared(host):
    other = host.visitor("other")
    share(host.home, "other", products=[product(1), product(2)])
    first = other.get(f"{LIST}?limit=1")
    host.publish(document(5))
    assert other.get(f"{LIST}?limit=1").links["next"] == first.links["next"]
