from datetime import timedelta

import httpx
import pytest
from authlib.oauth2.rfc8414 import AuthorizationServerMetadata
from authlib.oidc.discovery import OpenIDProviderMetadata

from connector.sync.partners import issue_credentials, revoke_credentials

GRANT = {"grant_type": "client_credentials"}


@pytest.fixture
def anyone(network, host):
    return httpx.Client(transport=network, base_url=host.url)


def test_health_and_discovery_need_no_token(anyone):
    assert anyone.get("/healthz").status_code == 200
    found = anyone.get("/.well-known/openid-configuration").json()
    assert found["token_endpoint"] == "https://resins.test/auth/token"


def test_discovery_passes_authlibs_validators_but_claims_no_id_tokens(anyone):
    found = anyone.get("/.well-known/openid-configuration").json()

    AuthorizationServerMetadata(found).validate()
    with pytest.raises(ValueError, match='"id_token_signing_alg_values_supported" is required'):
        OpenIDProviderMetadata(found).validate()
    OpenIDProviderMetadata(found, id_token_signing_alg_values_supported=["RS256"]).validate()
    assert anyone.get(found["jwks_uri"]).json() == {"keys": []}


def test_credentials_that_come_twice_are_taken_only_where_they_agree(host, anyone, buyer):
    def outcome(basic, **form):
        reply = anyone.post("/auth/token", data=GRANT | form, auth=basic)
        return reply.status_code, reply.json().get("error")

    client_id, secret = buyer.login
    other = issue_credentials(host.home, host.knows("rival").name)
    both = {"client_id": client_id, "client_secret": secret}
    assert {
        outcome(buyer.login, **both),
        outcome(buyer.login, client_id=client_id),
        outcome(buyer.login, client_id="", client_secret=""),
        outcome((client_id.replace("-", "%2D"), secret), **both),
        outcome((client_id, ""), **both),
    } == {(200, None)}
    assert {
        outcome(buyer.login, client_id=client_id, client_secret="wrong"),
        outcome((client_id, "wrong"), **both),
        outcome(buyer.login, client_id=other.client_id),
        outcome((other.client_id, other.client_secret), **both),
        outcome(None, client_id=[other.client_id, client_id], client_secret=secret),
    } == {(400, "invalid_request")}


@pytest.mark.parametrize("form", [{}, {"grant_type": ""}, {"scope": "all"}])
def test_a_missing_grant_type_is_an_invalid_request(anyone, buyer, form):
    reply = anyone.post("/auth/token", data=form, auth=buyer.login)

    assert (reply.status_code, reply.json()["error"]) == (400, "invalid_request")
    assert "grant_type=client_credentials" in reply.json()["message"]


def test_a_basic_challenge_has_a_realm(anyone, buyer):
    reply = anyone.post("/auth/token", data=GRANT, auth=(buyer.login[0], "wrong"))

    assert reply.headers.get_list("www-authenticate") == ['Basic realm="PACT"']


@pytest.mark.parametrize("version", [2, 3])
def test_a_bearer_challenge_has_an_error_only_if_a_token_was_sent(anyone, version):
    def challenge(header):
        reply = anyone.get(f"/{version}/footprints", headers={"Authorization": header})
        return reply.headers["www-authenticate"]

    assert set(map(challenge, ["", "Bearer", "Basic YTpi"])) == {'Bearer realm="PACT"'}
    assert challenge("Bearer nonsense") == 'Bearer realm="PACT", error="invalid_token"'


def test_credentials_are_taken_as_basic_or_in_the_body(anyone, buyer):
    client_id, secret = buyer.login
    for reply in (
        anyone.post("/auth/token", data=GRANT | {"scope": "anything"}, auth=buyer.login),
        anyone.post("/auth/token", data=GRANT, auth=(client_id.replace("-", "%2D"), secret)),
        anyone.post("/auth/token", data=GRANT | {"client_id": client_id, "client_secret": secret}),
    ):
        body = reply.json()
        assert (body["token_type"], body["expires_in"]) == ("Bearer", 3600)
        assert reply.headers["cache-control"] == "no-store"
        signed = {"Authorization": f"bearer {body['access_token']}"}
        assert anyone.get("/3/footprints", headers=signed).status_code == 200


def test_a_wrong_secret_and_an_unknown_id_fail_alike(anyone, buyer):
    replies = [
        anyone.post("/auth/token", data=GRANT, auth=(buyer.login[0], "wrong")),
        anyone.post("/auth/token", data=GRANT, auth=("nobody", buyer.login[1])),
        anyone.post("/auth/token", data=GRANT, headers={"Authorization": "Basic /w=="}),
        anyone.post("/auth/token", data=GRANT, headers={b"Authorization": b"Basic \xff"}),
        anyone.post("/auth/token", data=GRANT),
    ]
    assert len({(reply.status_code, reply.text) for reply in replies}) == 1
    assert (replies[0].status_code, replies[0].json()["error"]) == (401, "invalid_client")
    assert replies[0].json()["code"] == "BadRequest"


def test_another_grant_is_refused(anyone, buyer):
    reply = anyone.post("/auth/token", data={"grant_type": "password"}, auth=buyer.login)
    assert (reply.status_code, reply.json()["error"]) == (400, "unsupported_grant_type")


@pytest.mark.parametrize(("version", "status"), [(2, 400), (3, 401)])
def test_a_bad_token_is_a_bad_request_on_every_route(network, anyone, buyer, version, status):
    foreign = network.company("other").visitor().headers["Authorization"]
    forged = buyer.headers["Authorization"].rsplit(".", 1)[0] + ".AAAA"
    for header in ("", "Bearer nonsense", "Bearer e30.e30.", "Bearer W10.W10.AA", foreign, forged):
        for method, route in (("GET", "footprints"), ("GET", "footprints/x"), ("POST", "events")):
            reply = anyone.request(method, f"/{version}/{route}", headers={"Authorization": header})
            assert (reply.status_code, reply.json()["code"]) == (status, "BadRequest")


@pytest.mark.parametrize("version", [2, 3])
def test_a_token_expires(network, buyer, version):
    network.clock.advance(minutes=59)
    assert buyer.get(f"/{version}/footprints").status_code == 200
    network.clock.advance(minutes=1)
    reply = buyer.get(f"/{version}/footprints")
    assert (reply.status_code, reply.json()["code"]) == (401, "TokenExpired")


def test_rotation_overlaps_and_revocation_does_not(network, host, anyone, buyer):
    def works(login):
        return anyone.post("/auth/token", data=GRANT, auth=login).status_code == 200

    issued = issue_credentials(host.home, "buyer", timedelta(minutes=10))
    new = issued.client_id, issued.client_secret
    assert works(buyer.login) and works(new)
    network.clock.advance(minutes=10)
    assert (works(buyer.login), works(new)) == (False, True)
    assert buyer.get("/3/footprints").status_code == 401
    signed_in = host.visitor()
    revoke_credentials(host.home, "buyer")
    assert (works(new), signed_in.get("/3/footprints").status_code) == (False, 401)
