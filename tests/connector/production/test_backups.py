import tomllib

import pytest
from sqlalchemy import text

from connector.home import Home
from connector.store import copying
from connector.store.schema import metadata
from connector.sync import ask, pull, push
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner
from mapping.pact.criteria import Criteria
from tests.command_line import run
from tests.connector.production.rig import count, rows
from tests.network import document, numbered, product


@pytest.fixture
def busy(network, pair):
    """A company that has done a little of everything."""
    supplier, buyer = pair
    supplier.publish(document(1, productNameCompany="Harz \u00fc \U0001f600"), document(2))
    buyer.publish(document(3))
    share(supplier.home, "buyer", products=[product(1)])
    share(buyer.home, "supplier", everything=True)
    ask(buyer.home, "supplier", [Criteria(product_ids=(product(1),))])
    push(buyer.home), push(supplier.home), pull(supplier.home)
    with supplier.home.store.writing() as db:
        db.quarantine.add(1, None, 3, b"\x00\xff", [], network.clock())
    return supplier


def contents(home):
    """Without the mark by which a copy knows that it is one."""
    found = {
        name: sorted(map(tuple, rows(home, f"SELECT {', '.join(table.c.keys())} FROM {name}")))
        for name, table in metadata.tables.items()
    }
    return found | {"counters": [row for row in found["counters"] if row[0] != "restored"]}


def test_a_backup_is_a_home_with_every_row_and_working_keys(network, busy, tmp_path):
    visitor = busy.visitor("buyer")
    outcome = run("--home", busy.home.path, "backup", tmp_path / "kept", "--json")
    assert (outcome.code, outcome.json["rows"]["own"]) == (0, 2)
    before = contents(busy.home)
    busy.publish(document(4))

    busy.home.path.rename(tmp_path / "lost")
    (tmp_path / "kept").rename(busy.home.path)
    busy.start()
    assert busy.home.store.database.is_sqlite
    assert contents(busy.home) == before
    assert [f["id"] for f in visitor.get("/3/footprints").json()["data"]] == [numbered(1)]
    assert pull(busy.home)[0].ok
    assert busy.home.key_file.read_bytes() == (tmp_path / "lost/tls/key.pem").read_bytes()
    assert busy.home.path.stat().st_mode & 0o077 == 0


def test_a_backup_is_of_one_moment_while_imports_go_on(busy, tmp_path, monkeypatch):
    add, imported = copying._Checksum.add, []

    def import_meanwhile(checksum, batch):
        imported.append(busy.publish(document(100 + len(imported))))
        add(checksum, batch)

    monkeypatch.setattr(copying._Checksum, "add", import_meanwhile)
    before = contents(busy.home)
    assert run("--home", busy.home.path, "backup", tmp_path / "kept").code == 0
    assert count(busy.home, "own") > 10
    with Home.open(tmp_path / "kept") as kept:
        assert contents(kept) == before


def test_a_backup_replaces_nothing(busy):
    outcome = run("--home", busy.home.path, "backup", busy.home.path)
    assert (outcome.code, "exists already" in outcome.err) == (2, True)


def test_a_copy_that_reads_back_wrong_is_not_kept(busy, tmp_path, monkeypatch):
    verify = copying._verify

    def damaged(connection, *others):
        connection.execute(text("UPDATE own SET per_unit = '2.6' WHERE seq = 1"))
        verify(connection, *others)

    monkeypatch.setattr(copying, "_verify", damaged)
    outcome = run("--home", busy.home.path, "backup", tmp_path / "all" / "kept")
    assert (outcome.code, "the table own does not read back" in outcome.err) == (2, True)
    assert list((tmp_path / "all").iterdir()) == []


def test_a_sqlite_home_moves_to_postgresql_and_goes_on(postgres, busy, new_database, tmp_path):
    run("--home", busy.home.path, "backup", tmp_path / "small")
    before, url = contents(busy.home), new_database()
    assert run("--home", tmp_path / "small", "copy-database", url, "--switch").code == 0
    with Home.open(tmp_path / "small") as moved:
        assert not moved.store.database.is_sqlite
        assert contents(moved) == before
        assert add_partner(moved, "second").id == 2
        assert share(moved, "buyer", products=[product(2)]).visible == 2
        assert ask(moved, "buyer", [Criteria(product_ids=(product(3),))])[0].id == 2


def test_a_database_with_data_is_never_copied_over(busy, new_database):
    url = new_database() or "sqlite:///second.db"
    assert run("--home", busy.home.path, "copy-database", url).code == 0
    outcome = run("--home", busy.home.path, "copy-database", url)
    assert (outcome.code, "holds a connector's data already" in outcome.err) == (2, True)


def test_a_switch_is_refused_while_the_old_database_is_open(busy, tmp_path):
    run("--home", busy.home.path, "backup", tmp_path / "small")
    with Home.open(tmp_path / "small"):
        outcome = run("--home", tmp_path / "small", "copy-database", "sqlite:///b.db", "--switch")
    assert (outcome.code, "Stop the host" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    "database",
    ["", "[database]\n", "[database] # ours\r\n url='sqlite:///connector.db' # here\r\n"],
)
def test_a_switch_changes_that_one_setting_however_it_was_written(tmp_path, database):
    Home.create(tmp_path, "Resins", ["urn:a:b"]).close()
    others = '# Ours.\n[company]\nname = "R"\nids = ["urn:a:b"]\n[host]\nurl = "https://r.test"\n'
    (tmp_path / "connector.toml").write_text(others + database)
    assert run("--home", tmp_path, "copy-database", "sqlite:///b.db", "--switch").code == 0
    written = (tmp_path / "connector.toml").read_text()
    assert written.startswith(others)
    assert tomllib.loads(written)["database"] == {"url": "sqlite:///b.db"}
