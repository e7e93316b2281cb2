"""Files for a customer with no API, and bare codes in place of URNs."""

import json

import openpyxl
import pytest

from connector.errors import UsageError
from connector.sync import export, import_files
from connector.sync.own.sharing import share
from connector.sync.partners import revoke_credentials
from mapping.identifiers import company_urn, product_urn
from tests.command_line import run
from tests.connector.sync.own.rows import outcomes, row, write_rows
from tests.connector.sync.parts.forms import FIGURE, form_rows
from tests.network import document, numbered
from tests.table_files import save


@pytest.fixture
def us(network):
    us = network.company("us")
    name = "<script>alert(1)</script> & co"
    us.publish(document(1, productNameCompany=name), document(2, productNameCompany="Secret"))
    us.knows("harbour"), us.knows("rival")
    share(us.home, "harbour", products=["p-1"])
    share(us.home, "rival", everything=True)
    return us


def test_an_export_for_a_partner_is_what_the_host_shows_it_and_is_audited(us, tmp_path):
    export(us.home, "pact3", tmp_path / "a.json", viewer="harbour")
    with us.home.store.reading() as db:
        assert [it.partner for it in db.audit.fetches(db.own.get(numbered(1)).seq)] == ["harbour"]
        assert db.audit.fetches(db.own.get(numbered(2)).seq) == []
    shown = us.visitor("harbour").get("/3/footprints").json()
    assert json.loads((tmp_path / "a.json").read_bytes()) == shown
    revoke_credentials(us.home, "harbour")
    with pytest.raises(UsageError, match="revoked"):
        export(us.home, "pact3", tmp_path / "a.json", viewer="harbour")


def test_a_data_sheet_has_both_figures_and_nothing_internal(us, tmp_path):
    export(us.home, "datasheet", tmp_path / "a.html", viewer="harbour")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert (
        "2.5 kg CO₂e</strong>for 1 kilogram" in page
        and "50 kg CO₂e</strong>for 20 kilogram" in page
    )
    assert "2025-01-01 to 2025-12-31" in page and "&lt;script&gt;" in page
    assert [
        word for word in ("<script", "Secret", "rival", "harbour", str(tmp_path)) if word in page
    ] == []


def test_a_workbook_names_the_product_unit_and_company_and_reads_back(us, tmp_path):
    assert export(us.home, "cdm", tmp_path / "a.xlsx", products=["P-2"]).count == 1
    _, cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["ProductFootprint"].values
    assert cells[-3:] == ("Secret", "kg", "Example Resins GmbH")
    assert outcomes(import_files(us.home, [tmp_path / "a.xlsx"])) == {"unchanged": 1}


def test_a_code_that_two_products_end_in_is_not_shared_on_a_guess(us):
    us.publish(document(3, productIds=["urn:pact:resins.example:buyer-id:P-1"]))
    with pytest.raises(UsageError, match="Several product ids"):
        share(us.home, "harbour", products=["P-1"])


@pytest.mark.parametrize(
    ("code", "domain", "urn"),
    [
        ("4012345000016", None, "urn:gtin:4012345000016"),
        ("4012345000017", None, "urn:pact:product:customcode:vendor-assigned:4012345000017"),
        ("PP T20 grün", "a.example", "urn:pact:a.example:supplier-id:PP%20T20%20gr%C3%BCn"),
    ],
)
def test_a_bare_code_becomes_a_urn(code, domain, urn):
    assert product_urn(code, domain) == urn


def test_init_takes_a_vat_number_or_an_lei(tmp_path):
    assert company_urn("5493001KJTIIGC8Y1R12") == "urn:lei:5493001KJTIIGC8Y1R12"
    assert run("--home", tmp_path, "init", "--name", "A", "--id", "DE123456789").code == 0
    rows = write_rows(tmp_path / "rows.csv", row(pact_productids="R 1"))
    (made,) = run("--home", tmp_path, "convert", rows, "--to", "pact3").json["data"]
    assert made["companyIds"] == ["urn:pact:company:customcode:vendor-assigned:DE123456789"]


def test_a_column_of_part_numbers_that_was_passed_over_before_republishes_nothing(us, tmp_path):
    import_files(us.home, [write_rows(tmp_path / "rows.csv", row(products=[7]))])
    with_numbers = write_rows(tmp_path / "rows.csv", row(products=[7], **{"Part no.": "R7"}))
    assert outcomes(import_files(us.home, [with_numbers])) == {"unchanged": 1}


def test_the_form_is_filled_in_as_far_as_a_sheet_goes(tmp_path):
    sheet = save(
        tmp_path / "mine.csv", "Product,Part no.,PCF (t CO2e),Unit,Year\nResin,007,1.5,t,2025\n"
    )
    assert run("--home", tmp_path, "template", "--from", sheet, "-o", tmp_path / "f.xlsx").code == 0
    (cells,) = form_rows(tmp_path / "f.xlsx")
    assert (cells["Your part number"], cells[FIGURE], cells["Unit *"]) == ("007", 1500, "t")
    assert cells["Reference period end *"].isoformat()[:10] == "2026-01-01"
