import httpx
import pytest

from connector.admin.health import pull_failure
from connector.sync import pull, sync
from connector.sync.own.sharing import share
from connector.sync.partners import change_partner
from tests.network import document


@pytest.fixture
def slow(network):
    """A list of 12 in pages of 2, of which a run has time for two or three."""
    buyer = network.company("buyer", '[sync]\npartner_time = "1m"\ndestinations = ["out.json"]')
    acme, spent = network.company("acme"), [0]
    acme.publish(*map(document, range(1, 13)))
    buyer.calls(acme, page_size=2), share(acme.home, "buyer", everything=True)
    buyer.home.client_options["clock"] = lambda: spent[0]

    def slowly(request):
        spent[0] += 25 * (request.url.params.get("limit") == "2")
        return network.through(acme, request)

    network.hosts["acme.test"] = slowly
    return buyer


def failure(buyer):
    return pull_failure(buyer.knows("acme"))


def test_a_slow_list_completes_over_later_runs_and_each_writes_its_destinations(slow):
    first = sync(slow.home)
    assert "incomplete" in first.pulls[0].error and not first.ok
    assert (first.destinations[0].counts["new"], failure(slow)) == (6, None)
    assert [sync(slow.home).ok for _ in range(3)] == [False, False, True]
    received = slow.received().values()
    assert [(it.version, it.state, it.listed) for it in received] == [(3, 1, True)] * 12
    assert slow.knows("acme").bookmark is None


def test_a_link_that_has_lapsed_starts_afresh_and_counts_as_failing(network, slow):
    sync(slow.home)
    slowly, link = network.hosts["acme.test"], slow.knows("acme").bookmark["link"]
    network.hosts["acme.test"] = lambda it: httpx.Response(410) if it.url == link else slowly(it)
    assert sync(slow.home).pulls[0].counts["unchanged"] == 6
    assert "got no further" in failure(slow)


def test_pull_has_no_limit(slow):
    sync(slow.home)
    assert pull(slow.home)[0].ok and len(slow.received()) == 12


def test_a_wait_that_would_outlast_the_time_is_not_begun(network, slow):
    slow.home.client_options["sleep"] = pytest.fail
    network.hosts["acme.test"] = lambda _: httpx.Response(429, headers={"Retry-After": "90"})
    change_partner(slow.home, "acme", auth_url="https://acme.test/token")
    assert "incomplete" in sync(slow.home).pulls[0].error and failure(slow)
