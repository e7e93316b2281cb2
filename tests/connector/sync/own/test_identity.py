"""Which row is which, from files to the store."""

from pathlib import Path

import pytest

from connector.sync import import_files
from connector.sync.own.sharing import share
from tests.command_line import run
from tests.connector.sync.own.rows import active, found, outcomes, row, seen_by, take
from tests.network import document, numbered

DATA = Path(__file__).parents[3] / "data" / "identity"


def take_file(us, name):
    return import_files(us.home, [DATA / name], any_company=True)


def test_namesakes_with_origin_ids_stay_apart_and_the_partner_sees_one(us):
    take_file(us, "namesakes/first.csv")
    share(us.home, us.knows("buyer").name, footprints=[us.own()[0].id])
    assert outcomes(take_file(us, "namesakes/second.csv")) == {"new": 1}
    assert (active(us), seen_by(us, "buyer")) == ([2, 9.9], [2])


def test_two_plants_of_one_product_stay_apart(us):
    for expected in ("new", "unchanged"):
        for name in ("two-plants/plant-de.csv", "two-plants/plant-pl.csv"):
            assert outcomes(take_file(us, name)) == {expected: 1}
    assert active(us) == [2, 3.5]


@pytest.mark.parametrize("name", ["PCF 2024", None])
def test_namesakes_with_no_id_stay_apart_and_each_can_be_corrected(us, name):
    take(us, row("2", name=name))
    first = us.own()[0].id
    share(us.home, us.knows("buyer").name, footprints=[first])
    (warning,) = found(take(us, row("9.9", name=name, products=[2])), "namesake")
    assert first in warning
    assert outcomes(take(us, row("9.9", name=name, products=[2]))) == {"unchanged": 1}
    take(us, row("9.8", name=name, products=[2])), take(us, row("2.1", name=name))
    assert (active(us), seen_by(us, "buyer")) == ([2.1, 9.8], [2, 2.1])


def test_a_converted_namesake_does_not_replace_the_row_whose_id_it_was_given(us, tmp_path):
    take(us, row("2")), take(us, row("9.9", products=[2]))
    table, converted = us.network.folder / "ProductFootprint.csv", tmp_path / "v3.json"
    run("--home", us.home.path, "convert", table, "--to", "pact3", "-o", converted)
    assert us.own()[0].id in converted.read_text()
    assert outcomes(import_files(us.home, [converted])) == {"unchanged": 1}


def test_a_second_active_footprint_for_one_product_place_and_period_is_pointed_out(us):
    take(us, row(key=numbered(1)))
    others = row(key=numbered(2), place="PL"), row(key=numbered(3), referenceperiodend="2024-07-01")
    assert not found(take(us, *others, row("3", key=numbered(1))), "two-active")
    for dry_run in (True, False):
        report = take(us, row(key=numbered(4), products=[2, 1]), dry_run=dry_run)
        (warning,) = found(report, "two-active")
        assert f"{numbered(4)} and {us.own()[3].id}" in warning


def test_neither_of_two_documents_with_one_id_and_other_values_is_taken(us):
    report = us.publish(document(1), document(2), document(1, comment="Other"), document(2))
    assert outcomes(report) == {"refused": 2, "new": 1, "unchanged": 1}
    assert [each.id for each in us.own()] == [numbered(2)]


def test_a_run_with_its_clock_ahead_holds_no_later_change_back(us):
    us.network.clock.advance(days=1)
    take(us, row("2", key=numbered(1)), row("5", key=numbered(2), products=[2]))
    us.network.clock.advance(days=-1)
    retired = row("5", key=numbered(2), products=[2], footprintstatus="Inactive", declaredunit="?")
    report = take(us, row("3", key=numbered(1)), retired)
    assert (outcomes(report), active(us)) == ({"changed": 1, "refused": 1, "deprecated": 1}, [3])
