import json
from decimal import Decimal

import httpx
import pytest
from sqlalchemy import func, select

from connector.admin.history import history
from connector.admin.status import status
from connector.store.schema import metadata
from connector.sync import export, import_files, pull
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner, change_partner, remove_partner
from mapping.reading import read_inputs
from tests.network import document, numbered
from tests.samples import v2_document

HIGHER = {"pcfExcludingBiogenicUptake": "60"}


class Partner:
    """Lists whatever a test gives it. A list of None is a version that it does not have."""

    def __init__(self, network, buyer, name="acme", **options):
        self.lists = {2: None, 3: []}
        network.hosts[f"{name}.test"] = self
        login = {"client_id": "id", "client_secret": "secret"}
        add_partner(buyer.home, name, url=f"https://{name}.test", **login, **options)

    def __call__(self, request):
        if request.url.path == "/auth/token":
            return httpx.Response(200, json={"access_token": "t"})
        listed = (
            self.lists.get(int(request.url.path[1])) if "footprints" in request.url.path else None
        )
        if isinstance(listed, list):
            return httpx.Response(200, json={"data": listed})
        return listed or httpx.Response(404)


@pytest.fixture
def buyer(network):
    return network.company("buyer")


@pytest.fixture
def acme(network, buyer):
    return Partner(network, buyer)


def pulled(buyer):
    buyer.network.clock.advance(minutes=1)
    (report,) = pull(buyer.home)
    return report


def outcomes(report):
    return dict(+report.counts)


def rows(company):
    with company.home.store.database.reading() as connection:
        count = lambda table: connection.scalar(select(func.count()).select_from(table))  # noqa: E731
        return {name: count(table) for name, table in metadata.tables.items()}


def test_a_second_pull_with_nothing_new_stores_nothing(buyer, acme):
    acme.lists = {3: [document(1), {"id": "bad"}], 2: [document(2, v2_document)]}
    assert outcomes(pulled(buyer)) == {"new": 2, "refused": 1}
    before = rows(buyer)
    assert outcomes(pulled(buyer)) == {"unchanged": 2, "refused": 1}
    assert rows(buyer) == before


def test_a_host_that_shuffles_properties_or_restamps_created_has_changed_nothing(buyer, acme):
    acme.lists[3] = [document(1)]
    pulled(buyer)
    acme.lists[3] = [dict(reversed(document(1, created="2026-05-05T00:00:00Z").items()))]
    assert outcomes(pulled(buyer)) == {"unchanged": 1}
    assert buyer.received()[numbered(1)].state == 1


def test_v3_wins_for_the_same_id_unless_it_is_unusable(buyer, acme):
    acme.lists[3] = [document(1), document(2, pcf={"declaredUnitAmount": "1,5"})]
    acme.lists[2] = [document(1, v2_document), document(2, v2_document)]
    for _ in range(2):
        pulled(buyer)
        assert [(e.version, e.state) for e in buyer.received().values()] == [(3, 1), (2, 1)]


def test_v2_does_not_replace_v3_while_the_v3_list_is_failing(buyer, acme):
    acme.lists = {3: [document(1)], 2: [document(1, v2_document), document(2, v2_document)]}
    pulled(buyer)
    acme.lists[3] = httpx.Response(500)
    assert "500" in pulled(buyer).error
    assert [(e.version, e.listed) for e in buyer.received().values()] == [(3, True), (2, True)]


def test_a_pinned_version_is_the_only_one_read(network, buyer):
    acme = Partner(network, buyer, version=2)
    acme.lists = {3: [document(1)], 2: [document(2, v2_document)]}
    pulled(buyer)
    assert list(buyer.received()) == [numbered(2)]


@pytest.mark.parametrize("step", [1, -1])
def test_the_highest_v2_version_is_kept_in_any_order(buyer, acme, step):
    revised = {"version": 2, "updated": "2026-05-01T00:00:00Z", "comment": "Revised"}
    acme.lists = {2: [document(1, v2_document), document(1, v2_document, **revised)][::step]}
    assert outcomes(pulled(buyer)) == {"new": 1}
    report = pulled(buyer)
    assert (outcomes(report), report.findings) == ({"unchanged": 1}, [])
    assert buyer.received()[numbered(1)].footprint.comment == "Revised"


def test_a_v2_list_that_goes_back_a_version_is_reported_and_not_followed(buyer, acme):
    acme.lists = {2: [document(1, v2_document, version=2, comment="Revised")]}
    pulled(buyer)
    acme.lists = {2: [document(1, v2_document)]}
    assert [finding.code for finding in pulled(buyer).findings] == ["older-version"]
    assert buyer.received()[numbered(1)].footprint.version == 2


def test_an_unusable_footprint_is_quarantined_with_its_bytes_until_it_is_mended(buyer, acme):
    broken = document(2, pcf={"pcfExcludingBiogenicUptake": "1,5"})
    acme.lists[3] = [document(1), broken, 7]
    assert not pulled(buyer).ok
    with buyer.home.store.reading() as db:
        _, held = db.quarantine.open()
    assert (held.footprint_id, json.loads(held.document)) == (numbered(2), broken)
    assert "pcfExcludingBiogenicUptake" in held.findings[0].field
    acme.lists[3] = [document(1), document(2)]
    assert pulled(buyer).ok
    assert (status(buyer.home).quarantine, len(buyer.received())) == ([], 2)


def test_an_id_listed_twice_with_different_figures_does_not_flip_from_pull_to_pull(buyer, acme):
    acme.lists[3] = [document(1), document(1), document(1, pcf=HIGHER)]
    for _ in range(2):
        assert "given-twice" in {finding.code for finding in pulled(buyer).findings}
        entry = buyer.received()[numbered(1)]
        assert (entry.state, entry.footprint.pcf_excluding_biogenic) == (1, 50)


def test_a_footprint_is_marked_unlisted_only_after_a_complete_pull_and_is_kept(buyer, acme):
    acme.lists[3] = [document(1), document(2)]
    pulled(buyer)
    for reply, listed in (
        (httpx.Response(202, json={"data": [document(1)]}), True),
        ([document(1)], False),
        ([document(1), document(2)], True),
    ):
        acme.lists[3] = reply
        pulled(buyer)
        assert buyer.received()[numbered(2)].listed is listed


def test_a_v3_footprint_altered_under_its_id_is_reported_and_both_states_are_kept(buyer, acme):
    acme.lists[3] = [document(1)]
    pulled(buyer)
    acme.lists[3] = [document(1, pcf=HIGHER)]
    report = pulled(buyer)
    assert outcomes(report) == {"changed": 1}
    assert "altered" in {finding.code for finding in report.findings}
    assert str(report.headline_changes[0]).endswith("2.5 -> 3 kgCO2e per kilogram (+20.0%)")
    with buyer.home.store.reading() as db:
        (difference,) = history(db, numbered(1)).states[1].differences
    assert (difference.before, difference.after) == ("2.5", "3")


def test_a_deprecation_is_no_alteration(buyer, acme):
    acme.lists[3] = [document(1)]
    pulled(buyer)
    acme.lists[3] = [document(1, status="Deprecated")]
    report = pulled(buyer)
    assert (outcomes(report), status(buyer.home).changes) == ({"deprecated": 1}, [])


@pytest.mark.parametrize("first", [0, 1])
def test_a_successor_is_linked_and_compared_per_unit_whichever_comes_first(buyer, acme, first):
    smaller = {"declaredUnitAmount": "10", "pcfExcludingBiogenicUptake": "20"}
    both = [
        document(1, status="Deprecated"),
        document(2, precedingPfIds=[numbered(1)], pcf=smaller),
    ]
    acme.lists[3] = [both[first]]
    pulled(buyer)
    acme.lists[3] = both
    (change,) = pulled(buyer).headline_changes
    assert (change.before, change.after, change.percent) == (Decimal("2.5"), 2, -20)
    with buyer.home.store.reading() as db:
        assert [step.id for step in history(db, numbered(2)).chain] == [numbered(1), numbered(2)]


def test_two_successors_of_one_footprint_are_each_compared_with_it(buyer, acme):
    follows = {"precedingPfIds": [numbered(1)], "pcf": HIGHER}
    acme.lists[3] = [document(1), document(2, **follows), document(3, **follows)]
    pulled(buyer)
    with buyer.home.store.reading() as db:
        steps = history(db, numbered(1)).chain
    assert [step.headline_change.percent for step in steps[1:]] == [20, 20]


def test_links_that_form_a_circle_still_give_a_history(buyer, acme):
    acme.lists[3] = [document(n, precedingPfIds=[numbered(3 - n)]) for n in (1, 2)]
    pulled(buyer)
    with buyer.home.store.reading() as db:
        assert len(history(db, numbered(1)).chain) == 2


def test_one_partner_being_down_does_not_stop_the_rest(network, buyer, acme):
    Partner(network, buyer, "zenith").lists[3] = [document(1)]
    network.down.add("acme")
    failed, worked = pull(buyer.home)
    assert (failed.ok, outcomes(worked)) == (False, {"new": 1})
    assert [bool(partner.pull_error) for partner in status(buyer.home).partners] == [True, False]


def test_partners_cannot_overwrite_each_others_footprints_or_ours(network, buyer, acme):
    buyer.publish(document(1))
    acme.lists[3] = [document(1, pcf=HIGHER)]
    Partner(network, buyer, "zenith").lists[3] = [
        document(1, pcf={"pcfExcludingBiogenicUptake": "9"})
    ]
    pull(buyer.home)
    with buyer.home.store.reading() as db:
        figures = {e.partner: e.footprint.pcf_excluding_biogenic for e in db.received.footprints()}
    assert (figures, buyer.own()[0].pcf_excluding_biogenic) == ({"acme": 60, "zenith": 9}, 50)


def test_our_defaults_never_fill_a_suppliers_footprint(buyer, acme):
    buyer.start("[mapping.defaults]\nprimaryDataShare = 99")
    acme.lists[3] = [document(1, pcf={"primaryDataShare": None})]
    pulled(buyer)
    assert buyer.received()[numbered(1)].footprint.primary_data_share is None


def test_what_a_removed_partner_sent_is_kept(buyer, acme):
    acme.lists[3] = [document(1)]
    pulled(buyer)
    remove_partner(buyer.home, "acme")
    assert pull(buyer.home) == []
    assert export(buyer.home, "pact3", buyer.network.folder / "a.json", partner="acme").count == 1


def test_real_footprints_make_the_whole_trip_with_their_figures_equal(
    network, buyer, reference_dir
):
    names = ("v3-cosmetics", "v3-electronics", "v2-logistics-with-nulls")
    paths = [reference_dir / "reference" / "footprints" / f"{name}.json" for name in names]
    supplier = network.company("supplier")
    buyer.calls(supplier)
    assert outcomes(import_files(supplier.home, paths, any_company=True)) == {"new": 73}
    share(supplier.home, "buyer", everything=True)
    assert outcomes(pulled(buyer)) == {"new": 73}
    assert export(buyer.home, "cdm", network.folder / "out.json", partner="all").count == 73
    tables = json.loads((network.folder / "out.json").read_text(), parse_float=Decimal)
    arrived = {row["pact_id"]: row for row in tables["ProductFootprint"]}
    for record in read_inputs(paths, buyer.home.settings.mapping):
        sent, row = record.footprint, arrived[record.footprint.id]
        assert row["unitaryproductamount"] == sent.amount
        per_unit = sent.pcf_excluding_biogenic / sent.basis
        assert abs(row["pcfexcludingbiogenic"] - per_unit) <= Decimal("0.5e-10")
    shipment = arrived["d9be4477-e351-45b3-acd9-e1da05e6f633"]
    assert shipment["pcfexcludingbiogenic"] * shipment["unitaryproductamount"] == Decimal("1962.72")


def test_a_deprecated_footprint_that_turns_active_again_is_reported_as_altered(buyer, acme):
    acme.lists[3] = [document(1, status="Deprecated")]
    pulled(buyer)
    acme.lists[3] = [document(1)]
    reactivated, altered = pulled(buyer).findings
    assert (reactivated.code, altered.code) == ("reactivated", "altered")
    assert "in status" in altered.message


@pytest.mark.parametrize(("refused", "other"), [(3, 2), (2, 3)])
@pytest.mark.parametrize(("code", "hinted"), [(403, True), (503, False)])
def test_a_version_that_is_refused_for_good_earns_a_hint_that_works(
    buyer, acme, refused, other, code, hinted
):
    acme.lists = {3: [document(1)], 2: [document(1, v2_document)], refused: httpx.Response(code)}
    report = pulled(buyer)
    assert (report.ok, outcomes(report)) == (False, {"new": 1})
    assert (f"`partner set acme --pact {other}`" in report.error) is hinted
    change_partner(buyer.home, "acme", version=other)
    assert pulled(buyer).ok


@pytest.mark.parametrize("spelling", ["urn:uuid:{}", "{{{}}}"])
def test_v3_wins_for_an_id_whose_spelling_is_repaired(buyer, acme, spelling):
    key = spelling.format(numbered(1))
    acme.lists = {3: [document(1, id=key)], 2: [document(1, v2_document, id=key)]}
    pulled(buyer), pulled(buyer)
    assert [(e.version, e.state) for e in buyer.received().values()] == [(3, 1)]
