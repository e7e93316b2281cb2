import re

import pytest

from connector.console import access, create_console, open_console
from connector.sync.partners import add_partner
from tests.connector.console.scene import busy_company
from tests.connector.console.visitor import Page, Visitor
from tests.network import document

MARKUP = '"></textarea><em id="theirs">&amp; {{ 7 * 7 }}</em>'


def routes(home, method):
    """Every address that takes that method, with 1 for each of its parameters."""
    paths = create_console(home).openapi()["paths"]
    return [re.sub("{.*?}", "1", path) for path, methods in paths.items() if method in methods]


def partners_of(company):
    with company.home.store.reading() as db:
        return [partner.name for partner in db.partners.all()]


def test_no_page_shows_anything_before_signing_in(us, stranger):
    us.publish(document(1))
    closed = stranger.open("/")
    assert "Open the link that the console printed" in closed.text
    addresses = [(method, path) for method in ("get", "post") for path in routes(us.home, method)]
    assert {("get", "/footprints"), ("post", "/partners/1/share")} <= set(addresses)
    for method, path in [*addresses, ("get", "/docs"), ("get", "/static/")]:
        reply = stranger.client.request(method, path)
        assert (reply.status_code, reply.text) == (403, closed.reply.text), path


def test_a_wrong_link_gives_no_session(stranger):
    for query in ["", "token=", "token=wrong", "token=%C3%A4"]:
        assert stranger.open(f"/sign-in?{query}").status == 403, query
    assert not stranger.client.cookies


def test_the_link_is_traded_for_a_cookie_that_scripts_cannot_read(stranger, link):
    reply = stranger.client.get(link, follow_redirects=False)
    cookie = reply.headers["set-cookie"]
    assert (reply.status_code, reply.headers["location"]) == (303, "/")
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert link.partition("token=")[2] not in cookie
    assert stranger.open("/").status == 200


def test_a_restart_ends_the_link_and_the_session(us, operator):
    with open_console(us.home) as link:
        later = Visitor(link)
        later.client.cookies = dict(operator.client.cookies)
        assert later.open("/").status == 403
        assert later.open(operator.link.replace(operator.address, "")).status == 403


def test_it_answers_to_the_names_of_loopback_only(operator):
    cookie = "; ".join(f"{name}={value}" for name, value in operator.client.cookies.items())
    for host, status in [
        ("localhost:9000", 200),
        ("[::1]:9000", 200),
        ("other.test", 400),
        ("127.0.0.1.test", 400),
    ]:
        reply = operator.client.get("/", headers={"Host": host, "Cookie": cookie})
        assert reply.status_code == status, host


@pytest.mark.parametrize("token", [{}, {"csrf": ""}, {"csrf": "wrong"}, {"csrf": "ä"}])
def test_every_form_needs_the_token_of_its_page(us, operator, token):
    for path in routes(us.home, "post"):
        assert operator.client.post(path, data={"name": "new", **token}).status_code == 403, path
    assert partners_of(us) == []


@pytest.mark.parametrize("origin", ["https://other.test", "http://127.0.0.1:1", "null"])
def test_a_form_from_another_origin_is_refused_even_with_the_token(us, operator, origin):
    operator.client.headers["Origin"] = origin
    assert operator.press("/partners", "Add partner", name="new").status == 403
    operator.client.headers["Origin"] = operator.address
    operator.press("/partners", "Add partner", name="ours")
    assert partners_of(us) == ["ours"]


def test_every_reply_forbids_scripts_frames_and_caching(operator, stranger):
    for page in (operator.open("/"), operator.open("/none"), stranger.open("/")):
        policy = page.reply.headers["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "script-src" not in policy and "unsafe" not in policy
        assert page.reply.headers["cache-control"] == "no-store"


def test_a_body_past_the_limit_is_refused_with_or_without_a_length(
    us, operator, monkeypatch, scratch
):
    monkeypatch.setattr(access, "UPLOAD_BYTES", 2_000_000)
    page = operator.upload({"large.csv": b"x" * 2_000_001})
    assert page.status == 413 and "at most 2 MB" in page.text
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    pieces = (b"a=" + b"x" * 100_000 + b"&" for _ in range(11))
    assert operator.client.post("/partners", content=pieces, headers=form).status_code == 413
    assert list(scratch.iterdir()) == []


def test_every_link_works_and_a_partners_text_stays_text_on_every_page(network, us, operator):
    busy_company(network, us, MARKUP)
    pages = {"sync": operator.press("/", "Sync now"), "/": operator.open("/")}
    waiting = list(pages.values())
    while waiting:
        for href, _ in waiting.pop().links:
            if href not in pages and not href.startswith("#") and "/file" not in href:
                reply = operator.client.get(href)
                assert reply.status_code == 200, href
                if "attachment" not in reply.headers.get("content-disposition", ""):
                    pages[href] = Page(reply)
                    waiting.append(pages[href])
    showing = {href.split("/")[1] for href in pages if "/" in href and MARKUP in pages[href].text}
    assert {"", "received", "requests", "quarantine"} <= showing
    for href, page in pages.items():
        for tag, attributes in page.tags:
            assert tag not in ("em", "script", "style") and "style" not in attributes, href
            assert attributes.get("href", attributes.get("src", "/"))[0] in "/#", href


def test_a_direction_override_is_shown_and_not_obeyed(us, operator):
    us.publish(document(1, productNameCompany="Resin \u202e5.2"))
    assert r"Resin \u202e5.2" in operator.open("/footprints").text


def test_an_odd_address_gets_a_page_and_not_a_crash(us, operator):
    add_partner(us.home, "buyer")
    for path, status in [
        ("/footprints/%00", 404),
        ("/footprints/0123", 404),
        ("/received/nobody/0123", 404),
        ("/partners/%00", 404),
        ("/requests/99999999999999999999999", 404),
        ("/requests/7", 404),
        ("/quarantine/x", 404),
        ("/tasks/old", 404),
        ("/sync", 405),
        ("/footprints?status=Gone", 400),
        ("/footprints?partner=nobody", 400),
        ("/footprints?q=" + "x" * 501, 400),
        ("/footprints?q=%00%ff&place=%00&after=-1&before=99999999999999999999999", 200),
    ]:
        page = operator.open(path)
        assert (page.status, page.link("Overview")) == (status, "/"), path
