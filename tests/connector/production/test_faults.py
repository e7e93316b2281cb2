"""Imports under a reader's feet, and a disk that fills up."""

import json
import resource
import subprocess
import threading
from pathlib import Path

import pytest
from sqlalchemy import event as hooks

from connector.errors import StoreError
from connector.host import audit_trail
from connector.sync import import_files
from connector.sync.own.sharing import share
from tests.command_line import run
from tests.connector.production.rig import EVENT, command, count
from tests.network import document, event, numbered


def cheaper(number, figure):
    pcf = {"pcfExcludingBiogenicUptake": str(figure), "pcfIncludingBiogenicUptake": str(figure)}
    return document(number, pcf=pcf)


def paged(client, link, between=lambda: None):
    ids = []
    while link:
        reply = client.get(link)
        ids += [footprint["id"] for footprint in reply.json()["data"]]
        link = reply.links.get("next", {}).get("url")
        between()
    return ids


@pytest.fixture
def twelve(network):
    supplier = network.company("supplier")
    supplier.publish(*map(document, range(12, 0, -1)))
    buyer = supplier.visitor()
    share(supplier.home, "buyer", everything=True)
    return supplier, buyer


@pytest.mark.parametrize("version", [2, 3])
def test_an_import_between_any_two_pages_skips_and_repeats_nothing(twelve, version):
    supplier, buyer = twelve
    figures = iter(range(1, 100))

    def revise_both_ends_and_add_one():
        figure = next(figures)
        supplier.publish(cheaper(12, figure), cheaper(1, figure), document(100 + figure))

    ids = paged(buyer, f"/{version}/footprints?limit=2", revise_both_ends_and_add_one)
    assert ids == [numbered(number) for number in range(12, 0, -1)]
    assert count(supplier.home, "own") == 12 + 6 * 3


def test_each_listing_during_two_imports_is_the_store_as_it_once_was(twelve):
    supplier, buyer = twelve

    def keep_importing(first):
        for number in range(first, first + 8):
            path = supplier.home.path / f"{number}.json"
            path.write_text(json.dumps([document(number), cheaper(first // 100, number)]))
            import_files(supplier.home, [path])

    importers = [threading.Thread(target=keep_importing, args=(first,)) for first in (100, 200)]
    for importer in importers:
        importer.start()
    listings = [paged(buyer, "/3/footprints?limit=3")]
    while any(importer.is_alive() for importer in importers):
        listings.append(paged(buyer, "/3/footprints?limit=3"))
    final = [footprint.id for footprint in supplier.own()]
    assert len(final) == 12 + 2 * 8 * 2
    assert all(len(ids) >= 12 and ids == final[: len(ids)] for ids in listings)


@pytest.fixture
def on_sqlite(pair):
    if not pair[0].home.store.database.is_sqlite:
        pytest.skip("it fills SQLite's file")
    return pair[0]


@pytest.fixture
def make_room(on_sqlite):
    """Until this is called, SQLite gives the error of a full disk when its file would grow."""
    engine = on_sqlite.home.store.database.engine

    def fill(connection, _):
        connection.execute("PRAGMA max_page_count = 1")

    def free():
        hooks.remove(engine, "connect", fill)
        engine.dispose()

    engine.dispose()
    hooks.listen(engine, "connect", fill)
    return free


def test_an_import_on_a_full_disk_says_so_and_works_once_there_is_room(on_sqlite, make_room):
    documents = list(map(document, range(30)))
    with pytest.raises(StoreError, match=r"connector\.db: the disk is full\. Free some space"):
        on_sqlite.publish(*documents)
    assert count(on_sqlite.home, "own") == 0
    make_room()
    assert on_sqlite.publish(*documents).counts["new"] == 30


def test_an_event_that_cannot_be_stored_is_not_acknowledged(on_sqlite, make_room, caplog):
    buyer = on_sqlite.visitor()
    body = event("published", {"pfIds": list(map(numbered, range(2000)))})
    reply = buyer.post("/3/events", json=body, headers=EVENT)
    assert (reply.status_code, reply.headers["Retry-After"]) == (503, "5")
    assert "the disk is full" in caplog.text and "connector.db" not in reply.text
    assert count(on_sqlite.home, "outbox") == 0
    make_room()
    assert buyer.post("/3/events", json=body, headers=EVENT).status_code == 200
    assert count(on_sqlite.home, "outbox") == 4


def test_a_write_that_the_system_refuses_is_an_error_and_no_traceback(on_sqlite, tmp_path):
    (tmp_path / "many.json").write_text(json.dumps(list(map(document, range(100)))))
    on_sqlite.stop()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    for arguments in (["import", tmp_path / "many.json"], ["backup", tmp_path / "all" / "kept"]):
        process = command(on_sqlite.home.path, *arguments, stderr=subprocess.PIPE, preexec_fn=limit)
        (line,) = process.communicate()[1].splitlines()
        assert (process.returncode, "The disk may be full" in line) == (2, True)
    assert (count(on_sqlite.home, "own"), list((tmp_path / "all").iterdir())) == (0, [])


def test_postgresql_s_full_disk_is_known_by_its_code(postgres, twelve):
    supplier, _ = twelve
    with supplier.home.store.database.writing() as connection:
        connection.exec_driver_sql(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE disk_full USING MESSAGE = 'kein Platz'; END $$; "
            "CREATE TRIGGER no_room BEFORE INSERT ON own_v3 EXECUTE FUNCTION no_room()"
        )
    with pytest.raises(StoreError, match="the disk is full"):
        supplier.publish(document(13))
    assert count(supplier.home, "own") == 12


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs /dev/full")
def test_an_export_to_a_full_disk_says_so(twelve):
    outcome = run("--home", twelve[0].home.path, "export", "--to", "pact3", "-o", "/dev/full")
    assert (outcome.code, "space" in outcome.err) == (2, True)


def test_nothing_is_served_once_the_audit_log_is_too_far_behind(twelve, monkeypatch):
    supplier, buyer = twelve
    monkeypatch.setattr(audit_trail, "_MOST_WAITING", 2)
    assert [buyer.get("/3/footprints").status_code for _ in range(3)] == [200, 200, 503]
    supplier.app.state.context.audit.flush()
    assert buyer.get("/3/footprints").status_code == 200
