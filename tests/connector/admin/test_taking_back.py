import csv
import getpass
import shutil

import pytest

from connector.admin.audit import audit_records
from connector.admin.backup import back_up, mark_restored
from connector.admin.pruning import prune
from connector.errors import UsageError
from connector.home import Home
from connector.sync import import_files, pull, push
from connector.sync.own.sharing import share
from connector.sync.own.withdrawing import withdraw
from connector.sync.partners import remove_partner
from tests.command_line import run
from tests.connector.admin.test_notices import resin, supplier
from tests.connector.production.rig import count, rows
from tests.network import numbered


@pytest.fixture
def pair(network):
    buyer = network.company("buyer")
    acme = supplier(network, buyer, "acme", resin(1, "51.2345"), resin(2, 60))
    acme.calls(buyer)
    pull(buyer.home), push(acme.home), push(buyer.home)
    acme.app.state.context.audit.flush()
    return acme, buyer


def logged(home, **wanted):
    with home.store.reading() as db:
        return list(audit_records(db, **wanted))


def test_who_has_had_it_learns_of_it_and_no_one_else_sees_it(pair):
    acme, buyer = pair
    newcomer = acme.visitor("newcomer")
    share(acme.home, "newcomer", everything=True)
    assert withdraw(acme.home, numbered(1)).had_it == ["buyer"]
    push(acme.home), push(buyer.home)
    assert buyer.received()[numbered(1)].footprint.status == "Deprecated"
    assert [it["id"] for it in newcomer.get("/3/footprints").json()["data"]] == [numbered(2)]
    assert newcomer.get(f"/2/footprints/{numbered(1)}").status_code == 403
    (entry,) = logged(acme.home, actions=["withdrawn"])
    assert (entry.footprints, entry.user.split()[-1]) == ([numbered(1)], getpass.getuser())


@pytest.mark.parametrize("purge", [False, True])
def test_the_same_row_stays_away_and_a_corrected_one_is_published(pair, purge):
    acme, _ = pair
    withdraw(acme.home, numbered(1), purge=purge)
    for status in ("Active", "Deprecated", "Active"):
        report = acme.publish(resin(1, "51.2345", status=status))
        assert +report.counts == {"unchanged": 1}
        assert "stays-withdrawn" in {finding.code for finding in report.findings}
    assert [it.id for it in acme.own() if it.status == "Active"] == [numbered(2)]
    acme.publish(resin(1, 52))
    assert (acme.own()[-1].preceding_ids, acme.own()[-1].status) == ((numbered(1),), "Active")


def test_a_purge_leaves_no_figure_and_keeps_who_had_it(pair):
    acme, _ = pair
    (packed,) = rows(acme.home, "SELECT document, model FROM own_contents WHERE seq = 1")
    traces = [b"51.2345", *(bytes(each[-24:]) for each in packed)]
    withdraw(acme.home, numbered(1), purge=True)
    home = ("--home", acme.home.path)
    assert [it["id"] for it in run(*home, "list", "--json").json["footprints"]] == [numbered(2)]
    assert "purged" in run(*home, "show", numbered(1)).err
    actions = [entry.action for entry in logged(acme.home, footprint=numbered(1))]
    assert "served" in actions and actions[-2:] == ["withdrawn", "purged"]
    acme.stop()
    stored = b"".join(path.read_bytes() for path in acme.home.path.glob("connector.db*"))
    assert not any(trace in stored for trace in traces)


def test_purging_a_partner_deletes_what_it_sent_and_nothing_else(network, pair):
    _, buyer = pair
    supplier(network, buyer, "other", resin(1, 70))
    pull(buyer.home)
    remove_partner(buyer.home, "acme")
    assert remove_partner(buyer.home, "acme", purge=True) == 2
    assert [entry.partner for entry in buyer.received().values()] == ["other"]
    assert (count(buyer.home, "received_states"), count(buyer.home, "inbox")) == (1, 0)
    assert logged(buyer.home, actions=["purged"])[0].detail == "2 footprints"
    with pytest.raises(UsageError, match="no partner"):
        remove_partner(buyer.home, "nobody", purge=True)


def test_pruning_keeps_decisions_what_waits_and_who_had_what(network, pair):
    acme, _ = pair
    acme.publish(resin(3, 70))
    network.clock.advance(days=2)
    share(acme.home, "buyer", everything=True)
    planned = prune(acme.home, network.clock(), dry_run=True)
    assert planned["log"] > 0 and planned["outbox"] == 1
    assert prune(acme.home, network.clock()) == planned
    left = {entry.action for entry in logged(acme.home)}
    assert "shared" in left and left.isdisjoint({"served", "announced"})
    assert (count(acme.home, "outbox"), count(acme.home, "fetches")) == (1, 2)


def test_after_a_restore_no_id_comes_back_with_another_figure(network, pair, tmp_path):
    acme, buyer = pair
    back_up(acme.home, tmp_path / "backup")
    acme.publish(resin(3, 70))
    pull(buyer.home)
    acme.stop()
    shutil.rmtree(acme.home.path)
    shutil.copytree(tmp_path / "backup", acme.home.path)
    acme.start()
    later = resin(4, 80, precedingPfIds=[numbered(5)])
    assert +acme.publish(resin(2, 60), resin(3, 99), resin(5, 79), later).counts == {
        "unchanged": 1,
        "new": 3,
    }
    assert [it.status for it in acme.own()[2:]] == ["Active", "Deprecated", "Active"]
    assert +acme.publish(resin(3, 99), later).counts == {"unchanged": 2}
    pull(buyer.home)
    lost = buyer.received()[numbered(3)]
    assert (lost.footprint.pcf_excluding_biogenic, lost.superseded_by) == (70, acme.own()[2].id)
    mark_restored(acme.home, False)
    assert +acme.publish(resin(3, 100), resin(6, 50)).counts == {"changed": 1, "new": 1}
    assert acme.own()[-1].id == numbered(6)


def test_a_table_with_no_keys_is_known_again_after_a_restore_and_a_purge(tmp_path):
    run("fixtures", "export", tmp_path / "samples")
    run(
        "--home",
        tmp_path / "home",
        "convert",
        tmp_path / "samples/demo",
        "--to",
        "cdm",
        "-o",
        tmp_path / "a.csv",
    )
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        table = list(csv.DictReader(file))
    kept = [
        name
        for name in table[0]
        if name not in ("sustainabilityproductfootprintId", "pact_id", "origincorrelationid")
    ]
    assert len(kept) < len(table[0])
    with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, kept, extrasaction="ignore")
        writer.writeheader(), writer.writerows(table)
    with Home.create(tmp_path / "home", "Nordlicht Materials GmbH", ["DE1"]) as home:
        mark_restored(home, True)
        assert +import_files(home, [tmp_path / "a.csv"]).counts == {"new": len(table)}
        with home.store.reading() as db:
            first = next(db.own.summaries()).id
        withdraw(home, first, purge=True)
        assert +import_files(home, [tmp_path / "a.csv"]).counts == {"unchanged": len(table)}


def test_a_backup_goes_into_an_empty_folder_and_says_if_the_key_is_missing(tmp_path):
    run("--home", tmp_path / "home", "init", "--name", "Us", "--id", "DE1")
    (tmp_path / "home/secret.key").unlink(), (tmp_path / "empty").mkdir()
    done = run("--home", tmp_path / "home", "backup", tmp_path / "empty")
    assert (done.code, "secret.key is missing" in done.err) == (0, True)
    assert "restored from a backup" in run("--home", tmp_path / "empty", "status").out
