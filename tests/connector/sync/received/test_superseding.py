"""Deprecation is final, and a footprint whose successor has arrived is superseded everywhere."""

import json
from datetime import date
from itertools import permutations

import pytest

from connector.client.listing import listed
from connector.store.catalogue import Search
from connector.sync import export
from connector.sync.emissions import calculate_emissions
from connector.sync.received.receiving import Receiver
from connector.sync.reports import Report
from mapping.emissions import Period
from mapping.reading import read_inputs
from tests.command_line import run
from tests.network import document, numbered, product
from tests.samples import v2_document

A, B, C = map(numbered, (1, 2, 3))


@pytest.fixture
def buyer(network):
    return network.company("buyer")


def resin(number, *preceding, per_kg=2, **changes):
    """One product throughout. The sample's declared amount is 20 kg."""
    pcf = {"pcfExcludingBiogenicUptake": str(per_kg * 20)}
    links = {"precedingPfIds": list(preceding)} if preceding else {}
    made = {"created": f"2026-03-{number:02}T00:00:00Z"}
    return document(number, productIds=[product(1)], pcf=pcf, **made | links | changes)


def receiver_of(company, partner="acme"):
    return Receiver(company.home, company.knows(partner), Report(partner))


def store(company, receiver, *documents, version=3):
    arrivals = [receiver.read(listed(json.dumps(each).encode()), version) for each in documents]
    with company.home.store.writing() as db:
        receiver.store(db, arrivals)
    return receiver.report


def send(company, *documents, partner="acme", version=3):
    return store(company, receiver_of(company, partner), *documents, version=version)


def printed(company, *command):
    return json.loads(run("--home", company.home.path, *command, "--json").out)


def active(company, partner="acme"):
    with company.home.store.reading() as db:
        summaries = list(db.received.summaries(db.partners.named(partner).id))
    return [summary.id for summary in summaries if summary.status == "Active"]


def exported(company, to):
    path = company.network.folder / f"{to}.json"
    export(company.home, to, path, partner="all")
    records = read_inputs([path], company.home.settings.mapping)
    return {record.footprint.id: record.footprint.status for record in records}


def bought(company, *documents, day="2026-06-15"):
    """The lines and the findings' codes for 1,000 kg, with these documents given as files."""
    folder = company.network.folder
    (folder / "buy.csv").write_text(f"Product ID,Quantity,Unit,Date\n{product(1)},1000,kg,{day}\n")
    files = [folder / f"{place}.json" for place in range(len(documents))]
    for path, each in zip(files, documents, strict=True):
        path.write_text(json.dumps(each))
    period = Period(date(2026, 1, 1), date(2030, 1, 1))
    inventory = calculate_emissions(company.home, [folder / "buy.csv"], period, footprints=files)
    codes = [f.code for f in inventory.findings if f.code.startswith(("emissions", "misread"))]
    return [line.emissions for line in inventory.lines if line.emissions is not None], codes


@pytest.mark.parametrize("step", [1, -1])
def test_a_predecessor_left_active_is_superseded_everywhere_but_in_pact(buyer, step):
    for each in [resin(1), resin(2, A, per_kg=3)][::step]:
        send(buyer, each)
    rows = printed(buyer, "list", "--from", "all")["footprints"]
    assert {row["id"]: (row["status"], row["superseded_by"]) for row in rows} == {
        A: ("Deprecated", B),
        B: ("Active", None),
    }
    shown = printed(buyer, "show", A)
    assert (shown["status"], shown["superseded_by"]) == ("Deprecated", B)
    assert [each["status"] for each in shown["history"]] == ["Deprecated", "Active"]
    assert exported(buyer, "cdm") == {A: "Deprecated", B: "Active"}
    assert exported(buyer, "pact3") == {A: "Active", B: "Active"}
    assert bought(buyer) == ([3000], [])
    with buyer.home.store.reading() as db:
        for status, key in (("Active", B), ("Deprecated", A)):
            search = Search(now=buyer.home.clock(), received=True, status=status)
            assert [each.id for each in db.catalogue.page(search, 9).summaries] == [key]


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("first_names", [(), (C,)], ids=["chain", "circle"])
def test_a_chain_or_a_circle_leaves_one_active_in_any_order(buyer, order, first_names):
    chain = [resin(1, *first_names), resin(2, A), resin(3, B)]
    codes = [f.code for place in order for f in send(buyer, chain[place]).findings]
    assert len(active(buyer)) == 1
    assert first_names or active(buyer) == [C]
    assert codes.count("links-in-a-circle") == len(first_names)
    assert bought(buyer) == ([2000], [])


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_that_name_each_other_the_newer_stands(buyer, step):
    pair = [resin(1, B), resin(2, A, per_kg=3)][::step]
    assert bought(buyer, *pair) == ([3000], [])
    for each in pair:
        send(buyer, each)
    assert active(buyer) == [B]


def test_a_footprint_that_names_itself_stays_active(buyer):
    assert bought(buyer, resin(1, A)) == ([2000], [])
    send(buyer, resin(1, A))
    assert active(buyer) == [A]


def test_a_link_counts_in_any_letter_case(buyer):
    key = "abcdef00-0000-4000-8000-000000000001"
    send(buyer, resin(1, id=key.upper()), resin(2, key.title()))
    assert active(buyer) == [B]


def test_another_partner_that_names_the_id_supersedes_nothing(buyer):
    send(buyer, resin(1))
    send(buyer, resin(2, A), partner="rival")
    assert (active(buyer), active(buyer, "rival")) == ([A], [B])


def test_a_link_that_is_added_later_counts_and_outlasts_its_removal(buyer):
    send(buyer, resin(1), resin(2))
    send(buyer, resin(2, A))
    send(buyer, resin(2), resin(1, comment="Altered"))
    assert active(buyer) == [B]


def test_a_deprecated_successor_does_not_bring_its_predecessor_back(buyer):
    send(buyer, resin(1), resin(2, A, status="Deprecated"))
    assert bought(buyer) == ([], ["emissions-no-footprint"])


def test_a_deprecated_footprint_that_comes_again_as_active_stays_deprecated(buyer):
    send(buyer, resin(1, status="Deprecated"))
    assert "reactivated" in {finding.code for finding in send(buyer, resin(1)).findings}
    assert send(buyer, resin(1, created="2026-04-01T00:00:00Z")).findings == []
    entry = buyer.received()[A]
    assert (active(buyer), entry.state, json.loads(entry.document)["status"]) == ([], 2, "Active")


def test_a_deprecation_counts_though_a_later_run_or_v3_had_it_active(buyer):
    slow = receiver_of(buyer)
    send(buyer, resin(1), resin(2))
    store(buyer, slow, resin(1, status="Deprecated"))
    send(buyer, document(2, v2_document, status="Deprecated"), version=2)
    assert active(buyer) == []


def test_a_file_deprecates_or_replaces_what_the_store_has(buyer):
    send(buyer, resin(1))
    withdrawn, restated = resin(1, status="Deprecated"), resin(2, A, per_kg=3)
    assert bought(buyer, withdrawn) == ([], ["emissions-no-footprint"])
    assert bought(buyer, withdrawn, restated) == bought(buyer, restated) == ([3000], [])


def test_a_stale_file_does_not_bring_back_what_the_store_has_a_successor_of(buyer):
    send(buyer, resin(2, A, per_kg=3))
    assert bought(buyer, resin(1)) == ([3000], [])


def test_another_companys_file_cannot_deprecate_a_footprint(buyer):
    send(buyer, resin(1))
    rival = {"companyName": "Rival", "companyIds": ["urn:rival:1"], "status": "Deprecated"}
    assert bought(buyer, resin(1, **rival), resin(2, A, **rival)) == ([2000], [])


def test_a_restated_figure_counts_for_the_days_of_the_one_it_replaces(buyer):
    later = {"validityPeriodStart": "2026-09-01T00:00:00Z"}
    later |= {"validityPeriodEnd": "2028-01-01T00:00:00Z"}
    restated = resin(2, A, per_kg=3, **later)
    assert bought(buyer, resin(1), restated) == ([3000], ["emissions-assumed"])
    assert bought(buyer, restated) == ([], ["emissions-no-footprint"])
    assert bought(buyer, resin(1), restated, day="2028-06-01")[0] == [3000]
    assert bought(buyer, resin(1), restated, resin(3, per_kg=4)) == ([4000], [])
