import csv
import getpass
import json

import httpx
import pytest

from connector.store.audit import AuditEntry
from connector.sync import ask, push
from connector.sync.own.sharing import share, unshare
from connector.sync.partners import revoke_credentials
from mapping.pact.criteria import Criteria
from tests.command_line import run
from tests.network import document, numbered, product


@pytest.fixture
def supplier(network):
    """On 1 June a buyer is set up. On 2 June it reads. On 3 June it is shut out."""
    supplier = network.company("supplier")
    supplier.publish(document(1), document(2), document(3))
    supplier.knows("buyer")
    share(supplier.home, "buyer", products=[product(1), product(2)])
    network.clock.advance(days=1)
    buyer = supplier.visitor()
    buyer.get("/3/footprints"), buyer.get(f"/2/footprints/{numbered(2)}")
    buyer.get(f"/3/footprints/{numbered(3)}")
    buyer.post("/auth/token", data={"grant_type": "client_credentials"}, auth=(buyer.login[0], "x"))
    supplier.app.state.context.audit.flush()
    network.clock.advance(days=1)
    unshare(supplier.home, "buyer", products=[product(1)])
    revoke_credentials(supplier.home, "buyer")
    return supplier


def audit(company, *options):
    return run("--home", company.home.path, "audit", *options)


def entries(company, *options):
    found = audit(company, "--json", *options).json["entries"]
    return [(entry["action"], entry["footprints"]) for entry in found]


def test_the_log_tells_the_whole_story_in_order(supplier):
    assert entries(supplier) == [
        *[("partner-added", []), ("shared", []), ("shared", []), ("credentials-issued", [])],
        *[("served", [numbered(1), numbered(2)]), ("served", [numbered(2)])],
        *[("sign-in-failed", []), ("unshared", []), ("credentials-revoked", [])],
    ]


def test_it_is_queried_by_footprint_time_action_and_partner(supplier):
    supplier.knows("other")
    assert entries(supplier, "--footprint", numbered(1)) == [("served", [numbered(1)])]
    assert entries(supplier, "--footprint", numbered(3)) == []
    assert len(entries(supplier, "--since", "2026-06-02", "--until", "2026-06-03")) == 4
    assert entries(supplier, "--action", "served", "--last", 1) == [("served", [numbered(2)])]
    assert entries(supplier, "--partner", "OTHER") == [("partner-added", [])]


def test_the_table_names_the_first_footprint_and_counts_the_rest(supplier):
    (line,) = (line for line in audit(supplier).out.splitlines() if "v3 list" in line)
    assert " ".join(line.split()) == (
        f"2026-06-02 12:00:00Z served buyer {numbered(1)} and 1 more v3 list, from 127.0.0.1"
    )


def test_csv_has_a_row_for_each_footprint_and_runs_no_formula(network, supplier, tmp_path):
    supplier.knows("other")
    with supplier.home.store.writing() as db:
        db.audit.add(AuditEntry(network.clock(), "altered", 1, '=HYPERLINK("x");=1+1\n@SUM(1)'))
    audit(supplier, "--action", "served", "--action", "altered", "-o", tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig", newline="") as file:
        table = list(csv.DictReader(file))
    assert [row["footprint"] for row in table] == [numbered(1), numbered(2), numbered(2), ""]
    assert table[0]["at"] == "2026-06-02T12:00:00Z"
    assert table[-1]["detail"] == '\'=HYPERLINK("x");=1+1\n@SUM(1)'


def test_json_lines_have_an_entry_each(supplier, tmp_path):
    audit(supplier, "--action", "unshared", "-o", tmp_path / "log.jsonl")
    assert json.loads((tmp_path / "log.jsonl").read_text()) == {
        "at": "2026-06-03T12:00:00Z",
        "action": "unshared",
        "partner": "buyer",
        "user": getpass.getuser(),
        "detail": f"product {product(1)}",
        "footprints": [],
    }


def test_a_wrong_option_is_explained_and_prints_no_data(supplier):
    for options, wanted in [
        (["--since", "yesterday"], "is not a time such as 2026-01-31"),
        (["--action", "read"], "Use served, answered"),
        (["--partner", "nobody"], "The partners are: buyer."),
        (["-o", "log.xls"], "must end in one of .csv"),
    ]:
        outcome = audit(supplier, "--json", *options)
        assert (outcome.code, outcome.out, wanted in outcome.err) == (2, "", True)


def test_an_answer_is_logged_even_if_the_partner_then_claims_to_have_failed(network, pair):
    supplier, buyer = pair
    share(supplier.home, "buyer", everything=True)
    supplier.publish(document(1))
    push(supplier.home)
    ask(buyer.home, "supplier", [Criteria(product_ids=(product(1),))])
    push(buyer.home)
    network.down.add("buyer")
    push(supplier.home)
    assert entries(supplier, "--action", "answered") == []

    network.down.clear()
    network.hosts["buyer.test"] = lambda request: (
        httpx.Response(500)
        if request.url.path.endswith("/events")
        else httpx.Response(200, json={"access_token": "t", "token_type": "Bearer"})
    )
    push(supplier.home, early=True)
    (entry,) = audit(supplier, "--json", "--action", "answered").json["entries"]
    assert entry["footprints"] == [numbered(1)]
    assert entry["detail"] == "v3 request 1, not acknowledged"
