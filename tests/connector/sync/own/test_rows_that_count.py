"""Deleted, pending and rival rows on their way to being published, and suppliers' gaps."""

import json
from datetime import date

import pytest

from connector.sync import import_files
from connector.sync.emissions import calculate_emissions
from mapping.emissions import Period
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from tests.command_line import run
from tests.connector.sync.own.test_importing import KEY, ROW
from tests.mapping.files.tables.test_counting import grid
from tests.network import numbered, product
from tests.samples import v2_document
from tests.table_files import csv_text, save, save_workbook

YEAR = Period(date(2026, 1, 1), date(2027, 1, 1))
OURS = MappingSettings(
    company_name="Buyer",
    company_ids=("urn:lei:buyer",),
    domain="buyer.example",
    defaults={"declaredunit": "kilogram"},
)
THEIRS = ROW | {"company": "Acme"}


@pytest.fixture
def us(network):
    return network.company("resins")


def table(path, *rows):
    return save(path, csv_text(grid(rows)))


def imported(us, tmp_path, *rows):
    us.network.clock.advance(minutes=1)
    return import_files(us.home, [table(tmp_path / "ProductFootprint.csv", *rows)])


def published(us):
    return [(each.status, each.pcf_excluding_biogenic) for each in us.own()]


@pytest.mark.parametrize("history", [[], [ROW | {"versionnumber": 1}]])
def test_a_deleted_row_withdraws_its_footprint(us, tmp_path, history):
    imported(us, tmp_path, ROW)
    report = imported(us, tmp_path, *history, {"Id": numbered(1), "IsDelete": True})
    assert (+report.counts, published(us)) == ({"deprecated": 1}, [("Deprecated", 2.5)])
    assert "no-footprints" not in {finding.code for finding in report.findings}


@pytest.mark.parametrize(
    "mark", [{"IsDelete": True}, {"Active": "No"}, {"deleted_at": "2026-01-05"}]
)
def test_a_row_that_was_deleted_before_any_import_is_never_published(us, tmp_path, mark):
    imported(us, tmp_path, ROW | mark)
    assert published(us) == []


def test_a_pending_change_is_not_published_and_withdraws_nothing(us, tmp_path):
    imported(us, tmp_path, ROW)
    report = imported(us, tmp_path, ROW | {"pcfexcludingbiogenic": 9, "Approval status": "Pending"})
    assert published(us) == [("Active", 2.5)]
    assert "awaits-approval" in {finding.code for finding in report.findings}


@pytest.mark.parametrize(
    ("name", "row"), [("Account", {"name": "acme"}), ("ProductSustainability", {"name": "Resin"})]
)
def test_a_footprint_whose_company_or_product_awaits_approval_is_refused(tmp_path, name, row):
    table(tmp_path / "ProductFootprint.csv", THEIRS)
    table(tmp_path / f"{name}.csv", row | {"msdyn_approvalstatus": 700610000})
    (record,) = read_inputs([tmp_path], MappingSettings())
    assert [f.code for f in record.findings if f.severity == "error"] == ["looks-up-pending"]


def test_a_flat_row_can_say_that_its_product_awaits_approval(tmp_path):
    path = table(tmp_path / "a.csv", THEIRS | {"product.approvalstatus": "Pending"})
    (record,) = read_inputs([path], MappingSettings())
    assert [f.code for f in record.findings if f.severity == "error"] == ["looks-up-pending"]


@pytest.mark.parametrize("known_by", [{}, {KEY: None}, {KEY: None, "name": None}])
@pytest.mark.parametrize("layout", ["one sheet", "two sheets", "two files"])
def test_of_two_rows_that_disagree_neither_is_taken(us, tmp_path, layout, known_by):
    new = ROW | known_by | {"company": us.home.settings.company.name}
    old = new | {"pcfexcludingbiogenic": 9.9}
    if layout == "two files":
        paths = [table(tmp_path / "old.csv", old), table(tmp_path / "new.csv", new)]
    else:
        sheets = {"Old": [old, new]} if layout == "one sheet" else {"Old": [old], "New": [new]}
        paths = [save_workbook(tmp_path / "a.xlsx", {n: grid(rows) for n, rows in sheets.items()})]
    assert (+import_files(us.home, paths).counts, published(us)) == ({"refused": 2}, [])
    found = run("validate", *paths, "--json").json["findings"]
    assert len({each["source"] for each in found if each["severity"] == "error"}) == 2
    converted = run("convert", *paths, "--to", "pact2")
    assert converted.code == 1
    assert "pCfExcludingBiogenic" not in converted.out


def bought(tmp_path, *more, footprints=(), **cells):
    row = {"Product ID": product(1), "Quantity": 1000, "Unit": "kg", "Date": "2026-06-15"}
    inputs = [table(tmp_path / "buy.csv", row | cells), *more]
    inventory = calculate_emissions(None, inputs, YEAR, footprints=footprints, mapping=OURS)
    (line,) = inventory.lines
    return line.emissions


@pytest.mark.parametrize(
    ("gap", "expected"),
    [({}, 2500), ({"declaredunit": None}, None), ({"company": None}, None)],
)
@pytest.mark.parametrize("route", ["option", "named row", "received row"])
def test_our_settings_fill_no_gap_of_a_supplier(tmp_path, route, gap, expected):
    mark = (
        {"origincorrelationid": f"pact-received:{numbered(1)}"} if route == "received row" else {}
    )
    path = table(tmp_path / "ProductFootprint.csv", THEIRS | gap | mark)
    if route == "option":
        assert bought(tmp_path, footprints=[path]) == expected
    else:
        assert bought(tmp_path, path, **({} if mark else {"Footprint ID": numbered(1)})) == expected


def test_our_defaults_serve_a_row_that_names_our_company(tmp_path):
    path = table(tmp_path / "ProductFootprint.csv", ROW | {"company": "Buyer", "declaredunit": ""})
    assert bought(tmp_path, path, **{"Footprint ID": numbered(1)}) == 2500


def test_a_received_row_is_converted_without_our_defaults(tmp_path):
    row = THEIRS | {"declaredunit": None, "origincorrelationid": f"pact-received:{numbered(1)}"}
    (record,) = read_inputs([table(tmp_path / "a.csv", row)], OURS)
    assert [f.field for f in record.findings if f.severity == "error"] == ["declaredunit"]


@pytest.mark.parametrize(("company", "warned"), [("Acme", True), ("Buyer", False)])
def test_converting_another_companys_row_with_our_defaults_warns(tmp_path, company, warned):
    path = table(tmp_path / "a.csv", ROW | {"company": company, "declaredunit": None})
    (record,) = read_inputs([path], OURS)
    assert ("our-defaults" in {finding.code for finding in record.findings}) == warned


def test_another_companys_footprint_never_gets_our_ids_by_default(tmp_path):
    document = v2_document()
    del document["companyIds"]
    settings = OURS.model_copy(update={"defaults": {"companyIds": ["urn:lei:buyer"]}})
    (record,) = read_inputs([save(tmp_path / "a.json", json.dumps(document))], settings)
    assert [f.field for f in record.findings if f.severity == "error"] == ["companyIds"]


@pytest.mark.parametrize("with_map", [True, False])
def test_an_export_to_excel_is_read_by_the_users_settings_first(tmp_path, with_map):
    headers = {
        "msdyn_name": "Name",
        "msdyn_transactiondate": "Transaction date",
        "msdyn_goodsquantity": "Goods Quantity",
        "msdyn_goodsunit": "Goods unit",
        "msdyn_valuechainpartnerid": "Value chain partner",
    }
    sheets = {
        "Purchased good and service": [
            list(headers.values()),
            ["Resin", "2026-03-01", 3, "metricton", "Acme"],
        ]
    }
    if with_map:
        pairs = "&".join(f"{name}={text.replace(' ', '%20')}" for name, text in headers.items())
        sheets["hiddenSheet"] = [[f"msdyn_purchasedgoodandservice:AAAA==:{pairs}"]]

    def hide(book):
        for sheet in book.worksheets[1:]:
            sheet.sheet_state = "veryHidden"

    path = save_workbook(tmp_path / "purchases.xlsx", sheets, hide)
    acme = {name: cell for name, cell in THEIRS.items() if name != "name"}
    rival = acme | {KEY: numbered(2), "company": "Other", "pcfexcludingbiogenic": 9}
    offers = [table(tmp_path / "suppliers.csv", acme, rival)]
    mapping = MappingSettings(columns={"Name": "sustainabilityproductitem"})
    inventory = calculate_emissions(None, [path], YEAR, footprints=offers, mapping=mapping)
    assert [(line.supplier, line.emissions) for line in inventory.lines] == [("Acme", 7500)]
