from datetime import UTC, datetime
from decimal import Decimal

import pytest

from connector.sync.own.importing import Importer
from tests.connector.dataverse.company import (
    FOOTPRINT,
    PRODUCT,
    RULE_MAPPING,
    RULESET,
    counts,
    messages,
)
from tests.connector.dataverse.environment import Attribute, Fault
from tests.samples import v2_document

READ_FOOTPRINTS = "prvReadmsdyn_sustainabilityproductfootprint"


def statuses(company):
    return [footprint.status for footprint in company.own()]


def test_a_footprint_is_read_with_its_related_tables(us):
    audit = us.app.add("ProductFootprintAudit", name="2025", providername="Example Audit AB")
    key = us.enter(productfootprintassurance=audit)
    rule = us.app.add(RULESET, name="Steel", operator=700610000, rulenames="PEFCR metal sheets")
    us.app.add(RULE_MAPPING, productfootprint=key, productorsectorspecificrule=rule)
    us.app.add(
        "SustainabilityItemSKU",
        sustainabilityproduct=us.product_of(key),
        globaltradeitemnumber="7350053850019",
    )
    assert counts(us.read()) == {"new": 1}
    [steel] = us.own()
    assert (steel.id, steel.company_name, steel.country) == (key, "Contoso", "SE")
    assert (steel.declared_unit, steel.amount) == ("kilogram", 2000)
    assert str(steel.per_unit(steel.fossil_emissions)) == "1.8495"
    assert set(steel.product_ids) == {"urn:sku:coil", "urn:gtin:7350053850019"}
    assert (steel.audit.provider_name, steel.rules[0].names) == (
        "Example Audit AB",
        ("PEFCR metal sheets",),
    )


def test_every_page_is_read_and_a_second_run_fetches_no_row(new_company):
    us = new_company("Contoso", page_size=2)
    for number in range(5):
        us.enter(f"Coil {number}")
    assert counts(us.read()) == {"new": 5}
    us.app.rows_sent = 0
    assert (counts(us.read()), us.app.rows_sent) == ({"unchanged": 5}, 0)


def test_a_changed_figure_makes_a_successor_and_only_that_row_is_fetched(us):
    key, _ = us.enter(), us.enter("Wire")
    us.read()
    us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=1700)
    us.app.rows_sent = 0
    assert (counts(us.read()), us.app.rows_sent) == ({"changed": 1, "unchanged": 1}, 1)
    successor = us.own()[-1]
    assert (successor.preceding_ids, successor.per_unit(successor.pcf_excluding_biogenic)) == (
        (key,),
        Decimal("1.7"),
    )


def test_a_change_in_a_related_table_reaches_the_footprint(us):
    key = us.enter()
    rule = us.app.add(RULESET, name="Steel", operator=700610000, rulenames="PEFCR")
    mapping = us.app.add(RULE_MAPPING, productfootprint=key, productorsectorspecificrule=rule)
    us.read()
    us.app.edit(PRODUCT, us.product_of(key), name="Hot-rolled coil")
    us.app.delete(RULE_MAPPING, mapping)
    assert counts(us.read()) == {"changed": 1}
    assert (us.own()[-1].product_name, us.own()[-1].rules) == ("Hot-rolled coil", None)


@pytest.mark.parametrize("tracking", ["on", "expired", "off", "off since the metadata was cached"])
def test_a_deleted_row_deprecates_its_footprint(us, tracking):
    key, _ = us.enter(), us.enter("Wire")
    us.read()
    us.app.delete(FOOTPRINT, key)
    table = us.app.tables[FOOTPRINT]
    if tracking == "expired":
        us.app.oldest_token = us.app.version
    elif tracking == "off":
        table.tracked = False
    elif tracking != "on":

        def switch_off(request, answer):
            table.tracked = "EntityDefinitions" in request.url.path
            return answer()

        us.app.intercept = switch_off
    assert counts(us.read()) == {"deprecated": 1, "unchanged": 1}
    assert statuses(us) == ["Deprecated", "Active"]
    assert counts(us.read()) == {"unchanged": 1}


def test_a_row_deleted_and_restored_between_two_runs_stays_active(us):
    key = us.enter()
    us.read()
    row = us.app.row(FOOTPRINT, key)
    us.app.delete(FOOTPRINT, key)
    us.app.add(FOOTPRINT, key, **row)
    assert counts(us.read()) == {"unchanged": 1}


def test_rows_hidden_by_a_narrowed_role_are_not_taken_for_deleted(us):
    us.enter()
    us.read()
    us.app.shallow.add(READ_FOOTPRINTS)
    assert f"{READ_FOOTPRINTS} at organization level" in us.read().error
    assert statuses(us) == ["Active"]


def test_a_table_that_cannot_be_read_stops_the_import_and_loses_no_change(us):
    key = us.enter()
    us.read()
    us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=1700)
    us.app.denied.add("prvReadmsdyn_productfootprintrulemapping")
    assert "missing prvReadmsdyn_productfootprintrulemapping" in us.read().error
    assert len(us.own()) == 1
    us.app.denied.clear()
    assert counts(us.read()) == {"changed": 1}


def test_a_failure_between_pages_saves_no_link(new_company):
    us = new_company("Contoso", page_size=1)
    keys = [us.enter(), us.enter("Wire")]
    us.read()
    for key in keys:
        us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=1700)

    def second_page_fails(request, answer):
        if "$skiptoken" in request.url.params:
            raise Fault(503, "", "Service unavailable")
        return answer()

    usual, us.app.intercept = us.app.intercept, second_page_fails
    assert "503" in us.read().error
    us.app.intercept = usual
    assert counts(us.read()) == {"changed": 2}


def test_a_run_that_dies_after_fetching_is_finished_by_the_next(us, monkeypatch):
    changed, deleted = us.enter(), us.enter("Wire")
    us.read()
    us.app.edit(FOOTPRINT, changed, pcfexcludingbiogenic=1700)
    us.app.delete(FOOTPRINT, deleted)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Importer, "take", lambda *_: 1 / 0)
        us.read()
    assert counts(us.read()) == {"changed": 1, "deprecated": 1}


def test_a_slow_run_does_not_undo_what_an_overlapping_one_read(us):
    key = us.enter()
    usual = us.app.intercept

    def overtake(request, answer):
        reply = answer()
        if request.url.path.endswith("productfootprintset"):
            us.app.intercept = usual
            us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=1700)
            us.read()
        return reply

    us.app.intercept = overtake
    report = us.read()
    assert (counts(report), report.findings) == ({"unchanged": 1}, [])
    assert [f.per_unit(f.pcf_excluding_biogenic) for f in us.own()] == [Decimal("1.7")]


def test_a_dry_run_leaves_the_work_to_the_next_run(us):
    key = us.enter()
    assert (counts(us.read(dry_run=True)), us.own()) == ({"new": 1}, [])
    us.read()
    us.app.delete(FOOTPRINT, key)
    assert (counts(us.read(dry_run=True)), statuses(us)) == ({"deprecated": 1}, ["Active"])
    assert counts(us.read()) == {"deprecated": 1}


def test_a_bad_row_is_named_on_every_run_and_the_rest_go_through(us):
    key, _ = us.enter(pcfexcludingbiogenic=None), us.enter("Wire")
    assert counts(us.read()) == {"new": 1, "refused": 1}
    [message] = messages(us.read(), "cdm-missing")
    assert f'"Steel coil 2025" ({key}), "msdyn_pcfexcludingbiogenic": it is empty' in message


def test_only_our_company_and_our_units_are_imported(us):
    us.enter("Ours", company=us.app.add("OrganizationalUnit", name="Plant North"))
    us.enter("Theirs", company=us.app.add("ValueChainPartner", name="Fabrikam"))
    us.enter("Nobody's", company=None)
    assert counts(us.read()) == {"new": 1, "skipped": 2}


def test_a_column_added_later_is_read_for_rows_that_were_copied_before(us):
    key = us.enter()
    us.read()
    us.app.tables[FOOTPRINT].attributes["pact_companyids"] = Attribute("String", 400)
    us.app.edit(FOOTPRINT, key, pact_companyids="urn:lei:5493001KJTIIGC8Y1R12")
    assert counts(us.read()) == {"changed": 1}
    assert "urn:lei:5493001KJTIIGC8Y1R12" in us.own()[-1].company_ids


def test_extra_columns_go_by_the_prefix_in_the_settings(us):
    us.home.settings.mapping = us.home.settings.mapping.model_copy(update={"prefix": "cr1_"})
    us.app.tables[FOOTPRINT].attributes["cr1_productids"] = Attribute("Memo", 400)
    us.enter(cr1_productids="urn:gtin:7350053850019")
    us.read()
    assert "urn:gtin:7350053850019" in us.own()[0].product_ids


def test_an_imported_row_is_as_old_as_its_created_on(us):
    us.enter(createdon="2026-01-15T09:30:00Z", overriddencreatedon="2026-02-20T00:00:00Z")
    us.read()
    assert us.own()[0].created == datetime(2026, 1, 15, 9, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("zone", "day", "warned"), [("Europe/Berlin", 1, False), ("UTC", 31, True)]
)
def test_a_date_shifted_by_its_authors_zone_is_restored_or_reported(new_company, zone, day, warned):
    us = new_company("Contoso", time_zone=zone)
    us.app.tables[FOOTPRINT].attributes["msdyn_referenceperiodstart"].behaviour = "UserLocal"
    us.enter(referenceperiodstart="2024-12-31T23:00:00Z")
    report = us.read()
    assert us.own()[0].reference_start.day == day
    assert any("time zone" in finding.message for finding in report.findings) == warned


def test_throttling_and_an_expired_access_token_are_waited_out(us):
    us.enter()
    us.app.request_limit = 30

    def expire_once(request, answer):
        us.app.tokens += len(us.app.requests) == 10
        return answer()

    us.app.intercept = expire_once
    assert counts(us.read()) == {"new": 1}
    assert set(us.app.waits) == {300}


def test_a_next_link_to_another_origin_gets_no_token(new_company):
    us, other = new_company("Contoso", page_size=1), new_company("Other")
    us.enter(), us.enter("Wire")
    here, there = (company.home.settings.dataverse.url.encode() for company in (us, other))

    def misdirect(request, answer):
        reply = answer()
        return type(reply)(reply.status_code, content=reply.content.replace(here, there))

    us.app.intercept = misdirect
    assert "gets no token" in us.read().error
    assert other.app.requests == []


@pytest.mark.parametrize("evidence", ["both", "only the mark", "only the store"])
def test_what_was_written_is_never_read_back_even_under_our_own_name(us, new_company, evidence):
    us.receive("acme", v2_document(companyName="Contoso", companyIds=["urn:company:Contoso"]))
    us.write()
    [key] = us.app.tables[FOOTPRINT].rows
    if evidence == "only the store":
        us.app.edit(FOOTPRINT, key, origincorrelationid=None)
    elif evidence == "only the mark":
        rebuilt = new_company("Rebuilt")
        rebuilt.app.tables = us.app.tables
        us = rebuilt
    assert (counts(us.read(any_company=True)), us.own()) == ({}, [])


def test_a_suppliers_product_is_not_published_with_our_footprint_until_it_is_adopted(us):
    us.receive("acme", v2_document())
    us.write()
    [product] = us.app.tables[PRODUCT].rows
    us.enter(sustainabilityproductitem=product), us.enter("Wire")
    report = us.read()
    assert counts(report) == {"refused": 1, "new": 1}
    assert "Steel coil 2025" in messages(report, "dataverse-suppliers-row")[0]
    us.app.edit(PRODUCT, product, origincorrelationid=None)
    assert counts(us.read()) == {"new": 1, "unchanged": 1}


@pytest.mark.parametrize("state", [{"statecode": 1}, {"footprintstatus": 700610001}])
@pytest.mark.parametrize(
    ("figure", "expected"),
    [(1850, {"deprecated": 1}), (None, {"deprecated": 1, "refused": 1})],
)
def test_an_inactive_row_deprecates_its_footprint_even_with_a_fault(us, state, figure, expected):
    key = us.enter()
    us.read()
    us.app.edit(FOOTPRINT, key, pcfexcludingbiogenic=figure, **state)
    assert counts(us.read(dry_run=True)) == counts(us.read()) == expected
    assert [footprint.status for footprint in us.own()] == ["Deprecated"]
    assert "deprecated" not in counts(us.read())


def test_nothing_is_published_while_its_rules_may_be_hidden(us):
    us.enter()
    privilege = f"prvRead{us.app.tables[RULE_MAPPING].logical}"
    us.app.shallow.add(privilege)
    assert privilege in us.read().error
    assert us.own() == []
