"""A supplier's files: corrections, repeats, and figures that look wrong."""

import json
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from connector.admin.status import status
from connector.sync import export, pull
from connector.sync.emissions import calculate_emissions
from connector.sync.own.sharing import share
from connector.sync.received.files import receive
from connector.sync.received.review import accept, flagged, reject
from mapping.emissions import Period
from tests.command_line import run
from tests.network import document, numbered, product
from tests.table_files import save

HEADER = "Product,Part no.,PCF (kg CO2e),Unit,Year,Country"


@pytest.fixture
def buyer(network):
    buyer = network.company("buyer", '[mapping.defaults]\ndeclaredunit = "kilogram"\n')
    buyer.knows("acme")
    return buyer


def send(buyer, *rows, header=HEADER, **options):
    path = save(buyer.network.folder / "sent.csv", "\n".join([header, *rows, ""]))
    return receive(buyer.home, "acme", [path], **options)


def send_document(buyer, figure, **changes):
    names = ("pcfExcludingBiogenicUptake", "pcfIncludingBiogenicUptake", "fossilGhgEmissions")
    made = document(changes.pop("number", 1), pcf=dict.fromkeys(names, figure), **changes)
    return receive(buyer.home, "acme", [save(buyer.network.folder / "sent.json", json.dumps(made))])


def counting(buyer):
    export(buyer.home, "cdm", path := buyer.network.folder / "out.json", partner="all", active=True)
    rows = json.loads(path.read_text(), parse_float=Decimal)["ProductFootprint"]
    return sorted(float(row["pcfexcludingbiogenic"]) for row in rows)


def waiting(buyer):
    with buyer.home.store.reading() as db:
        return flagged(buyer.home, db)


def test_a_correction_wins_and_the_first_file_again_changes_nothing(buyer):
    send(buyer, "Resin,R1,2,kg,2025,DE")
    (change,) = send(buyer, "Resin (new name),R1,2.1,kg,2025,Germany").headline_changes
    assert (change.before, change.after) == (2, Decimal("2.1"))
    assert +send(buyer, "Resin,R1,2,kg,2025,DE").counts == {"unchanged": 1}
    assert counting(buyer) == [2.1]
    send(buyer, "Resin,R1,2.0,kg,2025,DE")
    assert counting(buyer) == [2]


def test_the_same_holds_for_a_document_with_its_own_id(buyer):
    for figure in ("50", "52", "50"):
        send_document(buyer, figure)
    assert counting(buyer) == [2.6]


def test_another_period_place_or_part_is_another_footprint(buyer):
    rows = (
        "Screw,R1,1,kg,2025,DE",
        "Screw,R1,2,kg,2024,DE",
        "Screw,R1,3,kg,2025,PL",
        "Screw,R2,4,kg,2025,DE",
    )
    assert +send(buyer, *rows).counts == {"new": 4}
    assert counting(buyer) == [1, 2, 3, 4]


def test_two_rows_for_one_thing_are_both_refused_until_a_correction_comes(buyer):
    assert +send(buyer, "A,R1,1,kg,2025,DE", "B,R1,2,kg,2025,DE").counts == {"refused": 2}
    assert len(status(buyer.home).quarantine) == 2
    send(buyer, "A,R1,1,kg,2025,DE")
    assert (status(buyer.home).quarantine, counting(buyer)) == ([], [1])


def test_our_defaults_fill_no_gap_and_what_pact_needs_is_a_warning(buyer):
    report = send(buyer, "A,R1,1,,2025,DE", "B,R2,2,kg,2025,DE")
    assert +report.counts == {"refused": 1, "new": 1}
    (entry,) = buyer.received().values()
    assert (entry.footprint.company_name, entry.footprint.amount) == ("acme", 1)
    (needs,) = (it.message for it in report.findings if it.code == "pact-would-need")
    assert "Fossil emissions" in needs


@pytest.mark.parametrize(
    ("header", "question"),
    [("PCF,Unit", "kilograms or tonnes"), ("PCF (kg CO2e),Unit,Quantity", "for all 25")],
)
def test_a_header_that_leaves_a_doubt_is_asked_about(buyer, header, question):
    cells = ",".join(["A", "2025", "50", "kg", "25"][: 3 + header.count(",")])
    report = send(buyer, cells, header=f"Product,Year,{header}")
    assert any(question in it.message for it in report.findings if it.code == "unit-in-doubt")
    assert buyer.received() == {}


def test_a_header_that_states_tonnes_and_a_basis_is_read_so(buyer):
    send(buyer, "A;2025;1,84;Tonnen", header="Produkt;Jahr;PCF (t CO2e/t);Einheit")
    assert counting(buyer) == [1.84]


def test_a_dry_run_stores_nothing_and_a_real_one_keeps_the_file(buyer):
    assert send(buyer, "A,R1,1,kg,2025,DE", dry_run=True).counts["new"] == 1
    assert buyer.received() == {}
    send(buyer, "A,R1,1,kg,2025,DE")
    with buyer.home.store.reading() as db:
        assert list(db.received.files(db.partners.named("acme").id)) == [
            ("sent.csv", f"{HEADER}\nA,R1,1,kg,2025,DE\n".encode())
        ]


def test_another_company_than_before_gets_a_warning(buyer):
    send(buyer, "A,R1,1,kg,2025,DE,Acme GmbH", header=f"{HEADER},Company")
    report = send(buyer, "B,R2,1,kg,2025,DE,Other AG", header=f"{HEADER},Company")
    (warning,) = (it.message for it in report.findings if it.code == "other-company")
    assert '"Other AG"' in warning and '"Acme GmbH"' in warning


def test_what_is_received_is_never_served(buyer):
    send_document(buyer, "50")
    visitor = buyer.visitor("customer")
    share(buyer.home, "customer", everything=True)
    assert visitor.get("/3/footprints").json() == {"data": []}


def test_the_report_for_the_supplier_says_nothing_of_our_settings(buyer, tmp_path):
    path = save(
        tmp_path / "in.csv", f"{HEADER},Colour\nA,R1,1,sack,2025,DE,red\nB,R2,1,kg,2025,DE,\n"
    )
    outcome = run(
        "--home", buyer.home.path, "receive", "acme", path, "--report", tmp_path / "r.xlsx"
    )
    text = str(list(openpyxl.load_workbook(tmp_path / "r.xlsx").active.values))
    assert (outcome.code, '"sack" is not a known unit' in text) == (1, True)
    assert [word for word in ("[mapping", "pact_", "toml", str(tmp_path)) if word in text] == []


@pytest.mark.parametrize(
    ("figure", "cause"),
    [
        ("55", None),
        ("56", "more than 10%"),
        ("50000", "1,000 times"),
        ("1000", "its amount, 20"),
        ("0", "is 0"),
    ],
)
def test_each_flag_gives_its_likely_cause(buyer, figure, cause):
    send_document(buyer, "50")
    send_document(buyer, figure)
    reasons = [each.reasons[0] for each in waiting(buyer)]
    assert [cause in reason for reason in reasons] == [True] * bool(cause)


def test_a_total_below_its_parts_is_flagged(buyer):
    made = document(1, pcf={"fossilGhgEmissions": "500"})
    receive(buyer.home, "acme", [save(buyer.network.folder / "a.json", json.dumps(made))])
    assert "contradicts its parts" in waiting(buyer)[0].reasons[0]


def test_a_held_figure_from_a_host_waits_while_the_one_before_serves(network, tmp_path):
    supplier, buyer = network.company("acme"), network.company("buyer", "[review]\nhold = true\n")
    buyer.calls(supplier)
    share(supplier.home, "buyer", everything=True)
    ledger = save(
        tmp_path / "buy.csv", f"Product ID,Quantity,Unit,Date\n{product(1)},10,kg,2026-03-02\n"
    )

    def total():
        year = Period(date(2026, 1, 1), date(2027, 1, 1))
        return calculate_emissions(buyer.home, [ledger], year).total().emissions

    for figure in ("50", "100"):
        names = ("pcfExcludingBiogenicUptake", "pcfIncludingBiogenicUptake", "fossilGhgEmissions")
        supplier.publish(document(1, pcf=dict.fromkeys(names, figure)))
        pull(buyer.home)
    (held,) = waiting(buyer)
    assert (held.held, counting(buyer), total()) == (True, [2.5], 25)
    accept(buyer.home, held.id)
    assert (waiting(buyer), counting(buyer), total()) == ([], [5], 50)
    with buyer.home.store.reading() as db:
        assert [it.subject for it in db.audit.entries(actions=["accepted"])] == [held.id]


def test_a_rejected_state_gives_way_to_the_one_before_until_it_is_corrected(buyer):
    send_document(buyer, "50")
    send_document(buyer, "5000")
    reject(buyer.home, numbered(1), "Too high.")
    assert (counting(buyer), len(buyer.received())) == ([2.5], 1)
    send_document(buyer, "52")
    assert (counting(buyer), waiting(buyer)) == ([2.6], [])
