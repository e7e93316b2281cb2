"""Discovery and the token endpoint."""

from typing import Any
from urllib.parse import quote_plus

import httpx

from connector.client.urls import same_origin
from connector.conformance.checks.group import Group
from connector.conformance.probe import TOKEN_PATH, Probe, challenge, json_object
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip, require, require_status

checks = Group("auth", "Signing in", v2="Action Authenticate", v3="Authentication Flow")
STRANGER = "pact-connector-check-no-such-client", "pact-connector-check-wrong-secret"


def endpoint_of(probe: Probe) -> str:
    if probe.endpoint is None:
        raise Skip("Signing in failed.")
    return probe.endpoint


def strangers_reply(probe: Probe) -> httpx.Response:
    return probe.once("stranger", lambda: probe.ask_for_token(endpoint_of(probe), STRANGER))


def _wrong_secrets_reply(probe: Probe) -> httpx.Response:
    _grant(probe)
    login = probe.login[0], STRANGER[1]
    return probe.once("wrong secret", lambda: probe.ask_for_token(endpoint_of(probe), login))


def _granted_at(probe: Probe, endpoint: str) -> httpx.Response:
    def ask() -> httpx.Response:
        reply = probe.ask_for_token(endpoint)
        # RFC 6749, 2.3.1 has Basic credentials form-encoded, though most hosts compare them raw.
        encoded = quote_plus(probe.target.client_id), quote_plus(probe.target.client_secret)
        if reply.is_success or encoded == probe.login:
            return reply
        if (other := probe.ask_for_token(endpoint, encoded)).is_success:
            probe.login = encoded
            return other
        return reply

    return probe.once(endpoint, ask)


def _require_token(reply: httpx.Response) -> None:
    require_status(reply, 200)
    token = json_object(reply).get("access_token")
    require(isinstance(token, str) and token, "The reply has no `access_token`.", reply)


def _grant(probe: Probe) -> tuple[dict[str, Any], httpx.Response]:
    """Without one, a refusal of other Basic credentials says nothing either."""
    reply = _granted_at(probe, endpoint_of(probe))
    if reply.status_code != 200:
        raise Skip("Basic credentials got no token.")
    return json_object(reply), reply


@checks.add("token", "Basic credentials get a token.")
def token(host: Subject) -> None:
    if host.probe.sign_in_failure:
        raise host.probe.sign_in_failure
    _require_token(_granted_at(host.probe, endpoint_of(host.probe)))


@checks.add(
    "token-type",
    "The token's type is Bearer.",
    v2="Action Authenticate; RFC 6749, 5.1",
    v3="Token Response; RFC 6749, 5.1",
)
def token_type(host: Subject) -> None:
    grant, reply = _grant(host.probe)
    kind = grant.get("token_type")
    message = f"`token_type` is {kind!r}." if kind else "The reply has no `token_type`."
    require(str(kind).lower() == "bearer", message, reply)


@checks.add(
    "expiry",
    "The reply says when the token expires.",
    should=(2, 3),
    v2="Authentication Flow; RFC 6749, 5.1",
    v3="Token Response; RFC 6749, 5.1",
)
def expiry(host: Subject) -> None:
    grant, reply = _grant(host.probe)
    seconds = grant.get("expires_in")
    message = "The reply has no `expires_in` that is a number of seconds."
    require(type(seconds) is int and seconds > 0, message, reply)


@checks.add("wrong-secret", "A wrong secret gets 400 or 401.", v3="Token Response")
def wrong_secret(host: Subject) -> None:
    require_status(_wrong_secrets_reply(host.probe), 400, 401)


@checks.add("unknown-client", "An unknown client id gets 400 or 401.", v3="Token Response")
def unknown_client(host: Subject) -> None:
    _grant(host.probe)
    require_status(strangers_reply(host.probe), 400, 401)


@checks.add(
    "error-body",
    "A failed sign-in has OAuth's `error`.",
    v2="Action Authenticate, Response Syntax; RFC 6749, 5.2",
    v3="Token Response; RFC 6749, 5.2",
)
def error_body(host: Subject) -> None:
    reply = _wrong_secrets_reply(host.probe)
    if reply.is_success:
        raise Skip("The wrong secret was not refused.")
    error = json_object(reply).get("error")
    require(isinstance(error, str) and error, "The body is not JSON with an `error`.", reply)


@checks.add(
    "challenge",
    "A 401 for Basic credentials has a Basic challenge, with a realm.",
    v2="Action Authenticate; RFC 6749, 5.2; RFC 7617, 2",
    v3="Token Response; RFC 6749, 5.2; RFC 7617, 2",
)
def basic_challenge(host: Subject) -> None:
    reply = _wrong_secrets_reply(host.probe)
    if reply.status_code != 401:
        raise Skip(f"A wrong secret gets {reply.status_code}, which needs no challenge.")
    names = challenge(reply, "Basic")
    require(names is not None, "The reply has no `WWW-Authenticate: Basic`.", reply)
    require("realm" in (names or ()), "The challenge has no `realm`.", reply)


@checks.add(
    "no-grant-type",
    "A missing grant type is `invalid_request`.",
    should=(2, 3),
    v2="Action Authenticate; RFC 6749, 5.2",
    v3="Obtaining an Access Token; RFC 6749, 5.2",
)
def no_grant_type(host: Subject) -> None:
    probe = host.probe
    _grant(probe)
    # The form is not left empty, since a gateway may refuse a POST with no body.
    form = {"grant_type": "", "check": "no-grant-type"}
    reply = probe.once("no grant", lambda: probe.ask_for_token(endpoint_of(probe), None, **form))
    require_status(reply, 400)
    error = json_object(reply).get("error")
    message = f"`error` is {error!r}." if error else "The reply has no `error`."
    require(error == "invalid_request", message, reply)


@checks.add(
    "grant-type",
    "An unknown grant type gets no token.",
    should=(2, 3),
    v2="Action Authenticate; RFC 6749, 5.2",
    v3="Obtaining an Access Token; RFC 6749, 5.2",
)
def grant_type(host: Subject) -> None:
    probe, kind = host.probe, "urn:pact-connector:check:no-such-grant"
    _grant(probe)
    reply = probe.once(kind, lambda: probe.ask_for_token(endpoint_of(probe), grant_type=kind))
    require_status(reply, 400, 401)


@checks.add(
    "discovery",
    "OpenID discovery names the token endpoint.",
    should=(2, 3),
    v2="Host system minimum requirements",
    v3="Host System",
)
def discovery(host: Subject) -> None:
    reply = host.probe.discovery()
    require_status(reply, 200)
    named = json_object(reply).get("token_endpoint")
    require(isinstance(named, str), "The document has no `token_endpoint`.", reply)


@checks.add(
    "discovered-endpoint",
    "The endpoint that discovery names gives a token.",
    v2="Authentication Flow",
    v3="Obtaining an Access Token",
)
def discovered_endpoint(host: Subject) -> None:
    probe, reply = host.probe, host.probe.discovery()
    if not (reply.is_success and "token_endpoint" in json_object(reply)):
        raise Skip("Discovery names no token endpoint.")
    message = "`token_endpoint` is not an HTTPS address that can be given the secret."
    require(probe.discovered, message, reply)
    if endpoint_of(probe) in probe.discovered:
        return
    if probe.target.auth_url and probe.endpoint == probe.target.auth_url.strip():
        raise Skip("--auth-url names another endpoint, so the secret goes only there.")
    _require_token(_granted_at(probe, probe.discovered[0]))


@checks.add(
    "fixed-path",
    "`/auth/token` gives a token, whatever discovery names.",
    only=2,
    v2="Action Authenticate, Request Syntax",
)
def fixed_path(host: Subject) -> None:
    probe, endpoint = host.probe, endpoint_of(host.probe)
    if not endpoint.endswith(TOKEN_PATH):
        base = probe.auth_base
        if endpoint.rstrip("/") == base or not same_origin(httpx.URL(endpoint), httpx.URL(base)):
            raise Skip("The sign-in service's base path is not known. Give it as --auth-url.")
        endpoint = base + TOKEN_PATH
    _require_token(_granted_at(probe, endpoint))
