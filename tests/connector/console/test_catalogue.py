from datetime import timedelta

import pytest

from connector.store.catalogue import Search
from connector.sync import pull
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner
from tests.connector.console.scene import serve_list
from tests.network import document, numbered, product


def look(us, size=50, after=0, before=0, **search):
    with us.home.store.reading() as db:
        search = Search(now=us.home.clock(), **search)
        return db.catalogue.page(search, size, after=after, before=before)


def numbers(page):
    return [int(summary.id[-12:]) for summary in page.summaries]


def ending(network, number, days, **changes):
    end = network.clock() + timedelta(days=days)
    return document(number, validityPeriodEnd=end.isoformat(), **changes)


def test_every_word_is_found_literally_in_any_letter_case(us):
    names = ("Harz in Öl", "öl[a]* 50%", "Сталь")
    us.publish(*(document(n, productNameCompany=name) for n, name in enumerate(names, 1)))
    for words, found in [
        ("ÖL harz", [1]),
        ("öl", [2, 1]),
        ("СТАЛЬ", [3]),
        ("50%", [2]),
        ("%", [2]),
        ("_", []),
        ("öl[a]*", [2]),
        ("ö.", []),
        ("ö?", []),
        ("p-3", [3]),
        (numbered(2), [2]),
        ("EXAMPLE gmbh", [3, 2, 1]),
    ]:
        assert numbers(look(us, words=tuple(words.split()))) == found, words


@pytest.mark.parametrize(
    ("order", "pages"),
    [
        ("newest", [[5, 4], [3, 2], [1]]),
        ("name", [[2, 3], [5, 1], [4]]),
        ("figure", [[1, 2], [3, 4], [5]]),
        ("place", [[1, 2], [3, 4], [5]]),
        ("expiry", [[4, 1], [2, 5], [3]]),
    ],
)
def test_pages_hold_each_footprint_once_both_ways_despite_ties(network, us, order, pages):
    rows = zip("baAcA", (20, 20, 30, 10, 20), strict=True)
    us.publish(*(ending(network, n, d, productNameCompany=c) for n, (c, d) in enumerate(rows, 1)))
    first = look(us, 2, order=order)
    second = look(us, 2, after=first.next, order=order)
    last = look(us, 2, after=second.next, order=order)
    assert [numbers(page) for page in (first, second, last)] == pages
    assert (first.previous, last.next) == (None, None)
    assert look(us, 2, before=last.previous, order=order) == second
    assert look(us, 2, before=second.previous, order=order) == first


def test_a_new_footprint_does_not_shift_the_next_page(us):
    us.publish(*map(document, (1, 2, 3)))
    first = look(us, 2)
    us.publish(document(4))
    assert numbers(look(us, 2, after=first.next)) == [1]


def test_only_current_footprints_count_as_expiring_or_expired(network, us):
    days = {1: -1, 2: 0, 3: 90, 4: 91}
    us.publish(*(ending(network, n, left) for n, left in days.items()))
    us.publish(ending(network, 5, 10, status="Deprecated"))
    assert numbers(look(us, validity="expired")) == [1]
    assert numbers(look(us, validity="expiring")) == [3, 2]
    assert numbers(look(us, validity="valid", status="Active")) == [4, 3, 2]


def test_only_the_same_partners_successor_ends_an_expiry_warning(network, us):
    old, new = ending(network, 1, 10), document(2, precedingPfIds=[numbered(1)])
    add_partner(us.home, "renewed", **serve_list(network, "renewed", old, new))
    late = add_partner(us.home, "late", **serve_list(network, "late", old))
    pull(us.home)
    expiring = look(us, received=True, validity="expiring")
    assert [summary.partner for summary in expiring.summaries] == ["late"]
    assert numbers(look(us, received=True, partner=late)) == [1]


def test_a_country_takes_in_its_subdivisions(us):
    nowhere = {"geographyCountry": None}
    bavaria = nowhere | {"geographyCountrySubdivision": "DE-BY"}
    us.publish(document(1), document(2, pcf=bavaria), document(3, pcf=nowhere))
    found = {place: numbers(look(us, place=place)) for place in ("DE", "DE-BY", "global")}
    assert found == {"DE": [2, 1], "DE-BY": [2], "global": [3]}


def test_own_footprints_are_filtered_by_who_may_see_them(us):
    us.publish(document(1), document(2))
    us.knows("buyer")
    share(us.home, "buyer", products=[product(1)])
    assert numbers(look(us, partner=us.knows("buyer"))) == [1]
    assert numbers(look(us, unshared=True)) == [2]
    share(us.home, "buyer", everything=True)
    assert numbers(look(us, partner=us.knows("buyer"))) == [2, 1]
    assert numbers(look(us, unshared=True)) == []
