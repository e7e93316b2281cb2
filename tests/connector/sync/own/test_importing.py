import csv
import json
from decimal import Decimal

import pytest

from connector.fixtures import FIXTURES
from connector.sync import Report, export, import_files, pull
from connector.sync.own.importing import Importer
from connector.sync.own.sharing import share
from mapping.reading import read_inputs
from tests.network import document, numbered, product
from tests.samples import v2_document

ROW = {
    "sustainabilityproductfootprintId": numbered(1),
    "name": "Resin 2025",
    "footprintstatus": "Active",
    "sustainabilityproduct": "Resin",
    "pact_productids": product(1),
    "pact_productcategorycpc": "34740",
    "declaredunit": "kg",
    "unitaryproductamount": "20",
    "referenceperiodstart": "2025-01-01",
    "referenceperiodend": "2026-01-01",
    "pcfexcludingbiogenic": "2.5",
    "pcfincludingbiogenic": "2.5",
    "fossilghgemissions": "2.5",
    "fossilcarboncontent": "0.7",
    "biogeniccarboncontent": "0",
    "packagingemissionsincluded": "false",
    "characterizationfactors": "AR6",
    "crosssectoralstandardsused1": "ISO Standard 14067",
    "exemptedemissionspercent": "0",
    "modifiedOn": "2026-02-01T09:00:00Z",
}
KEY = "sustainabilityproductfootprintId"


def import_rows(us, *changes, **options):
    rows = [
        {k: v for k, v in (ROW | change).items() if v is not None} for change in changes or [{}]
    ]
    path = us.network.folder / "ProductFootprint.csv"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    us.network.clock.advance(minutes=1)
    return import_files(us.home, [path], **options)


def outcomes(report):
    return dict(+report.counts)


def codes(report):
    return {finding.code for finding in report.findings}


def served(us, version):
    share(us.home, us.knows("buyer").name, everything=True)
    return us.visitor().get(f"/{version}/footprints").json()["data"]


def test_the_first_footprint_of_a_row_takes_its_id_and_is_served_in_both_versions(us):
    assert outcomes(import_rows(us)) == {"new": 1}
    (v2,), (v3,) = served(us, 2), served(us, 3)
    assert v2["id"] == v3["id"] == numbered(1)
    assert v2["created"] == "2026-06-01T12:01:00Z"
    assert Decimal(v2["pcf"]["pCfExcludingBiogenic"]) == Decimal("2.5")
    assert Decimal(v3["pcf"]["pcfExcludingBiogenicUptake"]) == 50


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"modifiedOn": "2026-05-01T09:00:00Z"},
        {"pcfexcludingbiogenic": "2.500"},
        {"version": "3"},
    ],
)
def test_a_row_that_says_the_same_changes_nothing(us, change):
    import_rows(us)
    before = served(us, 2)
    assert outcomes(import_rows(us, change)) == {"unchanged": 1}
    assert served(us, 2) == before


def test_a_changed_row_gets_a_successor_and_the_old_footprint_keeps_its_figures(us):
    import_rows(us)
    (before,) = served(us, 2)
    report = import_rows(us, {"pcfexcludingbiogenic": "2.75", "version": "4"})
    old, new = served(us, 2)
    assert outcomes(report) == {"changed": 1}
    assert report.headline_changes[0].percent == 10
    assert (old["status"], old["version"], old["updated"]) == (
        "Deprecated",
        1,
        "2026-06-01T12:02:00Z",
    )
    assert old["pcf"] == before["pcf"]
    assert (new["precedingPfIds"], new["version"], new["created"]) == (
        [numbered(1)],
        0,
        "2026-06-01T12:02:00Z",
    )
    assert new["id"] != old["id"] and "updated" not in new
    assert [footprint["status"] for footprint in served(us, 3)] == ["Deprecated", "Active"]


def test_a_row_changed_back_makes_another_successor(us):
    for figure in ("2.5", "3", "2.5"):
        import_rows(us, {"pcfexcludingbiogenic": figure})
    first, second, third = us.own()
    assert [f.status for f in us.own()] == ["Deprecated", "Deprecated", "Active"]
    assert (second.preceding_ids, third.preceding_ids) == ((first.id,), (second.id,))


def test_an_inactive_row_deprecates_its_footprint_and_reactivating_makes_a_successor(us):
    inactive = {"footprintstatus": "Inactive", "statuscomment": "Withdrawn"}
    import_rows(us)
    assert outcomes(import_rows(us, inactive)) == {"deprecated": 1}
    assert outcomes(import_rows(us, inactive)) == {"unchanged": 1}
    assert served(us, 2)[0]["statusComment"] == "Withdrawn"
    assert outcomes(import_rows(us)) == {"changed": 1}
    assert [f.status for f in us.own()] == ["Deprecated", "Active"]


def test_a_row_changed_back_and_set_inactive_at_once_leaves_nothing_active(us):
    import_rows(us), import_rows(us, {"pcfexcludingbiogenic": "3"})
    import_rows(us, {"footprintstatus": "Inactive"})
    assert {f.status for f in us.own()} == {"Deprecated"}


def test_updated_is_after_created_even_within_one_second(us):
    us.publish(document(1, v2_document, created="2026-06-01T12:00:00Z"))
    us.publish(document(1, v2_document, created="2026-06-01T12:00:00Z", status="Deprecated"))
    assert served(us, 2)[0]["updated"] == "2026-06-01T12:00:01Z"


def test_a_row_absent_from_a_file_stays_active_and_a_deleted_one_does_not(us):
    import_rows(us)
    import_rows(us, {KEY: numbered(2), "name": "Other"})
    assert [f.status for f in us.own()] == ["Active", "Active"]
    Importer(us.home, Report("own")).retire([numbered(1), numbered(9)])
    assert [f.status for f in us.own()] == ["Deprecated", "Active"]


def test_a_row_with_no_key_is_the_stored_row_of_its_name_and_product(us):
    import_rows(us)
    assert outcomes(import_rows(us, {KEY: None})) == {"unchanged": 1}
    assert outcomes(import_rows(us, {KEY: None, "pcfexcludingbiogenic": "3"})) == {"changed": 1}
    assert us.own()[1].preceding_ids == (numbered(1),)


def test_a_row_with_no_key_is_refused_if_several_stored_rows_have_its_name(us):
    import_rows(us, {}, {KEY: numbered(2)})
    report = import_rows(us, {KEY: None})
    assert outcomes(report) == {"refused": 1} and "name-unclear" in codes(report)


@pytest.mark.parametrize(
    ("company", "options", "outcome"),
    [
        ("RESINS ", {}, "new"),
        ("Acme", {}, "skipped"),
        ("", {}, "skipped"),
        ("Acme", {"any_company": True}, "new"),
    ],
)
def test_only_our_own_companys_rows_are_taken(us, company, options, outcome):
    ids = "urn:pact:acme.example:company-id:1" if company == "Acme" else None
    report = import_rows(us, {"company": company, "pact_companyids": ids}, **options)
    assert outcomes(report) == {outcome: 1}
    assert ("not-ours" in codes(report)) == (outcome == "skipped")


@pytest.mark.parametrize("left_out", [(), ("origincorrelationid", "company")])
def test_received_rows_are_never_imported_even_with_any_company(network, us, left_out):
    supplier = network.company("supplier")
    us.calls(supplier)
    supplier.publish(document(1))
    share(supplier.home, "resins", everything=True)
    pull(us.home)
    for plain in (False, True):
        export(us.home, "cdm", path := network.folder / "received.json", partner="all", plain=plain)
        tables = json.loads(path.read_text())
        for column in left_out:
            del tables["ProductFootprint"][0][column]
        path.write_text(json.dumps(tables))
        report = import_files(us.home, [path], any_company=True)
        assert (outcomes(report), us.own()) == ({"skipped": 1}, [])


def test_a_bad_row_is_refused_and_the_good_ones_go_through(us):
    report = import_rows(us, {"pcfexcludingbiogenic": "much"}, {KEY: numbered(2)})
    assert (outcomes(report), report.ok) == ({"refused": 1, "new": 1}, False)
    assert 'row 2, "pcfexcludingbiogenic"' in str(report.findings[0])


def test_two_different_rows_with_one_key_never_take_turns(us):
    import_rows(us, {})
    for _ in range(2):
        assert outcomes(import_rows(us, {}, {"pcfexcludingbiogenic": "3"})) == {"refused": 2}
    assert len(us.own()) == 1


def test_the_highest_version_of_a_v2_document_wins_in_any_order(us):
    low = document(1, v2_document)
    high = document(1, v2_document, version=1, updated="2026-05-01T00:00:00Z", comment="Revised")
    for documents in ((low, high), (low, high), (high, low)):
        assert us.publish(*documents).ok
        assert [f.comment for f in us.own() if f.status == "Active"] == ["Revised"]
    assert len(us.own()) == 2


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_document_deprecates_the_predecessor_that_it_names_in_either_order(us, order):
    documents = [document(1), document(2, precedingPfIds=[numbered(1)])]
    for index in order:
        us.publish(documents[index])
    assert {f.id: f.status for f in us.own()} == {numbered(1): "Deprecated", numbered(2): "Active"}
    assert outcomes(us.publish(*documents)) == {"unchanged": 2}


def test_a_dry_run_reports_and_stores_nothing(us):
    import_rows(us)
    changes = []
    rows = {"pcfexcludingbiogenic": "3"}, {KEY: numbered(2)}
    report = import_rows(us, *rows, dry_run=True, on_change=changes.append)
    assert outcomes(report) == {"changed": 1, "new": 1}
    assert [change.outcome for change in changes] == ["changed", "new"]
    assert [f.status for f in us.own()] == ["Active"]


def test_a_footprint_that_one_version_cannot_express_is_absent_from_it_and_import_says_why(us):
    for expected in ("new", "unchanged"):
        report = import_rows(us, {"declaredunit": "litre"})
        (finding,) = (f for f in report.findings if f.code == "not-in-version")
        assert (outcomes(report), report.ok) == ({expected: 1}, True)
        assert "v3" in finding.message and "mass" in finding.message.lower()
    assert (len(served(us, 2)), served(us, 3)) == (1, [])


def test_a_setting_can_add_the_missing_version_without_republishing(us):
    row = {"pcfincludingbiogenic": None, "biogeniccarboncontent": "0.3"}
    import_rows(us, row)
    before = served(us, 2)
    assert served(us, 3) == []
    import_rows(us.start('[mapping]\ncarbon_content_unit = "kgC"'), row)
    # 2.5 - 0.3 x 44/12 = 1.4 for one kilogram, and there are 20.
    assert Decimal(served(us, 3)[0]["pcf"]["pcfIncludingBiogenicUptake"]) == 28
    assert served(us, 2) == before


def test_deprecating_under_new_settings_moves_no_figure(us):
    us.publish(document(1, v2_document))
    (before,) = served(us, 3)
    us.start('[mapping]\ndqr = "keep"').publish(document(1, v2_document, status="Deprecated"))
    assert served(us, 3) == [before | {"status": "Deprecated"}]


@pytest.mark.parametrize(
    ("to", "name"),
    [
        ("cdm", "own.xlsx"),
        ("cdm", "own.csv"),
        ("cdm", "own"),
        ("pact2", "o.json"),
        ("pact3", "o.json"),
    ],
)
def test_importing_our_own_export_in_any_format_republishes_nothing(us, to, name):
    import_files(us.home, [FIXTURES / "demo"], any_company=True)
    import_rows(us), import_rows(us, {"pcfexcludingbiogenic": "3"})
    written = export(us.home, to, us.network.folder / name)
    report = import_files(us.home, [us.network.folder / name], any_company=True)
    assert outcomes(report) == {"unchanged": written.count}


def test_a_fingerprint_of_another_release_republishes_nothing(us, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "connector.sync.own.prepare.fingerprint", lambda f: f"0:{f.pcf_excluding_biogenic}"
        )
        patch.setattr("connector.sync.own.decide.FINGERPRINT_VERSION", "0:")
        import_rows(us), import_rows(us, {"pcfexcludingbiogenic": "3"})
    assert outcomes(import_rows(us, {"pcfexcludingbiogenic": "3"})) == {"unchanged": 1}
    assert len(us.own()) == 2


def test_a_slow_run_does_not_undo_what_a_later_run_stored(us):
    import_rows(us)
    slow = Importer(us.home, Report("own"))
    stale = list(
        read_inputs([us.network.folder / "ProductFootprint.csv"], us.home.settings.mapping)
    )
    import_rows(us, {"pcfexcludingbiogenic": "3"})
    slow.take(stale)
    assert [f.pcf_excluding_biogenic for f in us.own() if f.status == "Active"] == [3]


def test_the_document_is_kept_as_it_came(us):
    us.publish(document(1, surprise={"a": [1.50]}))
    with us.home.store.reading() as db:
        kept = db.own.get(numbered(1)).document
    assert kept == json.dumps(document(1, surprise={"a": [1.50]})).encode()


def test_our_cdm_export_republishes_nothing_though_it_rescales_and_rounds(us):
    us.publish(document(2, pcf={"declaredUnitAmount": "3", "productMassPerDeclaredUnit": "3"}))
    import_rows(us, {"declaredunit": "lb"})
    path = us.network.folder / "ours.json"
    export(us.home, "cdm", path)
    assert outcomes(import_files(us.home, [path])) == {"unchanged": 2}
    path.write_text(path.read_text().replace("16.6666666667", "16.7"))
    assert outcomes(import_files(us.home, [path])) == {"changed": 1, "unchanged": 1}


def test_the_v2_and_v3_exports_of_one_footprint_do_not_contradict_each_other(us):
    us.publish(document(1))
    paths = [us.network.folder / f"{to}.json" for to in ("pact2", "pact3")]
    for path in paths:
        export(us.home, path.stem, path)
    assert outcomes(import_files(us.home, paths)) == {"unchanged": 2}


def test_a_row_that_is_changed_back_and_retired_leaves_nothing_active(us):
    import_rows(us), import_rows(us, {"pcfexcludingbiogenic": "3"})
    import_rows(us, {"footprintstatus": "Inactive", "version": "1"})
    assert {footprint.status for footprint in us.own()} == {"Deprecated"}


def test_a_new_row_does_not_take_the_place_of_a_namesake_that_comes_after_it(us):
    old, new = ({KEY: None, "origincorrelationid": origin} for origin in ("A", "B"))
    import_rows(us, old)
    report = import_rows(us, new | {"pcfexcludingbiogenic": "3"}, old)
    assert outcomes(report) == {"new": 1, "unchanged": 1}


def test_a_successor_that_a_products_share_misses_is_reported(us):
    import_rows(us)
    share(us.home, us.knows("buyer").name, products=[product(1)])
    report = import_rows(us, {"pact_productids": product(2)})
    (lost,) = [finding for finding in report.findings if finding.code == "share-lost"]
    assert f"`share buyer --footprint {us.own()[1].id}`" in lost.message


@pytest.mark.parametrize(("company", "outcome"), [("Other Ltd", "skipped"), ("Resins", "refused")])
def test_a_faulty_row_fails_the_import_only_if_it_is_ours(us, company, outcome):
    report = import_rows(us, {"company": company, "declaredunit": "ton"})
    assert (outcomes(report), report.ok) == ({outcome: 1}, outcome == "skipped")


@pytest.mark.parametrize("fault", [{"declaredunit": "ton"}, {"fossilghgemissions": None}])
@pytest.mark.parametrize("dry_run", [False, True])
def test_an_inactive_row_withdraws_its_footprint_even_if_it_is_refused(us, fault, dry_run):
    import_rows(us)
    assert outcomes(import_rows(us, fault)) == {"refused": 1}
    report = import_rows(us, fault | {"footprintstatus": "Inactive"}, dry_run=dry_run)
    assert outcomes(report) == {"refused": 1, "deprecated": 1}
    assert [f.status for f in us.own()] == ["Active" if dry_run else "Deprecated"]


def test_a_refused_inactive_twin_of_a_row_withdraws_nothing(us):
    import_rows(us, {})
    for _ in range(2):
        assert import_rows(us, {}, {"footprintstatus": "Inactive"}).counts["refused"] == 2
    assert [f.status for f in us.own()] == ["Active"]


def test_a_row_that_now_names_another_company_is_said_to_stay_published(us):
    theirs = {"company": "Other Ltd", "footprintstatus": "Inactive"}
    assert "still-published" not in codes(import_rows(us, theirs))
    import_rows(us)
    assert "still-published" in codes(import_rows(us, theirs))
    assert [f.status for f in us.own()] == ["Active"]


def test_our_name_is_ours_however_its_accents_are_encoded(network, monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_COMPANY__NAME", "M\u00fcller AG")
    ours = document(1, companyName="Mu\u0308ller AG", companyIds=["urn:other:1"])
    assert outcomes(network.company("resins").publish(ours)) == {"new": 1}


def test_findings_name_the_header_that_the_file_has(us):
    renamed = {"pcfexcludingbiogenic": None, "msdyn_pcfexcludingbiogenic": "1"}
    fields = {finding.field for finding in import_rows(us, renamed).findings}
    assert "msdyn_pcfexcludingbiogenic" in fields and "pcfexcludingbiogenic" not in fields
