"""An upgraded home reads its kept documents again. The home is one that the release wrote."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy import text

from connector.admin.history import history
from connector.admin.status import status
from connector.home import Home
from connector.store.audit import Audit
from connector.store.encoding import encode_footprint
from connector.store.schema import received_states
from connector.sync import export, import_files, pull
from connector.sync.received import rereading
from mapping.reading import read_inputs
from tests.command_line import run
from tests.connector.sync.received.test_pulling import Partner
from tests.connector.sync.received.test_superseding import A, B, active, bought, resin, send
from tests.network import document
from tests.release.conftest import released, upgraded  # noqa: F401
from tests.release.home import INPUTS
from tests.samples import v2_document

# ruff: noqa: F811
TRIP, DEPOT, REMOVALS = (f"7c1e0a52-3b6d-4e1f-9a10-00000000000{n}" for n in (1, 2, 4))
NEWS = [
    *(("figure-changed", key) for key in (TRIP, DEPOT)),
    *(("misread", key) for key in (TRIP, DEPOT)),
    *(("reread", key) for key in (TRIP, DEPOT, REMOVALS)),
]


def logged(path):
    with Home.open(path) as home, home.store.reading() as db:
        entries = list(db.audit.entries())
    keys = TRIP, DEPOT, REMOVALS
    return sorted((entry.action, key) for entry in entries for key in keys if key in entry.detail)


def reopened(company, *statements):
    """As if an earlier reader had stored everything."""
    with company.home.store.database.writing() as connection:
        for table in ("own", "received", "quarantine"):
            connection.execute(text(f"UPDATE {table} SET reader = 0"))
        for statement in statements:
            connection.execute(statement)
    return company.start()


def test_received_freight_is_put_right_as_a_new_state(upgraded):
    with upgraded.home.store.reading() as db:
        trip = history(db, TRIP, "carrier")
    # 180 kg for 2,000 tonne kilometres, which the release took for 180 kg each.
    change = trip.states[1].headline_change
    assert (len(trip.states), change.before, change.after) == (2, 180, Decimal("0.09"))
    changes = [c["detail"] for c in status(upgraded.home).changes if c["kind"] == "figure-changed"]
    assert any(detail.startswith("Depot D-4: 4 -> 0.004 kgCO2e") for detail in changes)


def test_an_export_has_the_corrected_figures(upgraded, tmp_path):
    export(upgraded.home, "cdm", tmp_path / "out.json", partner="carrier")
    records = read_inputs([tmp_path / "out.json"], upgraded.home.settings.mapping)
    figures = {f.id: f.per_unit(f.pcf_excluding_biogenic) for f in (r.footprint for r in records)}
    assert (figures[TRIP], figures[DEPOT]) == (Decimal("0.09"), Decimal("0.004"))


def test_what_can_be_read_now_leaves_the_quarantine_and_the_rest_stays(upgraded):
    assert upgraded.received()[REMOVALS].footprint.technological_removals == Decimal("-0.3")
    assert [held["partner"] for held in status(upgraded.home).quarantine] == ["supplier"]


def test_our_own_are_in_status_until_an_import_gives_them_successors(upgraded):
    shown = run("--home", upgraded.home.path, "status").out
    assert "180 -> 0.09" in shown
    assert "Import its file again" in " ".join(shown.split())
    assert [(each["id"], each["partner"]) for each in status(upgraded.home).misread] == [
        (TRIP, None),
        (DEPOT, None),
    ]
    report = import_files(upgraded.home, [INPUTS / "freight.json"], any_company=True)
    assert +report.counts == {"changed": 2}
    [successor] = (f for f in upgraded.own() if f.preceding_ids == (TRIP,))
    assert successor.for_whole_product(successor.pcf_excluding_biogenic) == 180
    assert status(upgraded.home).misread == []
    report = import_files(upgraded.home, [INPUTS / "freight.json"], any_company=True)
    assert +report.counts == {"unchanged": 2}


def test_the_upgrade_says_what_it_found_once(released, caplog):
    Home.open(released.path).close()
    assert len(caplog.messages) == 2 + 2 + 1 + 1
    assert "2 footprints of our own: misread" in caplog.messages[-1]
    caplog.clear()
    assert (logged(released.path), caplog.messages) == (sorted(NEWS), [])


@pytest.mark.parametrize("entries", range(len(NEWS)))
def test_an_upgrade_that_dies_is_finished_by_the_next_process(released, monkeypatch, entries):
    add, left = Audit.add, iter(range(entries))

    def dying(self, *more):
        add(self, *more)
        if next(left, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(rereading, "_BATCH", 3)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Audit, "add", dying)
        Home.open(released.path)
    assert logged(released.path) == sorted(NEWS)


@pytest.mark.parametrize("documents", [0, 8, 9])
def test_a_process_that_is_overtaken_in_mid_batch_stores_nothing_twice(
    released, monkeypatch, documents
):
    read, left = rereading.Receiver.read, iter(range(documents))

    def overtaken(self, *arguments):
        if next(left, None) is None:
            monkeypatch.undo()
            Home.open(released.path).close()
        return read(self, *arguments)

    monkeypatch.setattr(rereading.Receiver, "read", overtaken)
    assert logged(released.path) == sorted(NEWS)


def test_several_may_open_it_at_once(released):
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(logged, [released.path] * 3)) == [sorted(NEWS)] * 3


def test_successors_that_arrived_before_the_upgrade_count(network):
    buyer = network.company("buyer")
    send(buyer, resin(1), resin(2, A))
    assert active(reopened(buyer, text("UPDATE received SET superseded_by = NULL"))) == [B]


def test_a_day_that_moves_is_reported(network):
    buyer = network.company("buyer")
    send(buyer, document(1, pcf={"referencePeriodStart": "2025-04-01T00:00:00+09:00"}))
    in_utc = encode_footprint(replace(buyer.received()[A].footprint, utc_offsets=None))
    footprint = (
        reopened(buyer, received_states.update().values(model=in_utc)).received()[A].footprint
    )
    assert footprint.local(footprint.reference_start).date() == date(2025, 4, 1)
    [change] = status(buyer.home).changes
    assert "the day of pcf.referencePeriodStart" in change["detail"]


def test_a_received_one_that_no_longer_reads_is_in_status_until_it_is_replaced(network):
    buyer = network.company("buyer")
    send(buyer, resin(1))
    broken = json.dumps(document(1, pcf={"declaredUnitAmount": "1,5"})).encode()
    reopened(buyer, received_states.update().values(document=broken))
    [doubt] = status(buyer.home).misread
    assert (doubt["partner"], "declaredUnitAmount" in doubt["message"]) == ("acme", True)
    assert bought(buyer) == ([2000], ["misread"])
    send(buyer, resin(2, A))
    assert status(buyer.home).misread == []


def test_a_quarantined_twin_does_not_displace_the_one_that_was_taken(network):
    buyer = network.company("buyer")
    Partner(network, buyer).lists[3] = [resin(1), resin(1, per_kg=3)]
    pull(buyer.home)
    assert reopened(buyer).received()[A].state == len(status(buyer.home).quarantine) == 1


@pytest.mark.parametrize("now", ["", "primarydatashare = 70"])
def test_a_default_that_has_changed_since_is_no_misreading(network, now):
    us = network.company("us", "[sync]\n[mapping.defaults]\nprimarydatashare = 40\n")
    lacking = document(1, v2_document)
    lacking["pcf"].pop("primaryDataShare", None)
    us.publish(lacking, any_company=True)
    assert us.own()[0].primary_data_share == 40
    us.start(f"[sync]\n[mapping.defaults]\n{now}\n")
    assert status(reopened(us).home).misread == []
