"""kill -9 at 54 seeded points. Each round has new work, a kill, a look, and a run to the end."""

import json
import random
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from connector.sync import ask, import_files, pull, push
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.connector.production.rig import count, rows
from tests.network import document, numbered, product

KILLS = 18


@pytest.fixture(scope="module")
def victim():
    with subprocess.Popen(
        [sys.executable, "-m", "tests.connector.production.victim"],
        cwd=Path(__file__).parents[3],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield process


@pytest.fixture
def rounds(victim, network):
    def run(job, point):
        network.clock.advance(minutes=1)
        order = {"job": job, "point": point, "folder": str(network.folder)}
        print(json.dumps(order | {"now": network.clock().isoformat()}), file=victim.stdin)
        victim.stdin.flush()
        outcome = victim.stdout.readline().strip()
        network.clock.advance(minutes=1)  # Past any lease.
        return outcome

    def each(job, prepare):
        """Two whole rounds count the points. Then there is one kill in each stretch of them."""
        for number in (1, 2):
            prepare(number)
            points = int(run(job, 0))
            yield number
        draw = random.Random(job)
        for stretch in range(KILLS):
            prepare(stretch + 3)
            point = 1 + int((stretch + draw.random()) * points / KILLS)
            assert run(job, point) == "killed", f"at {point} of {points}"
            yield stretch + 3

    return each


def revised(number, round_number):
    """For a drum of 20 kg, so that the figure for a kilogram is the round's number."""
    figure = str(20 * round_number)
    names = ("pcfExcludingBiogenicUptake", "pcfIncludingBiogenicUptake", "fossilGhgEmissions")
    return document(number, pcf=dict.fromkeys(names, figure))


def work_of(round_number):
    """Two new footprints, and new figures for products 1 and 2."""
    first, second = document(100 * round_number), document(100 * round_number + 1)
    return [first, revised(1, round_number), second, revised(2, round_number)]


def active_figures(footprints):
    return sorted(
        (f.product_ids[0], f.per_unit(f.pcf_excluding_biogenic))
        for f in footprints
        if f.status == "Active" and f.product_ids[0] in (product(1), product(2))
    )


def test_a_killed_import_leaves_whole_footprints_and_the_next_finishes(network, pair, rounds):
    supplier, _ = pair
    home, source = supplier.home, network.folder / "source.json"
    share(home, "buyer", everything=True)
    supplier.knows("other")
    share(home, "other", products=[product(1)])
    stored_at_a_kill = set()

    for number in rounds("import", lambda n: source.write_text(json.dumps({"data": work_of(n)}))):
        own = supplier.own()
        stored_at_a_kill.add(len(own) - 4 * (number - 1))
        assert {count(home, t) for t in ("own", "own_contents", "own_v2", "own_v3")} == {len(own)}
        assert [urn for urn, _ in active_figures(own)] == [product(1), product(2)]
        assert count(home, "grants") == sum(product(1) in f.product_ids for f in own)
        queued = rows(home, "SELECT footprint_ids FROM outbox")
        assert Counter(key for (ids,) in queued for key in json.loads(ids)) == {
            f.id: 1 if f.status == "Active" else 2 for f in own
        }

        assert import_files(home, [source]).ok
        own = supplier.own()
        assert len(own) == 4 * number
        assert active_figures(own) == [(product(n), Decimal(number)) for n in (1, 2)]
    assert stored_at_a_kill >= {0, 2}


def test_a_killed_pull_loses_nothing_and_tells_of_each_change_once(pair, rounds):
    supplier, buyer = pair
    share(supplier.home, "buyer", everything=True)
    stored_at_a_kill = set()

    for number in rounds("pull", lambda n: supplier.publish(*work_of(n))):
        held = count(buyer.home, "received")
        stored_at_a_kill.add(held - 4 * (number - 1))
        assert len(buyer.received()) == held
        assert rows(buyer.home, "SELECT sum(state) FROM received") == [
            (count(buyer.home, "received_states"),)
        ]

        assert pull(buyer.home)[0].ok
        received = {key: (e.footprint.status, e.state) for key, e in buyer.received().items()}
        assert received == {
            f.id: (f.status, 1 if f.status == "Active" else 2) for f in supplier.own()
        }
        assert count(buyer.home, "audit WHERE action = 'figure-changed'") == 2 * (number - 1)
    assert stored_at_a_kill >= {0, 2, 4}


def test_after_a_killed_delivery_each_event_has_had_its_effect_once(network, pair, rounds):
    supplier, buyer = pair
    share(supplier.home, "buyer", everything=True)
    repeated = 0

    def prepare(number):
        supplier.publish(document(number))
        ask(buyer.home, "supplier", [Criteria(product_ids=(product(number),))])

    def unacknowledged(sender, receiver):
        acknowledged = count(sender.home, "outbox WHERE state = 'done' AND kind != 'fetch'")
        return count(receiver.home, "inbox") - acknowledged

    for number in rounds("deliver", prepare):
        in_doubt = [unacknowledged(supplier, buyer), unacknowledged(buyer, supplier)]
        assert sorted(in_doubt) in ([0, 0], [0, 1])
        repeated += sum(in_doubt)
        assert count(supplier.home, "requests") == count(supplier.home, "inbox")

        for company in (buyer, supplier, buyer):
            assert push(company.home)[0].ok
        for company, events in ((supplier, number), (buyer, 2 * number)):
            assert count(company.home, "inbox") == events
            assert count(company.home, "outbox") == 2 * number
            assert count(company.home, "outbox WHERE state != 'done'") == 0
            assert rows(company.home, "SELECT state FROM requests") == [("fulfilled",)] * number
        assert count(supplier.home, "audit WHERE action = 'answered'") == number
        assert {key: entry.state for key, entry in buyer.received().items()} == {
            numbered(n): 1 for n in range(1, number + 1)
        }
    assert repeated, "no kill fell between an event's effect and the record of its 200"
