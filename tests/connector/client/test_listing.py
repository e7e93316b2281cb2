import json

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from connector.client import BadReply, Listed, Refused
from connector.client.splitting import split_page
from tests.connector.client.partner import URL, error, ids, page

LIST = "/pact/3/footprints"
A, B = {"id": "a"}, {"id": "b"}


def test_links_are_followed_to_the_end_and_a_limit_is_sent(partner):
    partner.documents[3] = [{"id": str(number)} for number in range(25)]
    partner.page_size = 10
    pages = list(partner.client().pages(3))
    assert [(len(p.documents), p.complete) for p in pages] == [(10, True), (10, True), (5, True)]
    assert partner.calls(LIST)[0].url.params["limit"] == "1000"


def test_a_host_that_refuses_a_large_limit_is_asked_for_less(partner):
    partner.routes[LIST] = lambda r: page(A) if int(r.url.params["limit"]) <= 100 else error(400)
    assert ids(partner.client()) == ["a"]


@pytest.mark.parametrize(
    "link",
    [
        f'<{URL}/more?c=1;2,3>; rel="next"',
        f"<{URL}/more?c=1;2,3>;rel=next",
        f'<{URL}/x>; rel="first", <{URL}/more?c=1;2,3>; title="a, <b>"; REL="last Next"',
        '</pact/more?c=1;2,3>; rel="next"',
        '<../more?c=1;2,3>; rel="next"',
        '<https://SUPPLIER.test:443/pact/more?c=1;2,3>; rel="next"',
        '<http://supplier.test/pact/more?c=1;2,3>; rel="next"',
        f'{URL}/x; rel="first", {URL}/more?c=1;2,3; rel="next"',
        f"{URL}/more?c=1;2,3",
        f'<{URL}/more?c=1;2,3>; title="a; rel=prev"; rel="next"',
        f'<{URL}/x>; title="a; rel=next"; rel="prev", <{URL}/more?c=1;2,3>; rel="next"',
        f'<{URL}/x>; title="\\"; rel=next"; rel="prev", <{URL}/more?c=1;2,3>; rel="next"',
        f'<{URL}/more?c=1;2,3>; title="12\\" pipe, <{URL}/x>"; rel="next"',
        f'<{URL}/more?c=1;2,3>; title="C:\\\\"; rel = "next"; rel="prev"',
        f'{URL}/more?c=1;2,3; title="a <b>; rel=prev"; rel="next"',
    ],
)
def test_each_form_of_next_link_is_followed_over_https(partner, link):
    partner.answers(LIST, httpx.Response(200, json={"data": [A]}, headers={"Link": link}))
    partner.answers("/pact/more", page(B))
    assert ids(partner.client()) == ["a", "b"]
    assert str(partner.requests[-1].url) == f"{URL}/more?c=1;2,3"


def test_an_empty_page_in_the_middle_does_not_end_the_list(partner):
    partner.answers(LIST, page(A, next="?p=2"), page(next="?p=3"), page(B))
    assert ids(partner.client()) == ["a", "b"]


def test_a_link_that_repeats_ends_the_list_as_incomplete(partner):
    partner.answers(LIST, page(A, next="?p=2"), page(B, next="?p=3"), page(B, next="?p=2"))
    assert [page.complete for page in partner.client().pages(3)] == [True, True, False]


def test_empty_pages_without_end_are_an_incomplete_list(partner):
    partner.routes[LIST] = lambda _: page(next=f"?p={len(partner.requests)}")
    assert [page.complete for page in partner.client().pages(3)] == [True] * 99 + [False]


@pytest.mark.parametrize(
    "link", [f'{URL}/x; rel="prev"', f"<{URL}/x>", f'<{URL}/x>; title="a; rel=next"', "", "null"]
)
def test_a_link_that_is_not_to_a_next_page_ends_the_list(partner, link):
    partner.answers(LIST, httpx.Response(200, json={"data": [A]}, headers={"Link": link}))
    assert [page.complete for page in partner.client().pages(3)] == [True]


def test_a_202_is_asked_for_again_until_the_list_is_complete(partner):
    later = httpx.Response(202, headers={"Retry-After": "7"})
    partner.answers("/pact/2/footprints", page(A, status=202), later, page(A, B))
    [only] = partner.client().pages(2)
    assert (len(only.documents), only.complete, partner.waits) == (2, True, [1, 7])


@pytest.mark.parametrize("then", [[page(A, status=202)] * 3, [error(404)]])
def test_a_202_that_stays_is_an_incomplete_list(partner, then):
    partner.answers("/pact/2/footprints", page(A, status=202), *then)
    [only] = partner.client().pages(2)
    assert (len(only.documents), only.complete) == (1, False)


@pytest.mark.parametrize(
    "link", ["https://other.test/x?key=k", "https://[/x", "//a:b@supplier.test/x"]
)
def test_a_link_to_another_origin_keeps_its_page_and_gets_no_token(partner, link):
    partner.answers(LIST, page(A, next=link))
    pages = partner.client().pages(3)
    first = next(pages)
    assert (first.documents[0].id, first.complete) == ("a", False)
    with pytest.raises(BadReply, match="never sent to another origin"):
        next(pages)
    assert not partner.calls("/x")


def test_a_list_of_exactly_max_pages_is_read_and_a_longer_one_is_an_error(partner):
    partner.documents[3], partner.page_size = [A, B, A], 1
    assert ids(partner.client(max_pages=3)) == ["a", "b", "a"]
    with pytest.raises(BadReply, match="more than 2 pages"):
        ids(partner.client(max_pages=2))


def test_a_later_page_that_is_gone_is_an_error_and_not_the_end(partner):
    partner.answers(LIST, page(A, next="?p=2"), error(404, "NotFound"))
    with pytest.raises(Refused):
        ids(partner.client())


def test_each_item_keeps_its_own_bytes_and_shows_its_id_and_revision(partner):
    items = [
        Listed("ab", 3, b'{ "version": 3, "id": "AB", "x": 1.10 }'),
        Listed("c", 4, b'{"id":"c","version":"4"}'),
        Listed("d", 0, b'{"id":"d","version":{"major":1e999}}'),
        Listed(None, 0, b'{"id":5}'),
        Listed(None, 0, b'{"id":"a\\u0000"}'),
        Listed(None, 0, b"null"),
    ]
    body = b'{"data":[ %s ]}' % b" ,\n".join(item.document for item in items)
    partner.answers(LIST, httpx.Response(200, content=body))
    assert next(partner.client().pages(3)).documents == items


@pytest.mark.parametrize(
    "bad",
    [
        b'{"x": NaN}',
        b'{"x": "line\nbreak ] , }"}',
        b'{"x": "caf\xe9"}',
        b'{"id": "caf\xe9"}',
        b'{"x": "\\ud800"}',
        b'{"x": "C:\\data"}',
        b'{"x": 1,5}',
        b"[" * 50_000 + b"]" * 50_000,
    ],
    ids=lambda bad: repr(bad[:16]),
)
def test_an_item_that_is_not_json_does_not_spoil_its_page(partner, bad):
    body = b'{"links": {"data": []}, "data": [{"id":"a"}, %s, {"id":"b"}]}' % bad
    partner.answers(LIST, httpx.Response(200, content=body))
    first, middle, last = next(partner.client().pages(3)).documents
    assert (first.id, middle.document, last.id) == ("a", bad, "b")


@pytest.mark.parametrize("body", [b'\xef\xbb\xbf{"data": [{"id":"a"}]}', b' [{"id":"a"}]'])
def test_a_byte_order_mark_and_a_bare_array_are_read(body):
    assert split_page(body) == [b'{"id":"a"}']


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"<html>",
        b"{}",
        b'{"data": null}',
        b'{"data": {}}',
        b'{"data": [{"id": "a"}',
        b'[{"a}]',
    ],
)
def test_a_reply_that_is_no_list_never_passes_for_an_empty_one(partner, body):
    partner.answers(LIST, httpx.Response(200, content=body))
    with pytest.raises(BadReply, match="did not send a list of footprints"):
        ids(partner.client())


def test_a_page_of_very_many_tiny_items_is_refused():
    with pytest.raises(ValueError, match="more than 200,000 items"):
        split_page(b'{"data":[' + b"0," * 2_000_000 + b"0]}")


VALUES = st.recursive(
    st.none() | st.floats() | st.text('a"\\[]{},: é'),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["data", "]", '"']), inner),
    max_leaves=8,
)


@given(st.lists(VALUES, max_size=4), VALUES)
def test_a_page_splits_into_exactly_its_items(items, other):
    body = json.dumps({"before": other, "data": items, "after": other}).encode()
    assert split_page(body) == [json.dumps(item).encode() for item in items]
