from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import httpx
import pytest

from connector.dataverse import write_footprints
from connector.dataverse.metadata import READ
from connector.sync.dataverse.link import Link
from mapping.cdm.extras import received_key
from mapping.footprint import Footprint
from tests.connector.client.partner import uuid
from tests.connector.dataverse.company import (
    FOOTPRINT,
    PRODUCT,
    RULE_MAPPING,
    RULESET,
    counts,
    messages,
)
from tests.connector.dataverse.environment import NOW, Attribute, Fault
from tests.samples import COMPANY_ID, PRODUCT_ID, V2_ID, V3_ID, v2_document, v3_document

KEY = received_key("acme", V2_ID)
INACTIVE = {"statecode": 1, "statuscode": 2, "footprintstatus": 700610001}


def several(count):
    return [v2_document(id=uuid(n), productNameCompany=f"Resin {n}") for n in range(count)]


def names(company, table):
    return [row["name"] for row in company.app.rows(table)]


def batches(company):
    return [request for request in company.app.requests if request.url.path.endswith("$batch")]


def attributes(company):
    return company.app.tables[FOOTPRINT].attributes


def test_a_footprint_is_written_with_its_company_product_audit_and_rules(us):
    us.receive("acme", v3_document())
    assert counts(us.write()) == {"new": 1}
    row = us.app.row(FOOTPRINT, key := received_key("acme", V3_ID))
    assert (row["pcfexcludingbiogenic"], row["unitaryproductamount"]) == (Decimal("2.5"), 20)
    assert (row["referenceperiodend"], row["createdon"]) == ("2026-01-01", "2026-02-03T09:15:00Z")
    assert us.app.row("Account", row["company"])["name"] == "Example Resins GmbH"
    assert us.app.row("Unit", row["declaredunit"])["name"] == "kg"
    assert us.app.row("CountryRegion", row["countryregioncode"])["name"] == "Germany"
    assert us.app.row(PRODUCT, us.product_of(key))["productalternateid"] == PRODUCT_ID
    audit = us.app.row("ProductFootprintAudit", row["productfootprintassurance"])
    assert audit["providername"] == "Example Verification AG"
    [mapping] = us.app.rows(RULE_MAPPING)
    assert mapping["productfootprint"] == key
    assert us.app.row(RULESET, mapping["productorsectorspecificrule"])["rulenames"] == "PCR 2010:16"


def test_a_second_run_writes_nothing(us):
    us.receive(
        "acme", v2_document(status="Deprecated"), v3_document(productIds=[PRODUCT_ID, "urn:gtin:1"])
    )
    us.write()
    sent = len(batches(us))
    report = us.write()
    assert (counts(report), report.findings, len(batches(us))) == ({"unchanged": 2}, [], sent)


def test_with_nothing_received_dataverse_is_not_called(us):
    assert (counts(us.write()), us.app.requests) == ({}, [])


def test_a_dry_run_shows_the_plan_and_writes_nothing(us):
    us.receive("acme", *several(2))
    plan = []
    assert counts(us.write(dry_run=True, on_change=plan.append)) == {"new": 2}
    assert plan[1].operations == (
        f"create {PRODUCT}",
        f"create {FOOTPRINT}",
        f"create {RULE_MAPPING}",
    )
    assert batches(us) == []


def test_existing_rows_are_found_and_left_as_they_are(us):
    app = us.app
    app.add("Unit", name="tonne")
    existing = {
        "declaredunit": app.add("Unit", name="Kilograms"),
        "countryregioncode": app.add(
            "CountryRegion", name="Deutschland", countryregion3lettercode="DEU"
        ),
        "company": app.add("Account", name="EXAMPLE RESINS GMBH"),
        "sustainabilityproductitem": app.add(PRODUCT, name="Resin", productalternateid=PRODUCT_ID),
    }
    us.receive("acme", v2_document(productIds=[PRODUCT_ID, "urn:gtin:4012345678901"]))
    us.write()
    assert existing.items() <= app.row(FOOTPRINT, KEY).items()
    assert not {key for *_, key in app.written} & set(existing.values())
    assert app.rows("DeprecatedProductIdentifier") == []


def test_an_account_is_found_by_number_and_an_item_by_gtin(us):
    account = us.app.add("Account", name="Resins (DE)", companyregistrationnumber="HRB1")
    us.app.add("Account", name="Example Resins GmbH", companyregistrationnumber="HRB2")
    product = us.app.add(PRODUCT, name="Resin", accountid=account)
    item = us.app.add(
        "SustainabilityItemSKU",
        sustainabilityproduct=product,
        globaltradeitemnumber="4012345678901",
    )
    company_id = "urn:pact:company:customcode:vendor-assigned:HRB1"
    us.receive("acme", v2_document(companyIds=[company_id], productIds=["urn:gtin:4012345678901"]))
    us.write()
    assert (us.app.row(FOOTPRINT, KEY)["company"], us.product_of(KEY)) == (account, item)


def test_a_link_survives_the_renaming_of_an_account(us):
    account = us.app.add("Account", name="Example Resins GmbH")
    us.receive("acme", v2_document())
    us.write()
    us.app.edit("Account", account, name="Example Resins SE")
    assert counts(us.write()) == {"unchanged": 1}


def test_a_partner_cannot_attach_itself_to_our_account_or_our_product(us):
    account = us.app.add("Account", name="Contoso")
    product = us.app.add(PRODUCT, name="Ours", productalternateid=PRODUCT_ID, isfirstparty=True)
    us.receive("acme", v2_document(companyName="Contoso"))
    us.write()
    assert not {account, product} & set(us.app.row(FOOTPRINT, KEY).values())


def test_products_of_one_name_get_names_of_their_own(us):
    us.app.add(PRODUCT, name="STEEL COIL")
    coils = [
        v2_document(id=uuid(n), productNameCompany="Steel coil", productIds=[f"urn:x:{n}"])
        for n in range(2)
    ]
    us.receive("acme", *coils)
    us.receive("bolt", coils[0])
    assert counts(us.write()) == {"new": 3}
    second = f"Steel coil (acme {received_key('acme', uuid(1))[:8]})"
    assert names(us, PRODUCT) == ["STEEL COIL", "Steel coil (acme)", second, "Steel coil (bolt)"]
    assert counts(us.write()) == {"unchanged": 3}


def test_a_partner_that_sends_the_id_of_our_row_does_not_touch_it(us):
    before = us.app.row(FOOTPRINT, us.enter(key=V2_ID))
    us.receive("acme", v2_document(), v2_document(id=uuid(1), precedingPfIds=[V2_ID]))
    assert counts(us.write()) == {"new": 2}
    assert us.app.row(FOOTPRINT, V2_ID) == before


@pytest.mark.parametrize("when", ["before", "between the look and the write"])
def test_a_row_that_we_did_not_create_is_left_alone_even_under_our_key(us, when):
    us.receive("acme", v2_document())

    def take_the_key():
        if not us.app.rows(FOOTPRINT):
            us.enter(key=KEY)

    us.app.before_change_set = take_the_key
    if when == "before":
        take_the_key()
    report = us.write()
    assert (counts(report), us.app.written) == ({"refused": 1}, [])
    assert messages(report, "dataverse-not-ours")


def test_a_superseded_footprint_becomes_inactive_but_only_for_its_own_partner(us):
    us.receive("acme", v2_document())
    us.receive("bolt", v2_document())
    us.write()
    us.receive("acme", v3_document(precedingPfIds=[V2_ID]))
    assert counts(us.write()) == {"new": 1, "deprecated": 1, "unchanged": 1}
    assert INACTIVE.items() <= us.app.row(FOOTPRINT, KEY).items()
    assert us.app.row(FOOTPRINT, received_key("bolt", V2_ID))["statecode"] == 0


def test_a_footprint_that_arrives_deprecated_ends_up_inactive(us):
    us.receive("acme", v2_document(status="Deprecated"))
    assert counts(us.write()) == {"new": 1}
    assert INACTIVE.items() <= us.app.row(FOOTPRINT, KEY).items()


def test_an_update_clears_what_is_gone_and_deletes_only_our_rule_mappings(us):
    us.receive("acme", v2_document())
    us.write()
    theirs = us.app.add(RULE_MAPPING, name="Added by a user", productfootprint=KEY)
    gone = dict.fromkeys(["assurance", "aircraftGhgEmissions", "productOrSectorSpecificRules"])
    us.receive("acme", v2_document(version=1, pcf=gone | {"pCfExcludingBiogenic": "2.4"}))
    assert counts(us.write()) == {"changed": 1}
    row = us.app.row(FOOTPRINT, KEY)
    assert row["pcfexcludingbiogenic"] == Decimal("2.4")
    assert not {"productfootprintassurance", "aircraftghgemissions"} & row.keys()
    assert list(us.app.tables[RULE_MAPPING].rows) == [theirs]


def test_a_figure_that_was_edited_and_a_row_that_was_deleted_are_restored(us):
    us.receive(
        "acme", v2_document(), v2_document(id=uuid(1), pcf={"productOrSectorSpecificRules": None})
    )
    us.write()
    us.app.edit(FOOTPRINT, KEY, pcfexcludingbiogenic=0)
    us.app.delete(FOOTPRINT, received_key("acme", uuid(1)))
    assert counts(us.write()) == {"changed": 1, "new": 1}
    assert us.app.row(FOOTPRINT, KEY)["pcfexcludingbiogenic"] == Decimal("2.5")


def test_a_refused_footprint_leaves_nothing_behind_and_is_tried_again_next_time(us):
    us.receive("acme", *several(3))
    us.app.plug_in = lambda _, row: (
        row.get("msdyn_name", "").startswith("Resin 0 (") and "Periode gesperrt für 2025"
    )
    report = us.write()
    assert counts(report) == {"new": 2, "refused": 1}
    [message] = messages(report, "dataverse-refused")
    assert message.startswith(f"acme {uuid(0)}: ")
    assert message.endswith("Periode gesperrt für 2025 (400 0x80040265)")
    assert (names(us, PRODUCT), len(names(us, "Account"))) == (["Resin 1", "Resin 2"], 1)
    us.app.plug_in = lambda *_: None
    assert counts(us.write()) == {"new": 1, "unchanged": 2}


def test_a_throttled_batch_waits_as_long_as_it_is_told(us):
    us.receive("acme", *several(3))
    waits = [240]

    def throttle(request, answer):
        if request.method == "POST" and waits:
            raise Fault(429, "0x80072321", "Combined execution time exceeded.", waits.pop())
        return answer()

    us.app.intercept = throttle
    assert (counts(us.write()), us.app.waits) == ({"new": 3}, [240])


def test_throttling_inside_a_batch_repeats_only_what_was_throttled(us):
    us.receive("acme", *several(3))

    def throttle():
        if us.app.rows(FOOTPRINT) and not us.app.now:
            raise Fault(429, "0x80072321", "Combined execution time exceeded.", 45)

    us.app.before_change_set = throttle
    assert (counts(us.write()), us.app.waits, len(batches(us))) == ({"new": 3}, [45], 2)


def test_throttling_without_end_stops_the_run_and_keeps_what_was_written(us):
    us.receive("acme", *several(3))

    def throttle():
        if us.app.rows(FOOTPRINT):
            raise Fault(429, "0x80072321", "Combined execution time exceeded.", 45)

    us.app.before_change_set = throttle
    assert "still throttling" in us.write().error
    us.app.before_change_set = lambda: None
    assert counts(us.write()) == {"new": 2, "unchanged": 1}


def test_a_batch_whose_reply_was_lost_is_not_written_twice_or_called_refused(us):
    us.receive("acme", *several(3))
    us.app.add("Unit", name="kg")

    def lose_the_first(request, answer):
        reply = answer()
        return [] if request.method == "POST" and len(batches(us)) == 1 else reply

    us.app.intercept = lose_the_first
    assert counts(us.write()) == {"new": 3}
    assert len(us.app.written) == len(set(us.app.written))


def test_a_200_that_confirms_nothing_is_not_success(us):
    us.receive("acme", v2_document())
    empty = {"text": "--b--\r\n", "headers": {"Content-Type": "multipart/mixed; boundary=b"}}
    us.app.intercept = lambda r, answer: (
        httpx.Response(200, **empty) if r.method == "POST" else answer()
    )
    assert counts(us.write()) == {"refused": 1}


def test_figures_are_rounded_to_the_environments_precision_with_a_warning(us):
    attributes(us)["msdyn_pcfexcludingbiogenic"].places = 2
    attributes(us)["msdyn_aircraftghgemissions"].places = 1
    us.receive("acme", v2_document(pcf={"pCfExcludingBiogenic": "2.125"}))
    report = us.write()
    assert us.app.row(FOOTPRINT, KEY)["pcfexcludingbiogenic"] == Decimal("2.12")
    assert "2.125 became 2.12" in messages(report, "dataverse-rounded")[0]
    assert "0.01 became 0" in messages(report, "dataverse-rounded-to-zero")[0]
    assert counts(us.write()) == {"unchanged": 1}


def test_a_headline_figure_is_never_stored_as_zero(us):
    attributes(us)["msdyn_pcfexcludingbiogenic"].places = 2
    us.receive("acme", v2_document(pcf={"pCfExcludingBiogenic": "0.004"}), v3_document())
    report = us.write()
    assert counts(report) == {"refused": 1, "new": 1}
    assert "0.004 would become 0" in messages(report, "dataverse-too-small")[0]


def test_a_tiny_figure_is_sent_without_an_exponent(us):
    us.receive("acme", v2_document(pcf={"aircraftGhgEmissions": "0.0000000012"}))
    us.write()
    assert us.app.row(FOOTPRINT, KEY)["aircraftghgemissions"] == Decimal("1.2E-9")


def test_text_is_cut_to_the_environments_length_in_utf_16(us):
    attributes(us)["msdyn_comment"].length = 5
    us.receive("acme", v2_document(comment="🌱🌱🌱"))
    assert messages(us.write(), "dataverse-text-cut")
    assert us.app.row(FOOTPRINT, KEY)["comment"] == "🌱🌱"


def test_a_partners_text_cannot_break_out_of_its_part_of_the_batch(us):
    comment = 'a"}\n--changeset\n\nDELETE /api/data/v9.2/accounts(1) HTTP/1.1\u2028z'
    us.receive("acme", v2_document(comment=comment))
    us.write()
    assert us.app.row(FOOTPRINT, KEY)["comment"] == comment


def test_extra_columns_are_filled_where_they_exist_and_reported_where_not(us):
    attributes(us).update(
        pact_id=Attribute("String", 36),
        pact_productmassperdeclaredunit=Attribute("String", 40),
        pact_productids=Attribute("String", 10),
        pact_ccstechnologicalco2captureincluded=Attribute("Boolean"),
    )
    us.receive("acme", v2_document())
    lost = " ".join(messages(us.write(), "dataverse-not-written"))
    extras = {n: cell for n, cell in us.app.row(FOOTPRINT, KEY).items() if n.startswith("pact_")}
    assert extras == {"pact_id": V2_ID, "pact_productmassperdeclaredunit": "1"}
    assert "pact_companyids" in lost
    assert '"pact_productids": it takes 10 characters' in lost
    assert counts(us.write()) == {"unchanged": 1}


def test_missing_tables_and_privileges_cost_only_what_needs_them(us):
    del us.app.tables[RULESET], us.app.tables["ProductFootprintAudit"]
    us.app.denied.add("prvOverrideCreatedOnCreatedBy")
    us.receive("acme", v2_document())
    report = us.write()
    assert (counts(report), us.app.row(FOOTPRINT, KEY)["createdon"]) == ({"new": 1}, NOW)
    lost = " ".join(messages(report, "dataverse-not-written"))
    for name in (
        "msdyn_productorsectorspecificrule",
        "msdyn_productcarbonfootprintassurance",
        "prvOverride",
    ):
        assert name in lost
    assert counts(us.write()) == {"unchanged": 1}


@pytest.mark.parametrize("column", ["msdyn_pcfexcludingbiogenic", "msdyn_origincorrelationid"])
def test_nothing_is_written_without_a_column_for_the_figure_or_the_mark(us, column):
    del attributes(us)[column]
    us.receive("acme", v2_document())
    assert column in us.write().error
    assert us.app.written == []


def test_a_date_in_a_timestamp_column_is_midnight_where_the_users_are(new_company):
    us = new_company("Contoso", time_zone="America/New_York")
    attributes(us)["msdyn_referenceperiodstart"].behaviour = "UserLocal"
    attributes(us)["msdyn_referenceperiodend"].behaviour = "TimeZoneIndependent"
    us.receive("acme", v2_document())
    us.write()
    row = us.app.row(FOOTPRINT, KEY)
    assert (row["referenceperiodstart"], row["referenceperiodend"]) == (
        "2025-01-01T05:00:00Z",
        "2026-01-01T00:00:00Z",
    )


def test_no_batch_has_more_than_a_thousand_operations(new_company):
    us = new_company("Contoso", batch_size=1000)
    us.receive("acme", *several(340))
    assert (counts(us.write()), len(batches(us))) == ({"new": 340}, 2)


def test_ten_thousand_footprints_are_written_within_the_request_limit(us):
    bare = Footprint(
        origin="pact2",
        status="Active",
        company_name="Example Resins GmbH",
        company_ids=(COMPANY_ID,),
        product_name="Resin",
        product_ids=(PRODUCT_ID,),
        declared_unit="kilogram",
        amount=Decimal(1),
        reference_start=datetime(2025, 1, 1, tzinfo=UTC),
        reference_end=datetime(2026, 1, 1, tzinfo=UTC),
        pcf_excluding_biogenic=Decimal("2.5"),
    )
    with Link(us.home, sleep=us.app.sleep) as link:
        outcomes = write_footprints(
            link.api,
            lambda: link.look(READ, writing=True),
            lambda: (("acme", replace(bare, id=uuid(number))) for number in range(10_000)),
            us.home.settings.mapping,
            before_creating=lambda keys: None,
        )
        assert Counter(outcome.action for outcome in outcomes) == {"create": 10_000}
    assert (len(us.app.tables[FOOTPRINT].rows), len(batches(us)), us.app.waits) == (10_000, 200, [])
    assert len(us.app.requests) < 300


def test_a_unit_whose_factor_contradicts_its_name_is_not_used(us):
    us.app.add("Unit", name="Kilo", baseunit=us.app.add("Unit", name="gram"), conversionfactor=25)
    us.receive("acme", v2_document())
    us.write()
    assert us.app.row("Unit", us.app.row(FOOTPRINT, KEY)["declaredunit"])["name"] == "kg"
