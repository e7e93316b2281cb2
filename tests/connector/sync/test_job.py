import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from connector.errors import SettingsError
from connector.sync import push, sync
from connector.sync.own.sharing import share
from tests.network import document, numbered

SETTINGS = """[sync]
sources = ["in/*.json"]
destinations = ["out/received.json", { path = "out/v3.json", to = "pact3", from = "supplier" }]
"""


@pytest.fixture
def pair(network):
    supplier, buyer = network.company("supplier"), network.company("buyer", SETTINGS)
    supplier.calls(buyer)
    buyer.calls(supplier)
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    share(buyer.home, "supplier", everything=True)
    (buyer.home.path / "in").mkdir()
    (buyer.home.path / "in" / "ours.json").write_text(json.dumps(document(2)))
    return supplier, buyer


def written(buyer, name):
    return json.loads((buyer.home.path / "out" / name).read_text())


def test_sync_imports_pushes_pulls_and_writes(network, pair):
    _, buyer = pair
    result = sync(buyer.home)
    assert result.ok
    assert [event["data"]["pfIds"] for event in network.events_to("supplier")] == [[numbered(2)]]
    assert [row["pact_id"] for row in written(buyer, "received.json")["ProductFootprint"]] == [
        numbered(1)
    ]
    assert written(buyer, "v3.json") == {"data": [document(1)]}


def test_what_was_announced_shows_in_the_pulls_table_and_is_not_fetched_twice(network, pair):
    supplier, buyer = pair
    push(supplier.home)
    network.clock.advance(seconds=1)
    result = sync(buyer.home)
    assert (result.pulls[0].counts["new"], result.deliveries[0].waiting) == (1, 0)
    assert not any(numbered(1) in call.url.path for call in network.requests)


def test_a_missing_source_is_reported_and_the_rest_is_done(pair):
    _, buyer = pair
    (buyer.home.path / "in" / "ours.json").unlink()
    result = sync(buyer.home)
    assert not result.ok and "no file matches" in result.sources[0].error
    assert len(written(buyer, "v3.json")["data"]) == 1


def test_a_destination_that_cannot_be_written_is_reported_and_the_rest_is_done(pair):
    _, buyer = pair
    (buyer.home.path / "out" / "v3.json").mkdir(parents=True)
    assert [report.ok for report in sync(buyer.home).destinations] == [True, False]


def test_runs_that_overlap_store_and_announce_each_thing_once(network, pair):
    _, buyer = pair
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda _: sync(buyer.home), range(4)))
    assert all(result.ok for result in results)
    assert sum(report.counts["new"] for r in results for report in r.sources + r.pulls) == 2
    assert (len(buyer.own()), buyer.received()[numbered(1)].state) == (1, 1)
    assert len(network.events_to("supplier")) == 1


@pytest.mark.parametrize(
    ("source", "destination"),
    [("a.xlsx", "./a.xlsx"), ("in", "in/b.json"), ("in/*.json", "in/b.json"), ("in/a.csv", "in")],
)
def test_a_destination_among_the_sources_is_refused(network, source, destination):
    buyer = network.company(
        "buyer", f'[sync]\nsources = "{source}"\ndestinations = "{destination}"'
    )
    with pytest.raises(SettingsError, match="overlaps"):
        sync(buyer.home)
