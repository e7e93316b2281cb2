"""What some partners need: their own credentials, another event source, or smaller pages."""

import json

import httpx
import pytest

from connector.errors import UsageError
from connector.sync import pull, push
from connector.sync.own.sharing import share
from connector.sync.partners import accept_credentials, change_partner
from tests.command_line import run
from tests.network import document


def sign_in(company, secret):
    client = httpx.Client(transport=company.network, base_url=company.url)
    form = {"grant_type": "client_credentials"}
    return client.post("/auth/token", data=form, auth=("directory", secret)).status_code


def test_a_partner_signs_in_with_the_credentials_that_it_chose(network):
    us = network.company("us")
    us.knows("directory")
    options = ("directory", "--client-id", "directory", "--client-secret-stdin")
    told = run("--home", us.home.path, "partner", "credentials", *options, stdin="hunter2\n")
    assert told.code == 0
    assert "hunter2" not in told.out + told.err
    assert [sign_in(us, secret) for secret in ("hunter2", "hunter3")] == [200, 401]
    with us.home.store.reading() as db:
        [stored] = db.credentials.of_client("directory", network.clock())
    assert stored.secret_hash.startswith("$argon2id$")


def test_a_chosen_secret_cannot_be_guessed_without_end(network):
    us = network.company("us", "[limits]\nfailed_sign_ins = 2\n")
    us.knows("directory")
    accept_credentials(us.home, "directory", "directory", "hunter2")
    assert [sign_in(us, secret) for secret in ("a", "b", "hunter2")] == [401, 401, 429]
    network.clock.advance(minutes=1)
    assert sign_in(us, "hunter2") == 200


def test_two_partners_cannot_choose_one_client_id(network):
    us = network.company("us")
    us.knows("first"), us.knows("second")
    accept_credentials(us.home, "first", "pact", "one")
    with pytest.raises(UsageError, match="belongs to first"):
        accept_credentials(us.home, "second", "pact", "two")


def test_the_other_event_source_is_tried_once_and_remembered(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.calls(buyer), buyer.calls(supplier)

    def choosy(request):
        is_event = request.url.path.endswith("/events")
        if is_event and not json.loads(request.content)["source"].endswith("/events"):
            return httpx.Response(400, json={"code": "BadRequest", "message": "Bad source."})
        return network.through(buyer, request)

    network.hosts["buyer.test"] = choosy
    share(supplier.home, "buyer", everything=True)
    for number in (1, 2):
        supplier.publish(document(number))
        assert [delivery.sent for delivery in push(supplier.home)] == [1]
    handler = "https://supplier.test/3/events"
    sources = [sent["source"] for sent in network.events_to("buyer")]
    # A 400 may also mean a stale token, so the first attempt is repeated after signing in again.
    assert sources == ["https://supplier.test"] * 2 + [handler] * 2


def test_a_list_is_asked_for_in_pages_of_the_partners_size(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    buyer.calls(supplier, version=3)
    supplier.publish(*map(document, range(1, 4)))
    share(supplier.home, "buyer", everything=True)
    change_partner(buyer.home, "supplier", page_size="2")
    pull(buyer.home)
    lists = [r.url.params for r in network.requests if r.url.path == "/3/footprints"]
    assert [params["limit"] for params in lists] == ["2", "2"]
    assert len(buyer.received()) == 3
    with pytest.raises(UsageError, match="whole number"):
        change_partner(buyer.home, "supplier", page_size="0")
