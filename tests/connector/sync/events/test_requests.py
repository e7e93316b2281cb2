import httpx
import pytest

from connector.admin.status import status
from connector.errors import UsageError
from connector.sync import ask, push
from connector.sync.events.answering import fulfil, reject
from connector.sync.own.sharing import share, unshare
from connector.sync.partners import change_partner
from connector.sync.product_ids import read_product_ids
from mapping.pact.criteria import Criteria
from tests.network import document, event, numbered, product
from tests.samples import v2_document

HOLD = '[requests]\nhold = "14d"'


@pytest.fixture
def pair(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.calls(buyer)
    buyer.calls(supplier)
    supplier.publish(document(1), document(2))
    share(supplier.home, "buyer", products=[product(1)])
    return supplier, buyer


def request(buyer, number, **more):
    ask(buyer.home, "supplier", [Criteria(product_ids=(product(number),), **more)], "Please.")
    push(buyer.home)


def answers(network):
    return [e for e in network.events_to("buyer") if "requestEventId" in e["data"]]


def state(buyer):
    (ours,) = status(buyer.home).requests
    return ours["state"]


@pytest.mark.parametrize(("version", "family"), [(2, "pathfinder"), (3, "pact")])
def test_a_request_is_fulfilled_from_what_is_shared_in_its_own_version(
    network, pair, version, family
):
    supplier, buyer = pair
    change_partner(buyer.home, "supplier", version=version)
    request(buyer, 1)
    assert state(buyer) == "waiting"
    push(supplier.home)
    (answer,) = answers(network)
    assert answer["type"].split(".")[2] == family
    assert (state(buyer), buyer.received()[numbered(1)].version) == ("fulfilled", version)


def test_a_rejection_reads_the_same_for_an_unshared_product_and_an_unknown_one(network, pair):
    supplier, buyer = pair
    request(buyer, 2), request(buyer, 99)
    push(supplier.home)
    unshared, unknown = (answer["data"]["error"] for answer in answers(network))
    assert unshared == unknown
    assert [r["state"] for r in status(buyer.home).requests] == ["rejected", "rejected"]


def test_every_criterion_narrows_the_answer(network, pair):
    supplier, buyer = pair
    request(buyer, 1, geographies=("NZ",))
    push(supplier.home)
    assert state(buyer) == "rejected"


def test_a_held_request_is_fulfilled_once_a_match_is_imported_and_shared(network, pair):
    supplier, buyer = pair
    supplier.start(HOLD)
    request(buyer, 3)
    supplier.start().publish(document(3))
    push(supplier.home)
    assert (state(buyer), len(status(supplier.home).inbox)) == ("waiting", 1)
    share(supplier.home, "buyer", products=[product(3)])
    push(supplier.home), push(supplier.home)
    assert (state(buyer), len(answers(network)), status(supplier.home).inbox) == (
        "fulfilled",
        1,
        [],
    )


def test_a_held_request_is_fulfilled_by_an_import_under_an_earlier_share(network, pair):
    supplier, buyer = pair
    share(supplier.start(HOLD).home, "buyer", everything=True)
    request(buyer, 3)
    supplier.publish(document(3))
    push(supplier.home)
    assert state(buyer) == "fulfilled"


def test_a_held_request_is_rejected_when_its_time_runs_out(network, pair):
    supplier, buyer = pair
    supplier.start(HOLD)
    request(buyer, 3)
    for days, expected in ((13, "waiting"), (1, "rejected")):
        network.clock.advance(days=days)
        push(supplier.home)
        assert state(buyer) == expected


def test_fulfilling_by_hand_shares_the_footprint_and_answers_once(network, pair):
    supplier, buyer = pair
    supplier.start(HOLD)
    request(buyer, 3)
    with pytest.raises(UsageError, match="Nothing that is shared"):
        fulfil(supplier.home, "1")
    fulfil(supplier.home, "1", [numbered(2)])
    with pytest.raises(UsageError, match="fulfilled already"):
        reject(supplier.home, "1")
    push(supplier.home)
    assert list(buyer.received()) == [numbered(2)]
    assert "not asked for" in status(buyer.home).event_warnings[0].warning


def test_rejecting_by_hand_gives_the_asker_the_reason(pair):
    supplier, buyer = pair
    supplier.start(HOLD)
    request(buyer, 3)
    reject(supplier.home, "1", "Not before spring.")
    push(supplier.home)
    assert status(buyer.home).requests[0]["reason"] == "NotFound: Not before spring."


def test_an_answer_that_waits_loses_what_is_unshared_meanwhile(network, pair):
    supplier, buyer = pair
    request(buyer, 1)
    unshare(supplier.home, "buyer", everything=True)
    push(supplier.home)
    assert (state(buyer), buyer.received()) == ("rejected", {})


def test_a_request_and_its_answer_survive_downtime_and_restarts(network, pair):
    supplier, buyer = pair
    network.down.update({"supplier", "buyer"})
    request(buyer, 1)
    network.down.remove("supplier")
    network.clock.advance(seconds=5)
    push(buyer.start().home), push(supplier.start().home)
    assert state(buyer) == "waiting"
    network.down.clear()
    network.clock.advance(seconds=5)
    push(supplier.start().home)
    assert state(buyer) == "fulfilled"


def test_an_answer_may_come_before_the_request_is_acknowledged(network, pair):
    supplier, buyer = pair

    def eager(call):
        reply = network._portal.call(network._through_asgi, supplier.app, call)
        if call.url.path == "/3/events":
            push(supplier.home)
        return reply

    network.hosts["supplier.test"] = eager
    request(buyer, 1)
    assert state(buyer) == "fulfilled"


def test_a_request_that_is_refused_at_once_counts_as_rejected(network, pair):
    supplier, buyer = pair
    change_partner(supplier.home, "buyer", url="")
    request(buyer, 1)
    assert state(buyer) == "rejected"
    assert "No URL is registered" in status(buyer.home).requests[0]["reason"]


@pytest.mark.parametrize(
    ("version", "data"),
    [
        (3, {}),
        (3, {"comment": "Everything, please"}),
        (3, {"productName": "Resin"}),
        (3, {"productId": [], "status": ["Active"], "colour": "red"}),
        (2, {"pf": {}}),
        (2, {"pf": {"productNameCompany": "Resin"}}),
    ],
)
def test_criteria_that_are_not_understood_never_mean_everything(network, pair, version, data):
    supplier, _ = pair
    reply = supplier.visitor().post(f"/{version}/events", json=event("request", data, version))
    push(supplier.home)
    assert reply.status_code == 200
    assert [list(answer["data"]) for answer in answers(network)] == [["requestEventId", "error"]]


def test_the_null_product_is_rejected_and_never_held(network, pair):
    supplier, _ = pair
    supplier.start(HOLD).visitor().post(
        "/3/events", json=event("request", {"productId": ["urn:pact:null"]})
    )
    push(supplier.home)
    assert "error" in answers(network)[0]["data"]


def test_the_answer_goes_to_the_registered_url_and_not_to_the_source(network, pair):
    supplier, _ = pair
    network.hosts["elsewhere.test"] = lambda _: httpx.Response(200)
    supplier.visitor().post("/3/events", json=event("request", {"productId": [product(1)]}))
    push(supplier.home)
    assert len(answers(network)) == 1
    assert "elsewhere.test" not in {call.url.host for call in network.requests}


def test_too_many_matches_are_rejected_rather_than_cut_short(network, pair):
    supplier, _ = pair
    share(supplier.start("[limits]\nanswer_footprints = 1").home, "buyer", everything=True)
    supplier.visitor().post("/3/events", json=event("request", {"status": ["active"]}))
    push(supplier.home)
    assert "Narrow the request" in answers(network)[0]["data"]["error"]["message"]


def test_an_answer_counts_only_from_the_partner_that_was_asked(network, pair):
    _, buyer = pair
    request(buyer, 1)
    data = {"requestEventId": status(buyer.home).requests[0]["event_id"], "pfs": [document(1)]}
    buyer.visitor("stranger").post("/3/events", json=event("fulfilled", data))
    assert (state(buyer), buyer.received()) == ("waiting", {})
    assert "no effect" in status(buyer.home).event_warnings[0].warning


def test_an_unusable_footprint_in_an_answer_goes_to_quarantine(pair):
    _, buyer = pair
    request(buyer, 1)
    sent = [document(1), document(2, companyName=None)]
    data = {"requestEventId": status(buyer.home).requests[0]["event_id"], "pfs": sent}
    buyer.visitor("supplier").post("/3/events", json=event("fulfilled", data))
    assert list(buyer.received()) == [numbered(1)]
    assert [held["id"] for held in status(buyer.home).quarantine] == [numbered(2)]


@pytest.mark.parametrize(
    "content",
    [
        b"urn:gtin:1\nurn:gtin:2\nURN:GTIN:1\n",
        'Product ID\r\n"urn:gtin:1";\r\n\r\n urn:gtin:2 \r\n'.encode("utf-16"),
        b"\xef\xbb\xbf# wanted\rurn:gtin:1\rurn:gtin:2",
        b'Name;Product ID;Note\nResin;urn:gtin:1;checked\n"Paint; white";urn:gtin:2\0;\n',
    ],
)
def test_a_file_of_product_ids_is_read_as_editors_and_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "ids").write_bytes(content)
    assert read_product_ids(tmp_path / "ids") == ["urn:gtin:1", "urn:gtin:2"]


def test_a_comma_parts_a_csv_files_columns_and_is_part_of_a_urn_elsewhere(tmp_path):
    (tmp_path / "ids.csv").write_text('urn:a:1,checked\n"urn:a:2,5",checked\n')
    (tmp_path / "ids.txt").write_text("urn:a:2,5\n")
    assert read_product_ids(tmp_path / "ids.csv") == ["urn:a:1", "urn:a:2,5"]
    assert read_product_ids(tmp_path / "ids.txt") == ["urn:a:2,5"]


@pytest.mark.parametrize("line", ["urn:gtin:2,urn:gtin:3", "urn:gtin:2 urn:gtin:3"])
def test_a_line_that_is_not_one_urn_is_named(tmp_path, line):
    (tmp_path / "ids").write_text(f"urn:gtin:1\n{line}\n")
    with pytest.raises(UsageError, match="line 2"):
        read_product_ids(tmp_path / "ids")


@pytest.mark.parametrize("shared", [True, False])
def test_a_match_that_only_the_other_version_has_is_named_only_if_it_is_shared(pair, shared):
    supplier, buyer = pair
    litres = {"declaredUnit": "liter", "productMassPerDeclaredUnit": None}
    supplier.publish(document(3, v2_document, pcf=litres))
    share(supplier.start(HOLD).home, "buyer", products=[product(3 if shared else 1)])
    request(buyer, 3)
    with pytest.raises(UsageError, match="came in v3" if shared else "Nothing that is shared"):
        fulfil(supplier.home, "1")
    supplier.network.clock.advance(days=14)
    push(supplier.home)
    reason = status(buyer.home).requests[0]["reason"]
    assert (numbered(3) in reason, "/2/footprints" in reason) == (shared, shared)


def test_a_quoted_cell_beside_a_product_id_may_hold_a_line_break(tmp_path):
    path = tmp_path / "ids.csv"
    path.write_bytes(b'urn:a:1,"2"" pipe\r\nurgent"\r\nurn:a:2,3" pipe\r\nurn:a:3,4" pipe\r\n')
    assert read_product_ids(path) == ["urn:a:1", "urn:a:2", "urn:a:3"]
    path.write_text('urn:a:1,"x\ny"\n#N/A\n')
    with pytest.raises(UsageError, match="line 3"):
        read_product_ids(path)


@pytest.mark.parametrize("failure", ["#N/A", "#NV", "#REF!", "#NAME?", "#DIV/0!"])
def test_a_failed_formula_among_product_ids_is_no_comment(tmp_path, failure):
    (tmp_path / "ids.csv").write_text(f"#wanted\nurn:a:1\n# Really!\n{failure},5\n")
    with pytest.raises(UsageError, match="line 4"):
        read_product_ids(tmp_path / "ids.csv")
