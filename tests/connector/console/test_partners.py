import json
import re
import threading

import httpx
import pytest

from connector.console.pages import tasks
from connector.sync.own.sharing import share
from connector.sync.partners import issue_credentials
from tests.connector.console.scene import ask_us, busy_company
from tests.network import document, numbered, product

BUYER = "/partners/buyer"


def seen_by(visitor):
    return [int(each["id"][-12:]) for each in visitor.get("/3/footprints").json()["data"]]


@pytest.fixture
def customer(network, us):
    """Its request 1, for our unshared footprint 1, is waiting."""
    us.publish(document(1), document(2, productNameCompany="Glue"))
    customer = network.company("customer")
    customer.calls(us), us.calls(customer)
    ask_us(customer, us, 1, "For our report.")
    return customer


def answer_to(customer):
    with customer.home.store.reading() as db:
        return db.requests.get(1)


def test_a_supplier_is_added_connected_tested_and_synced(network, us, operator):
    supplier = network.company("supplier")
    supplier.publish(document(1))
    supplier.knows("us")
    share(supplier.home, "us", everything=True)
    issued = issue_credentials(supplier.home, "us")
    page = operator.press("/partners", "Add partner", name="Kiln & Co")
    login = {"client_id": issued.client_id, "client_secret": issued.client_secret}
    page = operator.press(page, "Save the connection", url=supplier.url, **login)
    assert issued.client_secret not in page.reply.text
    page = operator.press(page, "Save the connection")  # The empty field keeps the secret.
    assert "The connection works" in operator.press(page, "Test the connection").text
    assert "From Kiln & Co 1 new." in operator.press(page, "Sync now").text
    assert list(us.received()) == [numbered(1)]
    network.down.add("supplier")
    assert "Connection refused" in operator.press(page, "Sync now").text
    assert "The connection fails" in operator.press(page, "Test the connection").text


def test_a_refused_form_comes_back_filled_in_but_for_the_secret(us, operator):
    us.knows("buyer")
    page = operator.press(BUYER, "Save the connection", url="http://a.test", client_secret="hush")
    assert "Use https://" in page.text and "hush" not in page.reply.text
    assert page.form("Save the connection")["fields"]["url"] == "http://a.test"
    assert "is a partner already" in operator.press("/partners", "Add partner", name="BUYER").text


def test_credentials_are_shown_once_and_work_until_revoked(network, us, operator):
    us.knows("buyer")
    page = operator.press(BUYER, "Issue credentials")
    login = re.search(r"Client id (\S+) Client secret (\S+)", page.text).groups()
    assert login[1] not in operator.open(str(page.reply.url)).reply.text

    def sign_in():
        grant = {"grant_type": "client_credentials"}
        reply = httpx.Client(transport=network).post(f"{us.url}/auth/token", data=grant, auth=login)
        return reply.is_success

    assert sign_in()
    operator.press(BUYER, "Revoke access")
    assert not sign_in()
    assert "Add your first partner" in operator.press(BUYER, "Remove buyer").text


def test_each_kind_of_share_decides_what_the_host_serves(us, operator):
    us.publish(*map(document, (1, 2, 3)))
    buyer, second = us.visitor("buyer"), f"/footprints/{numbered(2)}"
    assert "buyer sees 1 footprint (1 more)" in operator.press(BUYER, "Share", what=product(1)).text
    assert operator.press(second, "Share with buyer").reply.url.path == second
    assert seen_by(buyer) == [1, 2]
    operator.press(BUYER, f"Unshare {product(1)}")
    assert seen_by(buyer) == [2]
    operator.press(second, "Unshare with buyer")
    assert seen_by(buyer) == []
    operator.press(BUYER, "Share everything")
    assert seen_by(buyer) == [1, 2, 3]
    operator.press(BUYER, "Unshare everything")
    assert seen_by(buyer) == []


@pytest.mark.parametrize("what", ["", "  ", "all", "not:a urn"])
def test_an_unclear_share_shares_nothing(us, operator, what):
    us.publish(document(1))
    buyer = us.visitor("buyer")
    page = operator.press(BUYER, "Share", what=what)
    assert ("div", {"class": "notice names bad", "role": "alert"}) in page.tags
    assert seen_by(buyer) == []


def test_unsharing_warns_if_another_share_still_shows_it(us, operator):
    us.publish(document(1))
    us.knows("buyer")
    share(us.home, "buyer", products=[product(1)], footprints=[numbered(1)])
    assert "buyer still sees" in operator.press(BUYER, f"Unshare {product(1)}").text


def test_a_request_is_fulfilled_with_the_ticked_footprint_only(customer, operator):
    page = operator.open(operator.open("/requests").link(f"productId {product(1)}"))
    assert "For our report." in page.text and "Epoxy" in page.text and "Glue" not in page.text
    assert "Glue" in operator.open("/requests/1", q="glue").text
    assert "Tick at least one" in operator.press(page, "Share and send").text
    sent = operator.press(page, "Share and send", footprint=numbered(1))
    assert "The answer was sent to customer" in sent.text
    assert answer_to(customer).state == "fulfilled" and list(customer.received()) == [numbered(1)]
    assert "has been fulfilled already" in operator.press(page, "Reject the request").text


def test_a_rejection_that_cannot_be_sent_waits_and_is_sent_later(network, customer, operator):
    network.down.add("customer")
    page = operator.press("/requests/1", "Reject the request", reason="Not before May.")
    assert "The answer is stored, but the call to customer failed" in page.text
    network.down.clear()
    assert "customer: 1 sent" in operator.press("/", "Try").text
    assert "Not before May." in answer_to(customer).reason and customer.received() == {}


def test_a_delivery_that_was_given_up_can_be_tried_again(network, us, operator):
    busy_company(network, us)
    operator.press("/", "Try")
    assert "Not delivered" not in (text := operator.open("/").text) and "Retrying" in text


def test_we_can_ask_a_supplier(network, customer, operator):
    asking = {"partner": "customer", "comment": "Please."}
    assert "is empty" in operator.press("/requests", "Send the", product="urn:", **asking).text
    operator.press("/requests", "Send the", product=product(9), **asking)
    (event,) = network.events_to("customer")
    assert event["data"] == {"productId": [product(9)], "comment": "Please."}


def test_a_slow_sync_shows_a_waiting_page_and_runs_once(network, us, operator, monkeypatch):
    monkeypatch.setattr(tasks, "_PATIENCE", 0.01)
    us.calls(network.company("slow"))
    answering = threading.Event()
    network.hosts["slow.test"] = lambda _: answering.wait(30) and httpx.Response(401)
    form = operator.open("/").form("Sync now")
    first, second = (operator.client.post("/sync", data=form["fields"]) for _ in range(2))
    assert first.url == second.url and first.headers["refresh"] == "1"
    assert "Still running: Syncing" in operator.open("/").text
    answering.set()
    assert "Finished, with problems" in operator.open(str(first.url)).text


def test_shares_are_listed_by_product_name_and_link_only_to_what_is_shared(us, operator):
    us.publish(document(1), document(2, productNameCompany="Glue"), document(10))
    us.knows("buyer")
    share(us.home, "buyer", products=[product(1)], footprints=[numbered(2)])
    page = operator.open(BUYER)
    assert page.link("Glue") == f"/footprints/{numbered(2)}"
    assert "1 current footprint found" in operator.open(page.link(product(1))).text


@pytest.mark.parametrize("what", ["Glue", "not:a urn"])
def test_sharing_by_name_is_explained_in_the_consoles_words(us, operator, what):
    us.knows("buyer")
    assert (
        "find the footprint under Our footprints" in operator.press(BUYER, "Share", what=what).text
    )


def test_a_match_that_the_requests_version_cannot_express_is_shown_but_not_offered(
    network, us, operator
):
    us.publish(document(1, pcf={"declaredUnitOfMeasurement": "piece"}))
    customer = network.company("customer")
    customer.calls(us, version=2), us.calls(customer)
    ask_us(customer, us, 1)
    page = operator.open("/requests/1")
    assert "Epoxy resin" in page.text and "the request came in v2" in page.text
    (box,) = (given for _, given in page.tags if given.get("name") == "footprint")
    assert "disabled" in box


def test_a_footprint_and_a_partner_can_be_taken_back(network, us, customer, operator):
    page = f"/footprints/{numbered(1)}"
    us.publish(document(1))
    assert "is withdrawn" in operator.press(page, "Withdraw").text
    assert us.own()[0].status == "Deprecated"
    assert "its contents are deleted" in operator.press(page, "Delete for good").text
    assert numbered(1) not in [footprint.id for footprint in us.own()]
    assert (
        "What it sent was deleted" in operator.press("/partners/customer", "Delete for good").text
    )


def test_ticked_products_are_shared_and_no_others(us, operator):
    us.publish(document(1), document(2), document(3))
    buyer = us.visitor("buyer")
    page = operator.open(BUYER)
    offered = [it["value"] for _, it in page.tags if it.get("name") == "product"]
    assert offered == [product(3), product(2), product(1)]
    operator.press(page, "Let it see", product=offered[:2])
    assert sorted(seen_by(buyer)) == [2, 3]


def test_an_invitation_is_downloaded_and_taken_up(us, operator):
    us.knows("buyer"), us.knows("mirror")
    us.publish(document(1))
    operator.press(BUYER, "Share everything")
    invitation = operator.send(BUYER, "Download an invitation").content
    files = {"invitation": ("invitation.json", invitation)}
    page = operator.press("/partners/mirror", "Use the invitation", files)
    assert json.loads(invitation)["client_secret"] not in page.reply.text
    operator.press(page, "Sync now")
    assert list(us.received()) == [numbered(1)]
    wrong = operator.press(
        "/partners/mirror", "Use the invitation", {"invitation": ("a.pdf", b"x")}
    )
    assert "a.pdf is not an invitation" in wrong.text


def test_how_long_requests_wait_is_set_by_a_button(us, operator):
    operator.press("/requests", "Save", days="14")
    assert us.start().home.settings.requests.hold.days == 14


def test_a_known_product_is_picked_to_ask_for(network, us, operator):
    busy_company(network, us)
    picked = f"supplier:{product(12)}"
    assert ("option", {"value": picked}) in operator.open("/requests").tags
    page = operator.press("/requests", "Ask for its latest", picked=picked)
    assert "Request made" in page.text and product(12) in page.text
