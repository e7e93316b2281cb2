import email
import io
import re
from email.policy import default

import openpyxl
import pytest

from connector.settings.loading import load_settings
from tests.connector.console.scene import PARTS, PURCHASES, answer, buyer_by_mail

KILN = "/parts/Kiln%20%26%20Co"


@pytest.fixture
def buyer(us):
    buyer_by_mail(us)
    return us


def test_a_parts_list_is_previewed_and_then_stored(us, operator):
    page = operator.upload({"list.csv": PARTS.encode("cp1252")}, whose="parts")
    assert "2 new suppliers: Kiln & Co; Müller GmbH" in page.text
    assert "There is no parts list yet" in operator.open("/parts").text
    stored = operator.press(page, "Confirm 4 changes")
    assert "Kiln & Co 2 0 0 2 0%" in operator.open(stored.link("See the parts")).text


def test_downloading_the_e_mail_asks_for_the_open_parts_of_that_supplier_alone(buyer, operator):
    reply = operator.send(KILN, "Download the e-mail")
    assert reply.headers["content-disposition"].endswith("''Kiln%20%26%20Co.eml")
    message = email.message_from_bytes(reply.content, policy=default)
    (form,) = message.iter_attachments()
    rows = openpyxl.load_workbook(io.BytesIO(form.get_content())).worksheets[0].values
    assert (message["To"], [row[1] for row in rows][1:]) == ("sales@kiln.example", ["H-2"])
    listed = operator.open("/parts").text
    assert "Kiln & Co 2 1 1 0 50%" in listed and "Müller GmbH 2 1 0 1 50%" in listed
    assert operator.send(KILN, "Download the form").content.startswith(b"PK")


def test_a_footprint_is_linked_from_a_suggestion_or_a_list_and_unlinked(buyer, operator):
    assert "2 answered 0 waiting 0 missing" in operator.press(KILN, "Link Hardener blue 5").text
    ended = operator.press("/part?number=h-2", "End the link")
    assert "1 answered 0 waiting 1 missing" in ended.text
    choices = operator.open(ended.link("Link a footprint"))
    assert "Harz" not in choices.text
    assert "2 answered" in operator.press(choices, "Link Hardener blue 5").text


def test_a_parts_suppliers_are_drawn_on_one_scale(buyer, operator):
    page = operator.open(operator.open("/parts", q="resin").link("R-1"))
    assert re.findall(r"([\d.]+) kgCO₂e per kilogram", page.text) == ["8.92", "3"]
    assert [it["width"] for tag, it in page.tags if tag == "rect"] == ["100.0%", "33.63%"]


def test_suppliers_are_sorted_by_a_column(buyer, operator):
    page = operator.open("/parts", order="-supplier")
    assert page.text.index("Müller") < page.text.index("Kiln")
    assert page.link("Supplier") == "/parts?order=supplier"


def test_a_review_shows_both_figures_and_accepting_ends_it(buyer, operator):
    page = operator.open("/review")
    assert re.search("Before 2 kgCO₂e per kilogram .* Now 8.92 kgCO₂e per kilogram", page.text)
    assert "That is more than 10%" in page.text
    assert "No footprint waits" in operator.press(page, "Accept Resin").text


def calculate(operator, purchases=PURCHASES, **fields):
    files = [("files", ("ledger.csv", purchases.encode()))]
    period = {"first": "2026-01-01", "last": "2026-03-31"}
    return operator.press("/emissions", "Calculate", files, **period | fields)


def test_totals_follow_the_decisions_of_the_review(buyer, operator):
    # 100 kg at 8.92 or at 2, and 2,000 kg at 3.
    assert "In all scopes 6,892 kgCO₂e" in calculate(operator).text
    operator.press("/review", "Save", hold="on", change_percent="12,5")
    saved = load_settings(buyer.home.path).review
    assert (str(saved.change_percent), saved.hold) == ("12.5", True)
    assert "In all scopes 6,200 kgCO₂e" in calculate(operator).text
    told = operator.press("/review", "Reject Resin", reason="It was 2 last month.")
    assert "Send this to Kiln & Co" in told.text and "It was 2 last month." in told.text
    operator.press(told.link("See 1 rejected"), "Accept Resin")
    assert "In all scopes 6,892 kgCO₂e" in calculate(operator).text


def test_emissions_show_their_gaps_and_give_the_auditors_workbook(buyer, operator):
    page = calculate(operator)
    assert "Müller GmbH 6,000 1 of 2 Kiln & Co 892 1 of 1" in page.text
    assert "F-3 Müller GmbH 1 100" in page.text.partition("Gaps")[2]
    ready = operator.press(page, "The auditor's workbook")
    content = operator.client.get(ready.link("Save emissions-2026-01-01.xlsx")).content
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert list(book["Totals"].values)[1][:5] == ("scope", "Scope 3, category 1", 3, 2, 6892)
    assert "pact-console" not in str(list(book["Lines"].values))


def test_a_ledgers_own_headers_are_matched(buyer, operator):
    ledger = "Sachnr,Stückzahl,Gebinde,Gebucht,Von\nR-1,10,kg,2026-02-01,Müller GmbH\n"
    meant = {"Sachnr": "Part number", "Stückzahl": "Quantity", "Gebinde": "Unit"}
    result = operator.match(
        calculate(operator, ledger), meant | {"Gebucht": "Date", "Von": "Supplier"}
    )
    assert "In all scopes 30 kgCO₂e" in result.text
    operator.press(result, "Remember the matches")
    assert "In all scopes 30 kgCO₂e" in calculate(operator, ledger).text


def test_a_period_backwards_is_refused(buyer, operator):
    assert "first day and its last" in calculate(operator, last="2025-01-01").text


def test_totals_from_before_a_decision_give_no_workbook(buyer, operator):
    old = calculate(operator)
    operator.press("/review", "Reject Resin", reason="Too high.")
    stale = operator.press(old, "The auditor's workbook")
    assert "No workbook was written" in stale.text and not stale.form("The auditor's")
    fresh = operator.press(stale, "Calculate again")
    assert "In all scopes 6,200 kgCO₂e" in fresh.text
    assert re.search("Resin at 8.92 kgCO2e per kilogram was rejected.* Too high.", fresh.text)


def test_a_draft_is_a_reminder_only_from_the_next_day(network, buyer, operator):
    operator.send(KILN, "Download the form")
    assert b"Subject: Carbon" in operator.send(KILN, "Download the e-mail").content
    network.clock.advance(days=15)
    assert b"Subject: Reminder" in operator.send(KILN, "Download the e-mail").content
    assert "Kiln & Co has left 1 part open for over 14 days" in operator.open("/").text


def test_a_footprint_like_no_part_is_offered_too_and_a_flagged_one_is_marked(buyer, operator):
    sent = {"a.csv": answer(("Z-9", "Kreide", "0.1")).encode()}
    operator.press(operator.upload(sent, whose="supplier:Müller GmbH"), "Confirm")
    assert "2 answered" in operator.press("/parts/Müller GmbH", "Link Kreide", number="F-3").text
    assert operator.open("/part", number="R-1").text.count("It looks wrong") == 1


@pytest.mark.parametrize(
    ("size", "total"), [("0,21 kg", "630"), ("0,210 kg", "630"), ("1,5 kg", "4,500")]
)
def test_goods_by_the_metre_go_through_their_size(buyer, operator, size, total):
    ledger = "Part number,Supplier,Quantity,Unit,Date\nR-1,Müller GmbH,1000,m,2026-02-01\n"
    assert '"Size of one"' in calculate(operator, ledger).text
    parts = "Part number;Supplier;Unit;Size of one\nR-1;Müller GmbH;m;{}\n"
    unclear = operator.upload({"p.csv": parts.format("1,250 kg").encode()}, whose="parts")
    assert "1 Refused" in unclear.text
    operator.press(
        operator.upload({"p.csv": parts.format(size).encode()}, whose="parts"), "Confirm"
    )
    assert f"In all scopes {total} kgCO₂e" in calculate(operator, ledger).text
