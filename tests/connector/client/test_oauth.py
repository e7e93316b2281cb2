import traceback
from urllib.parse import quote_plus

import httpx
import pytest

from connector.client import Refused, SignInError
from tests.connector.client.partner import SECRET, basic, error, form, ids, page

DISCOVERY = "/pact/.well-known/openid-configuration"
TOKEN = "/pact/auth/token"
LIST = "/pact/3/footprints"


def discovers(partner, endpoint, at=DISCOVERY):
    partner.routes[at] = lambda _: httpx.Response(200, json={"token_endpoint": endpoint})


def posted_to(partner):
    return [str(request.url) for request in partner.requests if request.method == "POST"]


def test_the_configured_token_url_comes_before_discovery(partner):
    discovers(partner, "https://other.test/token")
    partner.routes["/oauth"] = partner.sign_in
    ids(partner.client(auth_url="https://login.test/oauth?p=flow"))
    assert posted_to(partner) == ["https://login.test/oauth?p=flow"]
    assert not partner.calls(DISCOVERY)


def test_discovery_may_name_another_host(partner):
    discovers(partner, "https://login.test/oauth")
    partner.routes["/oauth"] = partner.sign_in
    ids(partner.client())
    assert posted_to(partner) == ["https://login.test/oauth"]


@pytest.mark.parametrize("auth_url", ["https://login.test/id", "https://login.test/id/"])
def test_the_auth_url_may_be_the_base_of_a_sign_in_service(partner, auth_url):
    partner.routes["/id/auth/token"] = partner.sign_in
    ids(partner.client(auth_url=auth_url))
    assert posted_to(partner)[-1] == "https://login.test/id/auth/token"


@pytest.mark.parametrize(
    "reply",
    [
        httpx.Response(404),
        httpx.Response(401),
        httpx.Response(500),
        httpx.Response(200, text="<html>Welcome</html>"),
        httpx.Response(200, json={"token_endpoint": 7}),
        httpx.Response(200, json={"token_endpoint": "http://login.test/plain"}),
        httpx.Response(200, json={"token_endpoint": "http://localhost:3000/auth/token"}),
        httpx.Response(302, headers={"Location": "https://www.test/"}),
    ],
)
def test_without_usable_discovery_the_token_comes_from_auth_token(partner, reply):
    partner.answers(DISCOVERY, reply)
    ids(partner.client())
    assert posted_to(partner) == ["https://supplier.test/pact/auth/token"]


def test_discovery_that_is_down_is_tried_again_when_there_is_no_other_way(partner):
    discovers(partner, "https://login.test/oauth")
    partner.answers(DISCOVERY, httpx.Response(503))
    partner.routes["/oauth"] = partner.routes.pop(TOKEN)
    assert ids(partner.client()) == []
    assert len(partner.waits) == 1


def test_a_host_with_no_token_endpoint_is_told_from_a_wrong_secret(partner):
    del partner.routes[TOKEN]
    with pytest.raises(SignInError, match=r"no token endpoint at .*/pact/auth/token.* auth URL"):
        ids(partner.client())


@pytest.mark.parametrize("status", [400, 401, 403, 500])
def test_credentials_go_in_the_body_when_basic_fails_and_that_is_remembered(partner, status):
    partner.routes[TOKEN] = lambda request: (
        partner.grant(expires_in=100)
        if form(request).get("client_secret") == SECRET and "Authorization" not in request.headers
        else httpx.Response(status)
    )
    client = partner.client()
    ids(client)
    partner.now += 100
    ids(client)
    assert (partner.tokens, len(partner.calls(TOKEN))) == (2, 3)


def test_basic_credentials_are_form_encoded_for_a_host_that_insists(partner):
    partner.routes[TOKEN] = lambda request: (
        partner.grant()
        if request.headers.get("Authorization") == basic("buyer:s3cret%2B%2F+word")
        else error(401)
    )
    assert ids(partner.client()) == []


def test_a_secret_outside_latin_1_is_sent_in_utf_8(partner):
    partner.routes[TOKEN] = lambda _: partner.grant()
    ids(partner.client(secret="密码"))
    assert partner.calls(TOKEN)[0].headers["Authorization"] == basic("buyer:密码")


def test_scope_audience_and_resource_are_sent_only_when_set(partner):
    ids(partner.client())
    ids(partner.client(scope="a b", audience="pact", resource="urn:x"))
    assert [form(request) for request in partner.calls(TOKEN)] == [
        {"grant_type": "client_credentials"},
        {
            "grant_type": "client_credentials",
            "scope": "a b",
            "audience": "pact",
            "resource": "urn:x",
        },
    ]


@pytest.mark.parametrize(
    ("grant", "later", "tokens"),
    [
        ({"expires_in": 3600}, 3500, 1),
        ({"expires_in": 3600}, 3590, 2),
        ({"expires_in": "3600"}, 3590, 2),
        ({"expires_in": 10}, 5, 1),
        ({"expires_in": "1h"}, 99999, 1),
        ({"expires_in": None}, 99999, 1),
        ({}, 99999, 1),
    ],
)
def test_a_token_is_kept_until_shortly_before_it_expires(partner, grant, later, tokens):
    partner.routes[TOKEN] = lambda _: partner.grant(**grant)
    client = partner.client()
    ids(client)
    partner.now += later
    ids(client)
    assert partner.tokens == tokens


@pytest.mark.parametrize("status", [400, 401, 403])
@pytest.mark.parametrize("body", [{"json": {"code": "TokenExpired"}}, {"text": "Forbidden"}, {}])
def test_a_stale_token_is_replaced_and_the_call_repeated(partner, status, body):
    client = partner.client()
    ids(client)
    partner.answers(LIST, httpx.Response(status, **body), page({"id": "a"}))
    assert ids(client) == ["a"]
    assert partner.calls(LIST)[-1].headers["Authorization"] == "Bearer token-number-2"


def test_a_refusal_that_a_new_token_does_not_cure_costs_one_sign_in(partner):
    client = partner.client()
    ids(client)
    partner.routes[LIST] = lambda _: error(403, "AccessDenied")
    with pytest.raises(Refused) as caught:
        ids(client)
    assert (caught.value.status, caught.value.code, partner.tokens) == (403, "AccessDenied", 2)


def test_a_wrong_secret_is_not_retried(partner):
    with pytest.raises(SignInError, match=r"401 invalid_client\. Check the client id and secret"):
        ids(partner.client(secret="wrong"))
    assert (len(partner.calls(TOKEN)), partner.waits) == (2, [])


@pytest.mark.parametrize("token", [None, "", 5, "two\r\nlines", "schlüssel"])
def test_a_token_that_cannot_go_in_a_header_is_a_failed_sign_in(partner, token):
    partner.routes[TOKEN] = lambda _: httpx.Response(200, json={"access_token": token})
    with pytest.raises(SignInError, match="no usable access_token"):
        ids(partner.client())


def test_credentials_do_not_follow_a_redirect_to_another_origin(partner):
    partner.routes[TOKEN] = lambda _: httpx.Response(307, headers={"Location": "https://x.test/t"})
    with pytest.raises(SignInError, match="307"):
        ids(partner.client())
    assert {request.url.host for request in partner.requests} == {"supplier.test"}


@pytest.mark.parametrize("route", [TOKEN, LIST])
def test_secrets_that_a_partner_echoes_are_hidden(partner, route):
    forms = [SECRET, quote_plus(SECRET), basic(f"buyer:{SECRET}").split()[1]]
    forms += ["token-number-1"] if route == LIST else []
    partner.routes[route] = lambda _: error(403, forms[0], "Got " + " and ".join(forms))
    with pytest.raises((SignInError, Refused)) as caught:
        ids(partner.client())
    everything = "".join(traceback.format_exception(caught.value))
    assert "Got [hidden] and [hidden] and [hidden]" in everything
    assert not [secret for secret in forms if secret in everything]
