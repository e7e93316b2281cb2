"""Who sees what an import publishes, and that the import says so."""

import pytest

from connector.sync.own.sharing import share
from tests.command_line import run
from tests.connector.sync.own.rows import found, row, seen_by, take, write_rows
from tests.network import document, numbered, product


@pytest.mark.parametrize("shared_first", [True, False])
@pytest.mark.parametrize(
    ("chain", "seen"),
    [
        ([[1], [1], [1]], [1, 2, 3]),
        ([[1], [2], [2]], [1]),
        ([[1], [1, 2], [2]], [1, 2]),
        ([[1], [2], [1]], [1]),
    ],
)
def test_a_footprints_share_keeps_to_its_product(us, chain, seen, shared_first):
    warnings = []
    for figure, products in enumerate(chain, 1):
        warnings += found(take(us, row(figure, key=numbered(1), products=products)), "share-lost")
        if figure == (1 if shared_first else 3):
            result = share(us.home, us.knows("buyer").name, footprints=[numbered(1)])
    assert seen_by(us, "buyer") == seen
    assert result.changed == (1 if shared_first else len(seen))
    assert ["buyer" in each for each in warnings] == [True] * (shared_first and len(seen) < 3)


def test_naming_a_shared_footprint_as_preceding_shows_no_other_product(us):
    us.publish(document(1))
    share(us.home, us.knows("buyer").name, footprints=[numbered(1)])
    report = us.publish(document(2, precedingPfIds=[numbered(1)]))
    assert (report.gains, len(found(report, "share-lost")), len(seen_by(us, "buyer"))) == ({}, 1, 1)


@pytest.fixture
def table(us, tmp_path):
    """Two new footprints and a successor, of which three partners see three, two and one."""
    take(us, row("2", key=numbered(1)))
    share(us.home, us.knows("everything").name, everything=True)
    share(us.home, us.knows("by-product").name, products=[product(1), product(2)])
    share(us.home, us.knows("by-footprint").name, footprints=[numbered(1)])
    us.knows("nothing")
    rows = (row("3", key=numbered(n), products=[n]) for n in (1, 2, 3))
    return write_rows(tmp_path / "rows.csv", *rows)


GAINS = {"by-footprint": 1, "by-product": 2, "everything": 3}
LINES = [
    "by-footprint gains sight of 1 new footprint.",
    "by-product gains sight of 2 new footprints.",
    "everything gains sight of 3 new footprints.",
]


def test_a_dry_run_and_the_import_name_the_same_partners_and_counts(us, table):
    command = "--home", us.home.path, "import", table
    assert all(line in run(*command, "--dry-run").out for line in LINES)
    wanted = [{"partner": name, "footprints": count} for name, count in GAINS.items()]
    assert run(*command, "--dry-run", "--json").json["visible_to"] == wanted
    assert seen_by(us, "everything") == [2]
    assert run(*command, "--json").json["visible_to"] == wanted
    assert run(*command, "--json").json["visible_to"] == []


def test_sync_says_who_gains_sight(us, table):
    us.start(f"[sync]\nsources = ['{table}']")
    printed = run("--home", us.home.path, "sync").out
    assert all(line in printed for line in LINES) and "nothing" not in printed


def test_an_import_says_when_nobody_gains_sight(us, tmp_path):
    outcome = run("--home", us.home.path, "import", write_rows(tmp_path / "rows.csv", row()))
    assert "No partner gains sight of a new footprint." in outcome.out
