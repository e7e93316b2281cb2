import pytest

from tests.connector.dataverse.company import FOOTPRINT, ITEM, PRODUCT, counts, messages
from tests.connector.dataverse.environment import APPROVED, PENDING


@pytest.fixture(autouse=True)
def _footprints_need_approval_too(us):
    column = us.app.tables[PRODUCT].attributes["msdyn_approvalstatus"]
    us.app.tables[FOOTPRINT].attributes["msdyn_approvalstatus"] = column


def test_a_pending_row_is_published_once_it_is_approved(us):
    key = us.enter(approvalstatus=PENDING)
    us.enter("Wire", approvalstatus=APPROVED)
    report = us.read()
    assert counts(report) == {"new": 1}
    assert "1 row of ProductFootprint" in messages(report, "awaits-approval")[0]
    us.app.edit(FOOTPRINT, key, approvalstatus=APPROVED)
    assert counts(us.read()) == {"new": 1, "unchanged": 1}


def test_a_pending_change_leaves_the_published_footprint_as_it_is(us):
    key = us.enter(pcfexcludingbiogenic=1850)
    us.read()
    us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=9, approvalstatus=PENDING)
    assert counts(us.read()) == {}
    assert [(it.status, it.pcf_excluding_biogenic) for it in us.own()] == [("Active", 1850)]


def test_the_footprint_of_a_pending_product_is_not_published(us):
    us.enter(sustainabilityproductitem=us.app.add(PRODUCT, name="Rod", approvalstatus=PENDING))
    report = us.read()
    assert counts(report) == {"refused": 1}
    assert '"Rod"' in messages(report, "looks-up-pending")[0]


def test_the_footprint_of_an_item_whose_product_is_pending_is_not_published(us):
    product = us.app.add(PRODUCT, name="Rod", approvalstatus=PENDING)
    us.enter(
        sustainabilityproductitem=us.app.add(ITEM, name="Rod 8", sustainabilityproduct=product)
    )
    report = us.read()
    assert counts(report) == {"refused": 1}
    assert '"Rod"' in messages(report, "looks-up-pending")[0]
