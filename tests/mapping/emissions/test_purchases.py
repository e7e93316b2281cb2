from datetime import date
from decimal import Decimal as D

import pytest

from mapping import jsontext
from mapping.cdm import CdmWriter
from mapping.cdm.extras import received_key
from mapping.emissions import Offer, Period, calculate
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.cdm_rows import as_tables, found, uuid
from tests.samples import PRODUCT_ID, V2_ID, V3_ID, v2_document, v3_document

YEARS = Period(date(2025, 1, 1), date(2030, 1, 1))
DAY = date(2026, 6, 1)


def footprint_of(document):
    return read_pact(jsontext.dumps(document), "", MappingSettings()).footprint


def offer(document, partner="resins", listed=True):
    return Offer.of(footprint_of(document), partner, listed)


def plain(*offers, **changes):
    row = {"productid": PRODUCT_ID, "quantity": D(3), "unit": "tonnes", "date": DAY} | changes
    return calculate(as_tables({"Purchases": [row]}), YEARS, offers)


def in_cdm(*offers, related=None, **cells):
    row = {"goodsquantity": D(40), "goodsunit": "kg", "transactiondate": DAY} | cells
    return calculate(as_tables({"PurchasedGoodAndService": [row]} | (related or {})), YEARS, offers)


def used(inventory):
    (line,) = inventory.lines
    return line.footprint_id, line.emissions


@pytest.mark.parametrize(("document", "id"), [(v2_document(), V2_ID), (v3_document(), V3_ID)])
def test_a_20_kg_drum_gives_the_same_per_kilogram_in_both_versions(document, id):
    inventory = plain(offer(document), productid=PRODUCT_ID.upper())
    assert (used(inventory), inventory.findings) == ((id, 7500), [])
    assert (inventory.lines[0].category, inventory.rows[0]["GreenhouseGasEmissionsScopeId"]) == (
        1,
        3,
    )


def test_a_figure_for_three_units_is_never_rounded_on_the_way():
    pcf = {
        "declaredUnitAmount": "3",
        "pcfExcludingBiogenicUptake": "100",
        "pcfIncludingBiogenicUptake": "1",
    }
    assert used(plain(offer(v3_document(pcf=pcf)))) == (V3_ID, 100_000)


def test_a_return_counts_against_the_total():
    assert used(plain(offer(v2_document()), quantity=D(-1))) == (V2_ID, -2500)


@pytest.mark.parametrize(
    ("day", "id"),
    [
        (date(2025, 12, 31), None),
        (date(2026, 1, 1), V2_ID),
        (date(2026, 12, 31), V2_ID),
        (date(2027, 1, 1), V3_ID),
        (date(2029, 1, 1), None),
    ],
)
def test_the_footprint_is_the_one_valid_on_the_day(day, id):
    turn = "2027-01-01T00:00:00Z"
    offers = (
        offer(v2_document(validityPeriodEnd=turn)),
        offer(v3_document(validityPeriodStart=turn)),
    )
    assert used(plain(*offers, date=day))[0] == id


@pytest.mark.parametrize(
    ("documents", "changes", "code"),
    [
        ([], {}, "emissions-no-footprint"),
        ([v2_document(status="Deprecated")], {}, "emissions-no-footprint"),
        ([v2_document()], {"unit": "L"}, "emissions-units"),
    ],
)
def test_an_uncovered_purchase_is_an_error_and_wants_a_footprint_if_one_could_help(
    documents, changes, code
):
    inventory = plain(*map(offer, documents), **changes)
    assert [finding.code for finding in inventory.findings] == [code]
    wanted = [] if code == "emissions-units" else [PRODUCT_ID]
    assert (inventory.rows, inventory.uncovered) == ([], wanted)


def test_two_that_fit_equally_are_reported_and_neither_is_used():
    inventory = plain(offer(v2_document()), offer(v3_document(), "trader"))
    assert (used(inventory), found(inventory)) == ((None, None), [("emissions-tie", "productid")])
    assert V2_ID in inventory.findings[0].message
    assert V3_ID in inventory.findings[0].message


def test_the_supplier_a_successor_or_the_listing_breaks_a_tie():
    old = offer(v2_document())
    assert used(plain(old, offer(v3_document(), "trader"), supplier="Trader"))[0] == V3_ID
    assert used(plain(old, offer(v3_document(precedingPfIds=[V2_ID]))))[0] == V3_ID
    assert used(plain(old, offer(v3_document(), listed=False)))[0] == V2_ID


def test_one_partner_cannot_displace_anothers_footprint_by_naming_it():
    rival = offer(v3_document(precedingPfIds=[V2_ID]), "rival")
    assert found(plain(offer(v2_document()), rival)) == [("emissions-tie", "productid")]


def test_another_suppliers_or_an_unlisted_footprint_is_used_with_a_warning():
    inventory = plain(offer(v2_document(), listed=False), supplier="Other")
    assert [code for code, _ in found(inventory)] == ["emissions-assumed", "emissions-unlisted"]


def test_a_gtin_is_a_product_id_and_another_bare_code_is_a_part_number():
    bottled = offer(v2_document(productIds=["urn:gtin:4012345000016"]))
    assert used(plain(bottled, productid="4012345000016"))[0] == V2_ID
    assert found(plain(bottled, productid="ER-20")) == [("emissions-no-footprint", "productid")]


@pytest.mark.parametrize("reference", [V3_ID, received_key("resins", V3_ID)])
def test_a_cdm_row_may_name_its_footprint(reference):
    inventory = in_cdm(
        offer(v2_document()), offer(v3_document()), productfootprintreporting=reference
    )
    assert (used(inventory), inventory.findings) == ((V3_ID, 100), [])


def test_a_named_footprint_that_is_deprecated_gives_way_to_the_same_partners_active_one():
    offers = (
        offer(v2_document(status="Deprecated")),
        offer(v3_document()),
        offer(v3_document(id=uuid(1)), "rival"),
    )
    inventory = in_cdm(*offers, productfootprintreporting=V2_ID)
    assert used(inventory) == (V3_ID, 100)
    assert found(inventory) == [("emissions-assumed", "productfootprintreporting")]


def test_a_cdm_row_may_name_its_product():
    products = [
        {"sustainabilityproductId": uuid(1), "name": "Resin", "productalternateid": PRODUCT_ID}
    ]
    cells = {"related": {"ProductSustainability": products}, "sustainabilityproductitem": uuid(1)}
    assert used(in_cdm(offer(v3_document()), **cells)) == (V3_ID, 100)
    assert in_cdm(**cells).uncovered == [PRODUCT_ID]


def test_a_product_with_only_a_name_is_matched_by_it_with_a_warning():
    inventory = in_cdm(offer(v3_document()), sustainabilityproductitem="epoxy resin er-20")
    assert used(inventory) == (V3_ID, 100)
    assert found(inventory) == [("emissions-assumed", "sustainabilityproductitem")]


def test_received_rows_in_the_input_serve_unless_the_store_knows_better():
    rows = CdmWriter(MappingSettings()).write(footprint_of(v3_document()), partner="resins").rows
    cells = {"related": rows, "sustainabilityproductitem": PRODUCT_ID}
    assert used(in_cdm(**cells)) == (V3_ID, 100)
    assert used(in_cdm(offer(v3_document(status="Deprecated")), **cells)) == (None, None)


def test_an_unmarked_row_serves_only_the_purchase_that_names_it():
    rows = CdmWriter(MappingSettings()).write(footprint_of(v3_document())).rows
    assert used(in_cdm(related=rows, productfootprintreporting=V3_ID)) == (V3_ID, 100)
    assert used(in_cdm(related=rows, sustainabilityproductitem=PRODUCT_ID)) == (None, None)


def test_a_row_that_leads_nowhere_is_an_error():
    assert found(in_cdm()) == [("emissions-bad-row", "sustainabilityproductitem")]
    unknown = in_cdm(productfootprintreporting=uuid(3))
    assert found(unknown) == [("emissions-no-footprint", "productfootprintreporting")]


def test_the_end_product_that_a_purchase_went_into_is_never_its_factor():
    ours = v3_document(id=uuid(5), pcf={"pcfExcludingBiogenicUptake": "900"})
    rows = CdmWriter(MappingSettings()).write(footprint_of(ours)).rows
    cells = {"related": rows, "productfootprint": uuid(5)}
    bought = in_cdm(offer(v2_document()), sustainabilityproductitem=PRODUCT_ID, **cells)
    assert (used(bought), bought.findings) == ((V2_ID, 100), [])
    assert found(in_cdm(**cells)) == [("emissions-bad-row", "sustainabilityproductitem")]


def test_a_value_chain_partner_names_the_supplier():
    offers = (offer(v2_document()), offer(v3_document(), "trader"))
    inventory = in_cdm(*offers, sustainabilityproductitem=PRODUCT_ID, valuechainpartnerid="Trader")
    assert used(inventory) == (V3_ID, 100)


def test_the_last_of_a_chain_wins_though_the_link_between_is_deprecated():
    first = offer(v3_document(id=uuid(1)))
    second = offer(v3_document(id=uuid(2), precedingPfIds=[uuid(1)], status="Deprecated"))
    third = offer(v3_document(id=uuid(3), precedingPfIds=[uuid(2)]))
    assert used(plain(first, second, third)) == (uuid(3), 7500)


@pytest.mark.parametrize("order", [1, -1])
def test_a_footprint_that_one_file_deprecates_is_not_taken_from_an_older_file(order):
    files = [offer(v2_document(), None), offer(v2_document(version=1, status="Deprecated"), None)]
    assert found(plain(*files[::order])) == [("emissions-no-footprint", "productid")]


@pytest.mark.parametrize("code", ["4012345678901", "04012345678901"])
@pytest.mark.parametrize("theirs", ["4012345678901", "04012345678901"])
def test_a_gtin_is_the_same_with_leading_zeros(code, theirs):
    padded = offer(v2_document(productIds=[f"urn:gtin:{theirs}"]))
    assert used(plain(padded, productid=code)) == (V2_ID, 7500)


def test_a_named_footprint_of_another_product_is_used_with_a_warning():
    cells = {"sustainabilityproductitem": "urn:sku:hardener", "productfootprintreporting": V2_ID}
    inventory = in_cdm(offer(v2_document()), **cells)
    assert used(inventory) == (V2_ID, 100)
    assert found(inventory) == [("emissions-assumed", "productfootprintreporting")]


def test_our_own_key_for_a_product_finds_a_footprint_but_is_never_requested():
    products = [{"sustainabilityproductId": uuid(1), "name": "Bolt"}]
    cells = {"related": {"ProductSustainability": products}, "sustainabilityproductitem": uuid(1)}
    gap = in_cdm(**cells)
    assert gap.uncovered == []
    assert "needs the product's part number" in gap.findings[0].message
    keyed = offer(v2_document(productIds=[f"urn:uuid:{uuid(1)}"]))
    assert used(in_cdm(keyed, **cells)) == (V2_ID, 100)


@pytest.mark.parametrize(("status", "emissions"), [("Active", 7500), ("Deprecated", None)])
def test_a_partner_that_sends_anothers_footprint_id_does_not_take_its_purchases(status, emissions):
    rival = v2_document(companyName="Rival", pcf={"pCfExcludingBiogenic": "0.1"})
    offers = offer(v2_document(status=status)), offer(rival, "rival")
    assert used(plain(*offers, footprintid=V2_ID, supplier="resins"))[1] == emissions
