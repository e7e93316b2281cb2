"""What `write` creates can be used in Sustainability Manager, and one refusal stops no other."""

from decimal import Decimal

import pytest

from mapping.cdm.extras import received_key
from tests.connector.client.partner import uuid
from tests.connector.dataverse.company import FOOTPRINT, PRODUCT, counts, messages
from tests.connector.dataverse.environment import Fault
from tests.samples import V2_ID, V3_ID, v2_document, v3_document

KEY = received_key("acme", V2_ID)


def unit_named(company, name):
    return next(row for row in company.app.rows("Unit") if row["name"] == name)


def test_a_new_product_has_its_supplier_whose_account_has_a_category_and_a_unique_name(us):
    for partner in ("acme", "trader"):
        us.receive(partner, v2_document())
    assert counts(us.write()) == {"new": 2}
    account = us.app.row(FOOTPRINT, KEY)["company"]
    assert us.app.row(PRODUCT, us.product_of(KEY))["accountid"] == account
    assert [
        (r["accountcategorycode"], r["sustainabilityaccountname"]) for r in us.app.rows("Account")
    ] == [
        (192350000, "Example Resins GmbH"),
        (192350000, "Example Resins GmbH (trader)"),
    ]


def test_a_new_unit_joins_the_group_of_its_kind_with_a_factor_to_the_base(us):
    group = us.app.add("UnitGroup", name="Weight")
    gram = us.app.add("Unit", name="g", unitgroup=group, isbaseunit=True, conversionfactor=1)
    us.app.add("Unit", name="lb", unitgroup=group, baseunit=gram, conversionfactor=Decimal("453.6"))
    us.receive("acme", v2_document())
    us.write()
    kg = unit_named(us, "kg")
    assert (kg["unitgroup"], kg["baseunit"], kg["conversionfactor"]) == (group, gram, 1000)
    assert (kg["isbaseunit"], len(us.app.rows("UnitGroup"))) == (False, 1)


def test_the_first_unit_of_its_kind_is_the_base_of_a_new_group(us):
    units = ("liter", "cubic meter")
    us.receive(
        "acme", *(v2_document(id=uuid(n), pcf={"declaredUnit": it}) for n, it in enumerate(units))
    )
    assert counts(us.write()) == {"new": 2}
    (group,) = us.app.rows("UnitGroup")
    liter, cubic = unit_named(us, "L"), unit_named(us, "cubic meter")
    assert (liter["isbaseunit"], liter["conversionfactor"], cubic["conversionfactor"]) == (
        True,
        1,
        1000,
    )
    assert liter["unitgroup"] == cubic["unitgroup"] == group["unitgroupid"]
    assert liter["baseunit"] == cubic["baseunit"] == group["baseunit"] == liter["unitid"]
    assert counts(us.write()) == {"unchanged": 2}


def test_a_role_that_may_not_make_unit_groups_still_writes_and_is_told(us):
    us.app.denied.add("prvCreatemsdyn_unitgroup")
    us.receive("acme", v2_document())
    report = us.write()
    assert counts(report) == {"new": 1}
    assert any("prvCreatemsdyn_unitgroup" in it for it in messages(report, "dataverse-not-written"))
    assert us.checks()[1]["unit groups"][0] == "warn"


@pytest.mark.parametrize("status", [400, 403, 409, 500])
def test_a_batch_that_ends_at_a_refusal_blocks_no_later_footprint(us, status):
    def plug_in(table, row):
        if row.get("msdyn_name") == "Resin 2":
            raise Fault(status, "0x80040265", "Not this one.")

    us.app.goes_on_after_errors, us.app.plug_in = False, plug_in
    us.receive(
        "acme", *(v2_document(id=uuid(n), productNameCompany=f"Resin {n}") for n in range(9))
    )
    report = us.write()
    assert counts(report) == {"new": 8, "refused": 1}
    assert "Not this one." in messages(report, "dataverse-refused")[0]
    assert sum(request.url.path.endswith("$batch") for request in us.app.requests) == 2


def test_every_footprint_can_be_written_with_an_amount_of_1(new_company):
    us = new_company("Contoso", amount_of_one=True)
    us.receive("acme", v3_document())
    report = us.write()
    row = us.app.row(FOOTPRINT, received_key("acme", V3_ID))
    # 50 kgCO2e for 20 kg.
    assert (row["unitaryproductamount"], row["pcfexcludingbiogenic"]) == (1, Decimal("2.5"))
    assert "20" in messages(report, "dataverse-amount-of-one")[0]
    assert counts(us.write()) == {"unchanged": 1}
