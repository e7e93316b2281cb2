import pytest

from connector.errors import UsageError
from connector.sync.own.sharing import share, unshare
from connector.sync.partners import add_partner, remove_partner
from tests.network import document, numbered, product


@pytest.fixture
def us(network):
    company = network.company("resins")
    company.publish(document(1), document(2))
    company.knows("buyer")
    return company


def seen(us, name="buyer"):
    return [footprint["id"] for footprint in us.visitor(name).get("/3/footprints").json()["data"]]


def test_a_partner_sees_nothing_by_default_and_nothing_of_anothers_share(us):
    share(us.home, "buyer", everything=True)
    assert seen(us, "other") == []


def test_a_products_share_covers_its_later_footprints_in_any_letter_case(us):
    share(us.home, "buyer", products=[product(3).upper()])
    us.publish(document(3), document(4))
    assert seen(us) == [numbered(3)]


def test_a_footprints_share_follows_its_successors_and_ends_from_any_of_them(us):
    share(us.home, "buyer", footprints=[numbered(1)])
    for comment in ("Second", "Third"):
        us.publish(document(1, comment=comment), document(2, comment=comment))
    chain = [f.id for f in us.own() if f.product_ids == (product(1),)]
    assert seen(us) == chain
    assert unshare(us.home, "buyer", footprints=[chain[-1]]).changed == 3
    assert seen(us) == []


def test_sharing_a_footprint_covers_its_successors_but_not_its_predecessors(us):
    def successor(number):
        return document(number, productIds=[product(2)], precedingPfIds=[numbered(number - 1)])

    us.publish(successor(3), successor(4))
    share(us.home, "buyer", footprints=[numbered(3)])
    us.publish(successor(6), successor(5))
    assert seen(us) == [numbered(n) for n in (3, 4, 6, 5)]


def test_a_footprint_under_two_shares_is_listed_once_and_unsharing_one_says_so(us):
    share(us.home, "buyer", products=[product(1)], footprints=[numbered(1)])
    assert seen(us) == [numbered(1)]
    (warning,) = unshare(us.home, "buyer", products=[product(1)]).warnings
    assert f"still sees {product(1)}, through its share of footprint" in warning


def test_unsharing_one_footprint_under_a_share_of_everything_is_refused_not_ignored(us):
    share(us.home, "buyer", everything=True)
    with pytest.raises(UsageError, match="share of everything"):
        unshare(us.home, "buyer", footprints=[numbered(1)])


def test_unsharing_all_ends_every_kind_of_share(us):
    share(us.home, "buyer", everything=True, products=[product(1)], footprints=[numbered(2)])
    unshare(us.home, "buyer", everything=True)
    assert seen(us) == []


def test_a_new_partner_under_a_removed_name_inherits_no_access(us):
    share(us.home, "buyer", everything=True, products=[product(1)])
    before = us.visitor()
    remove_partner(us.home, "buyer")
    add_partner(us.home, "buyer")
    assert (seen(us), before.get("/3/footprints").status_code) == ([], 401)


@pytest.mark.parametrize(
    ("what", "message"),
    [
        ({}, "Say what"),
        ({"products": ["urn:"]}, "is empty"),
        ({"footprints": [numbered(9)]}, "own"),
    ],
)
def test_a_share_that_names_nothing_real_is_refused(us, what, message):
    with pytest.raises(UsageError, match=message):
        share(us.home, "buyer", **what)
