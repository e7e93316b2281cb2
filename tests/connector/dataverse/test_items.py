"""A footprint's "Product or item" may be an item SKU."""

from decimal import Decimal

import pytest

from mapping.cdm.extras import received_key
from tests.connector.dataverse.company import FOOTPRINT, ITEM, PRODUCT, counts, messages
from tests.samples import V2_ID, v2_document

KEY, GTIN = received_key("acme", V2_ID), "4012345678901"


def test_an_item_has_its_own_name_gtin_and_weight_and_its_products_ids_and_cpc_code(us):
    app = us.app
    key = us.enter("Paint", declaredunit=app.add("Unit", name="piece"), unitaryproductamount=1)
    shared = {"sustainabilityproduct": us.product_of(key), "weightunit": app.add("Unit", name="g")}
    app.add(
        ITEM, name="Paint, 10 l", globaltradeitemnumber="4099999999994", weight=12_000, **shared
    )
    can = app.add(ITEM, name="Paint, 1 l", globaltradeitemnumber=GTIN, weight=1250, **shared)
    app.edit(FOOTPRINT, key, sustainabilityproductitem=can)
    assert counts(us.read()) == {"new": 1}
    (it,) = us.own()
    assert (it.product_name, it.product_category_cpc) == ("Paint, 1 l", "41211")
    assert (it.product_ids, it.product_mass) == (
        (f"urn:gtin:{GTIN}", "urn:sku:aint"),
        Decimal("1.25"),
    )


def test_an_item_of_a_suppliers_product_is_not_published_as_ours(us):
    us.receive("acme", v2_document())
    us.write()
    item = us.app.add(ITEM, name="Drum", sustainabilityproduct=us.product_of(KEY))
    us.enter(sustainabilityproductitem=item)
    report = us.read()
    assert counts(report) == {"refused": 1} and messages(report, "dataverse-suppliers-row")


def test_a_users_link_to_an_item_is_kept(us):
    us.receive("acme", v2_document())
    us.write()
    us.app.edit(FOOTPRINT, KEY, sustainabilityproductitem=(item := us.app.add(ITEM, name="Drum")))
    assert (counts(us.write()), us.product_of(KEY)) == ({"unchanged": 1}, item)


@pytest.mark.parametrize("gtin", [GTIN, f"0{GTIN}", f"urn:gtin:{GTIN}"])
def test_an_item_with_the_gtin_is_preferred_to_a_product(us, gtin):
    us.app.add(PRODUCT, name="Resin", productalternateid=f"urn:gtin:{GTIN}")
    item = us.app.add(ITEM, name="Drum", globaltradeitemnumber=gtin)
    us.receive("acme", v2_document(productIds=[f"urn:gtin:{GTIN}"]))
    assert (counts(us.write()), us.product_of(KEY)) == ({"new": 1}, item)
    assert counts(us.write()) == {"unchanged": 1}


@pytest.mark.parametrize(
    "cells",
    [
        lambda app: {"itemtype": 192350001},
        lambda app: {"statecode": 1},
        lambda app: {"valuechainpartner": app.add("Account", name="Another supplier")},
        lambda app: {"sustainabilityproduct": app.add(PRODUCT, name="Ours", isfirstparty=True)},
    ],
)
def test_a_partner_cannot_attach_itself_to_our_item_or_another_suppliers(us, cells):
    us.app.add(ITEM, name="Drum", globaltradeitemnumber=GTIN, **cells(us.app))
    us.receive("acme", v2_document(productIds=[f"urn:gtin:{GTIN}"]))
    us.write()
    assert us.app.row(PRODUCT, us.product_of(KEY))["origincorrelationid"]
