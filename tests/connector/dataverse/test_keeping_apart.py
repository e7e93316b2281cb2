"""No row of the user's is overwritten and no supplier's is published, whatever else happens."""

from decimal import Decimal

import pytest

from connector.dataverse.metadata import AUDIT, IDENTIFIER, LEGACY
from connector.sync.dataverse import exchange as dataverse
from connector.sync.dataverse.link import Link
from connector.sync.own.importing import Importer
from mapping.cdm.extras import received_key
from tests.connector.client.partner import uuid
from tests.connector.dataverse.company import (
    FOOTPRINT,
    PRODUCT,
    RULE_MAPPING,
    RULESET,
    counts,
    messages,
)
from tests.samples import PRODUCT_ID, V2_ID, v2_document

KEY = received_key("acme", V2_ID)


@pytest.fixture
def written(us):
    us.receive("acme", v2_document())
    us.write()
    return us


@pytest.fixture
def rebuilt(written, new_company):
    """The same environment, and a store that knows nothing of it."""
    rebuilt = new_company("Rebuilt")
    rebuilt.app.tables, rebuilt.app.version = written.app.tables, written.app.version
    return rebuilt


def copy(app, table, key, **cells):
    """Names and origin correlation ids are unique, so a copy cannot keep them."""
    row = {
        n: cell for n, cell in app.row(table, key).items() if n not in ("createdon", "statuscode")
    }
    return app.add(table, **row | {"name": "Copy", "origincorrelationid": None} | cells)


def once_before(company, wanted, action):
    """Runs `action` between the planning of the first such request and its arrival."""
    usual = company.app.intercept

    def intercept(request, answer):
        if wanted(request):
            company.app.intercept = usual
            action()
        return answer()

    company.app.intercept = intercept


def test_a_new_store_takes_up_the_rows_of_a_lost_one(rebuilt):
    rebuilt.receive("acme", v2_document())
    assert (counts(rebuilt.write()), rebuilt.app.written) == ({"unchanged": 1}, [])


@pytest.mark.parametrize("step", ["read", "write"])
def test_a_new_store_learns_the_marked_keys_before_a_mark_is_erased(rebuilt, step):
    rebuilt.receive("acme", v2_document())
    getattr(rebuilt, step)()
    rebuilt.app.edit(FOOTPRINT, KEY, origincorrelationid=None)
    assert counts(rebuilt.read(any_company=True)) == {}


def test_a_mark_pasted_into_our_row_hides_it_only_while_it_is_there(us):
    key = us.enter(origincorrelationid=f"pact-received:{KEY}:acme")
    assert counts(us.read()) == {}
    us.app.edit(FOOTPRINT, key, origincorrelationid=None)
    assert counts(us.read()) == {"new": 1}


def test_a_copy_of_a_suppliers_row_is_neither_published_nor_touched(written):
    app = written.app
    product = app.add(PRODUCT, name="Resin", productalternateid="urn:sku:1")
    copy(app, FOOTPRINT, KEY, sustainabilityproductitem=product, productfootprintassurance=None)
    assert counts(written.read()) == {"skipped": 1}
    report = written.read(any_company=True)
    assert (counts(report), written.own()) == ({"refused": 1}, [])
    assert "Example Resins GmbH" in messages(report, "dataverse-suppliers-row")[0]
    assert (counts(written.write()), app.written) == ({"unchanged": 1}, [])


def test_a_suppliers_ruleset_is_not_published_with_our_footprint_until_it_is_adopted(written):
    app = written.app
    [ruleset] = app.tables[RULESET].rows
    app.add(RULE_MAPPING, productfootprint=written.enter(), productorsectorspecificrule=ruleset)
    report = written.read()
    assert counts(report) == {"refused": 1}
    assert "PCR 2010:16" in messages(report, "dataverse-suppliers-row")[0]
    app.edit(RULESET, ruleset, origincorrelationid=None)
    assert counts(written.read()) == {"new": 1}


@pytest.mark.parametrize(("table", "words"), [(AUDIT, "Verification AG"), (RULESET, "PCR 2010:16")])
def test_a_suppliers_words_are_not_published_through_the_deprecated_table(written, table, words):
    app = written.app
    [theirs] = app.tables[table].rows
    old = app.add(LEGACY, name="Old", pcfexcludingbiogenic=5)
    if table == AUDIT:
        app.edit(LEGACY, old, productcarbonfootprintassurance=theirs)
    else:
        app.add(RULE_MAPPING, productcarbonfootprint=old, productorsectorspecificrule=theirs)
    written.enter(pcfexcludingbiogenic=None, sustainabilityproductcarbonfootprint=old)
    report = written.read()
    assert (counts(report), written.own()) == ({"refused": 1}, [])
    assert words in messages(report, "dataverse-suppliers-row")[0]


def test_a_suppliers_id_is_not_put_back_on_a_product_that_we_adopted(us):
    us.receive("acme", v2_document(productIds=[PRODUCT_ID, "urn:contract:7"]))
    us.write()
    [identifier] = us.app.tables[IDENTIFIER].rows
    us.app.edit(PRODUCT, us.product_of(KEY), origincorrelationid=None)
    us.app.delete(IDENTIFIER, identifier)
    us.enter(sustainabilityproductitem=us.product_of(KEY))
    assert (counts(us.write()), us.app.written) == ({"unchanged": 1}, [])
    us.read()
    assert [footprint.product_ids for footprint in us.own()] == [(PRODUCT_ID,)]


def test_a_rule_mapping_that_was_copied_with_its_mark_is_not_deleted(written):
    app = written.app
    [original] = app.tables[RULE_MAPPING].rows
    mark = app.row(RULE_MAPPING, original)["origincorrelationid"]
    theirs = copy(app, RULE_MAPPING, original, origincorrelationid=f"{mark} (copy)")
    written.receive("acme", v2_document(version=1, pcf={"productOrSectorSpecificRules": None}))
    written.write()
    assert list(app.tables[RULE_MAPPING].rows) == [theirs]


def test_a_figure_that_is_written_over_is_named_with_both_values(written):
    written.app.edit(FOOTPRINT, KEY, pcfexcludingbiogenic=Decimal("1.9"), comment="Checked")
    [message] = messages(written.write(), "dataverse-figure-replaced")
    assert '"msdyn_pcfexcludingbiogenic": it held 1.9, and the supplier\'s is 2.5' in message


def test_a_run_that_dies_once_dataverse_has_its_batch_is_not_repeated_or_read_back(us):
    us.receive("acme", v2_document(), v2_document(id=uuid(1)))
    with Link(us.home) as link, pytest.raises(ZeroDivisionError):
        dataverse.write(link, on_change=lambda _: 1 / 0)
    us.app.edit(FOOTPRINT, KEY, origincorrelationid=None)
    assert counts(us.read(any_company=True)) == {}
    assert (counts(us.write()), us.app.written) == ({"unchanged": 1, "refused": 1}, [])


@pytest.mark.parametrize("moment", ["productfootprintset", "$batch"])
def test_a_slow_write_does_not_undo_an_overlapping_one(written, moment):
    def overtake():
        written.receive("acme", v2_document(version=2, status="Deprecated"))
        written.write()

    written.receive("acme", v2_document(version=1, comment="Corrected"))
    once_before(written, lambda request: request.url.path.endswith(moment), overtake)
    assert written.write().ok
    assert written.app.row(FOOTPRINT, KEY)["statecode"] == 1


def test_a_look_is_never_older_than_its_start_when_another_run_saves_first(us):
    key = us.enter()
    us.read()
    us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=1700)

    def a_slower_run_saves():
        with us.home.store.writing() as db:
            place = us.app.organization_id, FOOTPRINT
            position = db.dataverse.position(*place)
            db.dataverse.save(*place, position._replace(generation=99), {}, [])

    once_before(us, lambda r: r.url.path.endswith("productfootprintset"), a_slower_run_saves)
    assert counts(us.read()) == {"changed": 1}


def test_a_row_whose_deletion_an_overlapping_read_saw_does_not_stay_published(us, monkeypatch):
    key, take = us.enter(), Importer.take

    def overtake(importer, *rows):
        monkeypatch.setattr(Importer, "take", take)
        us.app.delete(FOOTPRINT, key)
        us.read()
        take(importer, *rows)

    monkeypatch.setattr(Importer, "take", overtake)
    us.read()
    assert [footprint.status for footprint in us.own()] == ["Deprecated"]
