"""Hosts that cut their lists, or page them in an order that does not hold still."""

import random

import pytest

from connector.client import BadReply, PactClient, Refused
from connector.errors import UsageError
from mapping.pact.criteria import Criteria
from tests.connector.client.partner import error, page, uuid
from tests.samples import v3_document

URL = "https://supplier.test"


@pytest.fixture
def listing(respx_mock):
    """The route of the v3 list."""
    respx_mock.post(f"{URL}/token").respond(json={"access_token": "a-token"})
    return respx_mock.get(f"{URL}/3/footprints")


def client(**options):
    options = {"auth_url": f"{URL}/token", "version": 3, "sleep": lambda _: None} | options
    return PactClient(URL, "buyer", "secret", **options)


def rows(count):
    return [{"id": str(number)} for number in range(count)]


def limits(listing):
    return [call.request.url.params.get("limit") for call in listing.calls]


def read(**options):
    """How many distinct ids came, then the gap and the doubt."""
    pages = list(client(**options).pages(3))
    gaps, doubts = [p.gap for p in pages if p.gap], [p.doubt for p in pages if p.doubt]
    return len({item.id for p in pages for item in p.documents}), "".join(gaps), "".join(doubts)


def cutting(documents, *, cap=10**6, default=10**6, most=10**6):
    """Never gives a link. It refuses a limit above `most`, and lowers one above `cap`."""

    def answer(request):
        limit = request.url.params.get("limit")
        if limit and int(limit) > most:
            return error(400)
        return page(*documents[: min(int(limit or default), cap)])

    return answer


def paging(documents, *, cap=1000, order=lambda documents, start: documents):
    """By offset, over the order that `order` gives for that page."""

    def answer(request):
        start = int(request.url.params.get("offset", 0))
        end = start + min(cap, int(request.url.params.get("limit", cap)))
        link = request.url.copy_set_param("offset", end) if end < len(documents) else None
        return page(*order(documents, start)[start:end], next=link)

    return answer


def tied(position):
    """The rows on both sides of `position` change places for a page that starts there."""

    def order(documents, start):
        swapped = list(documents)
        if start == position:
            swapped[start - 1], swapped[start] = swapped[start], swapped[start - 1]
        return swapped

    return order


def one_lost_at_each_break(documents, start):
    """The last row hides behind a repeat whatever the size of the pages."""
    return [documents[0], *documents[:-1]] if start else documents


@pytest.mark.parametrize("count", [0, 1, 999, 1001, 2494])
def test_a_sound_list_is_read_once(listing, count):
    listing.side_effect = paging(rows(count))
    assert read() == (count, "", "")
    assert listing.call_count == max(1, -(-count // 1000))


@pytest.mark.parametrize(("count", "size"), [(1000, 1000), (2000, 1000), (100, 1000), (1, 1)])
def test_a_sound_list_that_just_fills_its_pages_is_whole(listing, count, size):
    listing.side_effect = paging(rows(count))
    assert read(page_size=size) == (count, "", "")


def test_a_list_cut_at_the_limit_is_asked_for_with_a_larger_one(listing):
    listing.side_effect = cutting(rows(1205))
    ids = [item.id for each in client().pages(3) for item in each.documents]
    assert ids == [str(number) for number in range(1205)]
    assert limits(listing) == ["1000", "999", "10000"]
    assert read() == (1205, "", "")


@pytest.mark.parametrize("count", [30, 31, 345])
def test_the_limit_grows_until_a_page_is_not_full(listing, count):
    listing.side_effect = cutting(rows(count), default=3)
    assert read(page_size=3) == (count, "", "")


@pytest.mark.parametrize("refusal", [error(400), error(500)])
def test_a_host_that_refuses_a_larger_limit_is_asked_with_none(listing, refusal):
    serve = cutting(rows(1205))
    listing.side_effect = lambda r: refusal if r.url.params.get("limit") == "10000" else serve(r)
    assert read() == (1205, "", "")
    assert str(listing.calls.last.request.url) == f"{URL}/3/footprints"


@pytest.mark.parametrize(
    ("habits", "count"),
    [
        ({"cap": 1000}, 1000),
        ({"most": 1000, "default": 20}, 1000),
        ({"most": 100, "default": 20}, 100),
        ({"cap": 100}, 100),
        ({"cap": 250}, 250),
        ({"cap": 2000}, 2000),
    ],
)
def test_a_list_that_stops_at_a_cap_is_incomplete(listing, habits, count):
    listing.side_effect = cutting(rows(2494), **habits)
    got, gap, _ = read()
    assert (got, f"stops at {count:,} with no link" in gap) == (count, True)
    assert "cannot be known" in gap


def test_a_cap_of_any_size_is_found_once_it_is_the_page_size(listing):
    listing.side_effect = cutting(rows(90), cap=37)
    assert read() == (37, "", "")
    assert "stops at 37" in read(page_size=37)[1]


def test_a_count_that_is_seldom_a_cap_is_a_doubt_and_no_gap(listing):
    listing.side_effect = cutting(rows(20))
    count, gap, doubt = read()
    assert (count, gap, "stops at 20" in doubt) == (20, "", True)


@pytest.mark.parametrize(("count", "doubted"), [(20, False), (100, True), (5000, False)])
def test_a_host_that_ignores_the_limit_is_doubted_only_at_a_likely_cap(listing, count, doubted):
    listing.respond(json={"data": rows(count)})
    got, gap, doubt = read()
    assert (got, gap, bool(doubt)) == (count, "", doubted)


def test_a_host_that_links_only_when_it_gave_all_that_was_asked_is_read_whole(listing):
    serve = paging(rows(251), cap=100)

    def answer(request):
        reply = serve(request)
        if int(request.url.params["limit"]) > 100:
            del reply.headers["Link"]
        return reply

    listing.side_effect = answer
    assert read() == (251, "", "")


def test_an_outage_while_looking_past_the_end_is_an_error(listing):
    listing.side_effect = [page(*rows(1000)), error(503)]
    with pytest.raises(Refused, match="503"):
        read(attempts=1)


def test_the_filters_are_kept_when_the_list_is_read_again(listing):
    listing.side_effect = cutting([v3_document(id=uuid(number)) for number in range(5)])
    assert len(list(client(page_size=2).footprints(Criteria(statuses=("Active",))))) == 5
    assert {call.request.url.params["status"] for call in listing.calls} == {"Active"}


@pytest.mark.parametrize("cap", [100, 1000, 10**6])
def test_a_footprint_that_a_repeat_hid_is_found_with_another_page_size(listing, cap):
    listing.side_effect = paging(rows(2494), cap=cap, order=tied(1000))
    count, gap, doubt = read()
    assert (count, gap, "all 2,494 seem to be here" in doubt) == (2494, "", True)


def test_what_no_page_size_finds_is_counted_and_reported(listing):
    listing.side_effect = paging(rows(2494), order=one_lost_at_each_break)
    count, gap, _ = read()
    assert (count, "2,493 have come, and 1 more may be missing" in gap) == (2493, True)


def test_a_footprint_that_the_host_really_has_twice_is_no_gap(listing):
    documents = rows(15)
    listing.side_effect = paging([*documents[:10], *documents[9:]], cap=10)
    assert read()[:2] == (15, "")


def test_two_versions_of_one_footprint_on_two_pages_are_no_repeat(listing):
    listing.side_effect = paging([{"id": "a", "version": 1}, {"id": "a", "version": 2}], cap=1)
    assert (read(), listing.call_count) == ((1, "", ""), 2)


def test_a_second_reading_that_is_cut_does_not_pass_for_the_whole_list(listing):
    serve = paging(rows(31), cap=10, order=one_lost_at_each_break)
    cut = cutting(rows(31))
    listing.side_effect = lambda r: serve(r) if r.url.params["limit"] == "1000" else cut(r)
    assert "1 more may be missing" in read()[1]


@pytest.mark.parametrize("seed", range(25))
def test_a_list_in_any_order_is_either_whole_or_reported(listing, seed):
    chance = random.Random(seed)
    count, ties = chance.randint(2, 60), chance.randint(1, 12)

    def order(documents, _):
        return sorted(documents, key=lambda row: (int(row["id"]) // ties, chance.random()))

    listing.side_effect = paging(rows(count), cap=chance.randint(2, 15), order=order)
    got, gap, _ = read()
    assert (got == count) is (gap == "")


def test_footprints_gives_each_once_and_then_raises_for_a_gap(listing):
    documents = [v3_document(id=uuid(number)) for number in range(7)]
    listing.side_effect = paging(documents, cap=3, order=one_lost_at_each_break)
    found = []
    with pytest.raises(BadReply, match="1 more may be missing"):
        found.extend(footprint.id for footprint in client().footprints())
    assert found == [uuid(number) for number in range(6)]


def test_footprints_logs_a_doubt(listing, caplog):
    documents = [v3_document(id=uuid(number)) for number in range(7)]
    listing.side_effect = paging(documents, cap=3, order=tied(3))
    assert sorted(each.id for each in client().footprints()) == [uuid(n) for n in range(7)]
    assert "its order is not stable" in caplog.text


def test_a_page_size_below_one_is_refused():
    with pytest.raises(UsageError, match="1 or more"):
        client(page_size=0)
