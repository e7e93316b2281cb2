"""Every way through the store gives the same footprints, and none reads more as the store grows."""

import random
from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import event

from connector.store import selection
from connector.store.selection import Condition, conditions_of
from connector.store.serving import Caller, Serving
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.network import document, numbered, product
from tests.samples import COMPANY_ID

PLACES = ("DE", "FR", "SE")
FUTURE, PAST = datetime(2099, 1, 1, tzinfo=UTC), datetime(2000, 1, 1, tzinfo=UTC)


def varied(number):
    year = 2026 + number % 2
    return document(
        number,
        productIds=[product(number), product(100 + number % 5)],
        status="Active" if number % 4 else "Deprecated",
        validityPeriodStart=f"{year}-01-01T00:00:00Z",
        validityPeriodEnd=f"{year + 1}-01-01T00:00:00Z",
        pcf={"geographyCountrySubdivision": None, "geographyCountry": PLACES[number % 3]},
    )


def random_criteria(chance):
    choices = {
        "productId": [product(number) for number in (1, 2, 101, 102, 999)],
        "companyId": [COMPANY_ID, "urn:nobody"],
        "geography": [*PLACES, "XX"],
        "status": ["Active", "Deprecated"],
    }
    pairs = [
        (name, value)
        for name, values in choices.items()
        for value in chance.sample(values, chance.choice([0, 0, 1, 2]))
    ]
    for name in chance.sample(["validOn", "validAfter", "validBefore"], chance.choice([0, 1])):
        pairs.append((name, f"{chance.randint(2025, 2028)}-06-01T00:00:00Z"))
    return Criteria.from_pairs(pairs)


@pytest.mark.parametrize("few", [0, 8, 1000])
def test_gathering_and_walking_find_what_the_criteria_match(network, monkeypatch, few):
    monkeypatch.setattr(selection, "FEW", few)
    owner, chance = network.company("owner"), random.Random(few)
    owner.publish(*map(varied, range(1, 25)))
    partner, footprints = owner.knows("buyer"), owner.own()
    # The first is covered twice.
    share(owner.home, "buyer", products=[product(101), product(102)], footprints=[numbered(1)])
    shared = {number for number in range(1, 25) if number % 5 in (1, 2)}
    with closing(Serving(owner.home.store.database)) as serving:
        for _ in range(100):
            criteria, after, until = random_criteria(chance), chance.randint(0, 6), 22
            caller = Caller(partner.id, chance.random() < 0.5, until)
            wanted = [
                seq
                for seq, footprint in enumerate(footprints, 1)
                if after < seq <= until and criteria.matches(footprint)
                if caller.sees_all or seq in shared
            ]
            rows = serving.page(caller, 3, conditions_of(criteria), after, until, 5)
            assert [seq for seq, _ in rows] == wanted[:5], criteria


OURS = Condition("company", "eq", (COMPANY_ID,))
QUERIES = [
    [],
    [OURS],
    [OURS, Condition("status", "eq", ("Deprecated",))],
    [Condition("status", "eq", ("Active", "Deprecated"))],
    [Condition("geography", "eq", ("XX", "YY"))],
    [Condition("product", "eq", (product(1), product(2)))],
    [Condition("created", "ge", (PAST,)), Condition("created", "lt", (FUTURE,))],
    conditions_of(Criteria(valid_on=FUTURE)),
    conditions_of(Criteria(valid_on=PAST)),
    *(
        [Condition(field, "ge", (FUTURE,))]
        for field in ("created", "updated", "reference_start", "reference_end")
    ),
]


def counted_steps(database):
    if not database.is_sqlite:
        pytest.skip("it counts SQLite's steps")
    steps = []

    @event.listens_for(database.engine, "checkout")
    def count(connection, *_):
        connection.set_progress_handler(lambda: steps.append(1), 1)

    return steps


def test_two_broad_filters_with_little_in_common_do_not_walk_the_store(network, monkeypatch):
    monkeypatch.setattr(selection, "FEW", 5)
    owner, costs = network.company("owner"), []
    database, partner = owner.home.store.database, owner.knows("buyer")
    steps = counted_steps(database)
    # In `varied`, every Deprecated one is of 2026.
    late = Criteria(valid_after=datetime(2026, 6, 1, tzinfo=UTC), statuses=("Deprecated",))
    for first, last in (1, 40), (41, 400):
        owner.publish(*map(varied, range(first, last + 1)))
        with closing(Serving(database)) as serving:
            serving.ping(), steps.clear()
            caller = Caller(partner.id, True, last)
            assert not serving.page(caller, 3, conditions_of(late), 0, last, 5)
            costs.append(len(steps))
    assert 0 < costs[1] <= 1.5 * costs[0]


def test_a_page_takes_no_more_steps_of_sqlite_in_a_larger_store(network, monkeypatch):
    monkeypatch.setattr(selection, "FEW", 10)
    owner = network.company("owner")
    steps = counted_steps(database := owner.home.store.database)
    owner.publish(*map(document, range(1, 21)))
    partner = owner.knows("buyer")
    share(owner.home, "buyer", products=[product(2), product(19)])

    def costs(until):
        with closing(Serving(database)) as serving:
            serving.ping()
            for sees_all in (True, False):
                for conditions in QUERIES:
                    steps.clear()
                    serving.page(Caller(partner.id, sees_all, until), 2, conditions, 0, until, 5)
                    yield len(steps), conditions

    small = list(costs(20))
    owner.publish(*map(document, range(21, 201)))
    for (before, conditions), (after, _) in zip(small, costs(200), strict=True):
        assert 0 < after <= 1.5 * before, conditions
