"""Every way through the store gives the same footprints, and none reads more as the store grows."""

import random
from contextlib import closing
from datetime import UTC, datetime
from functools import partial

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
        created=f"{year - 1}-06-01T00:00:00Z",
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
    [Condition("status", "eq", ("Deprecated",))],
    [Condition("status", "eq", ("Active",))],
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


BROAD_AND_APART = Criteria(valid_after=datetime(2026, 6, 1, tzinfo=UTC), statuses=("Deprecated",))
"""In `varied`, half begin in 2027 and a quarter are Deprecated, but none is both."""
OLD_AND_LATE = [
    Condition("created", "lt", (datetime(2026, 1, 1, tzinfo=UTC),)),
    *conditions_of(Criteria(valid_after=BROAD_AND_APART.valid_after)),
]
"""And the other half were created in 2025."""
ROWS_READ = """SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
    WHERE relnamespace = current_schema()::regnamespace"""


def costs(database, partner, until, queries):
    """For each query, in SQLite's steps, or in the rows and index entries that PostgreSQL reads."""
    opened, steps = [], []
    event.listen(database.engine, "checkout", lambda connection, *_: opened.append(connection))
    with closing(Serving(database)) as serving:
        serving.ping()
        if database.is_sqlite:
            opened[-1].set_progress_handler(lambda: steps.append(1), 1)
        else:
            opened[-1].execute("ANALYZE own, own_v2, own_terms, grants, kins; BEGIN")

        def so_far():
            return len(steps) if database.is_sqlite else opened[-1].execute(ROWS_READ).fetchone()[0]

        for sees_all, conditions in queries:
            ask = partial(
                serving.page, Caller(partner.id, sees_all, until), 2, conditions, 0, until, 5
            )
            ask()  # Planning reads too.
            before = so_far()
            ask()
            yield so_far() - before + 1


@pytest.mark.parametrize(
    ("make", "queries"),
    [
        (document, [(sees_all, query) for sees_all in (True, False) for query in QUERIES]),
        (varied, [(True, conditions_of(BROAD_AND_APART)), (True, OLD_AND_LATE)]),
    ],
)
def test_a_page_costs_no_more_in_a_larger_store(network, monkeypatch, make, queries):
    monkeypatch.setattr(selection, "FEW", 5)
    owner = network.company("owner")
    owner.publish(*map(make, range(1, 41)))
    database, partner = owner.home.store.database, owner.knows("buyer")
    share(owner.home, "buyer", products=[product(2), product(19)])
    small = list(costs(database, partner, 40, queries))
    owner.publish(*map(make, range(41, 301)))
    large = list(costs(database, partner, 300, queries))
    assert max(small) > 10
    for before, after, query in zip(small, large, queries, strict=True):
        assert 2 * after <= 3 * before, query
