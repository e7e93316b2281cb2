"""Token endpoints and tokens that differ from the plain case."""

from functools import partial
from urllib.parse import parse_qsl

import httpx

from connector.client.oauth import DISCOVERY
from connector.conformance.faults.fault import (
    Faults,
    Forward,
    Stage,
    action_of,
    redone,
    refusal,
    with_body,
)
from connector.conformance.probe import TOKEN_PATH, json_object

faults = Faults()
PARAMETERS = {
    "scope": "footprints.read",
    "audience": "pact-sandbox",
    "resource": "urn:pact-connector:sandbox",
}
ELSEWHERE_TOKEN_PATH = "/oauth2/token"
_USES = 2


def _oauth_error(status: int, error: str, description: str) -> httpx.Response:
    return httpx.Response(status, json={"error": error, "error_description": description})


@faults.serving(
    "token-elsewhere",
    "The token endpoint is on another origin, and only discovery names it.",
    "Use discovery.",
)
async def token_elsewhere(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    endpoint = httpx.URL(stage.elsewhere + ELSEWHERE_TOKEN_PATH)
    if request.url.path == TOKEN_PATH:
        return refusal(404, "NotFound", "There is no such route.")
    if (request.url.port, request.url.path) == (endpoint.port, endpoint.path):
        return await forward(redone(request, stage.url + TOKEN_PATH))
    reply = await forward(request)
    if request.url.path == DISCOVERY and reply.is_success:
        return with_body(reply, json_object(reply) | {"token_endpoint": str(endpoint)})
    return reply


@faults.serving("no-discovery", "There is no OpenID document.", "Fall back to `/auth/token`.")
async def no_discovery(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if request.url.path == DISCOVERY:
        return refusal(404, "NotFound", "There is no such route.")
    return await forward(request)


@faults.serving(
    "body-credentials",
    "Basic credentials get 401.",
    "Send `client_id` and `client_secret` in the form.",
)
async def body_only(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    if request.url.path == TOKEN_PATH and "authorization" in request.headers:
        return _oauth_error(401, "invalid_client", "Client authentication failed.")
    return await forward(request)


@faults.serving(
    "loose-oauth-errors",
    "A missing `grant_type` is `unsupported_grant_type`, a Basic challenge has no realm, and a "
    "call with no token is told `invalid_token`.",
    "Go by the status.",
)
async def loose_errors(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(request)
    if request.url.path == TOKEN_PATH and json_object(reply).get("error") == "invalid_request":
        return with_body(reply, json_object(reply) | {"error": "unsupported_grant_type"})
    if scheme := reply.headers.get("www-authenticate", "").partition(" ")[0]:
        error = "invalid_client" if scheme == "Basic" else "invalid_token"
        reply.headers["WWW-Authenticate"] = f'{scheme} error="{error}"'
    return reply


async def _needs(
    name: str, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    if request.url.path == TOKEN_PATH:
        form = dict(parse_qsl(request.content.decode(errors="replace")))
        if form.get(name) != PARAMETERS[name]:
            error = "invalid_scope" if name == "scope" else "invalid_target"
            return _oauth_error(400, error, f"Send {name}={PARAMETERS[name]}.")
    return await forward(request)


for _name, _value in PARAMETERS.items():
    faults.serving(
        f"needs-{_name}", f"A token needs `{_name}={_value}`.", "Let the user set it for a partner."
    )(partial(_needs, _name))


@faults.serving(
    "no-expiry", "A token comes with no `expires_in`.", "Use the token until it is refused."
)
async def no_expiry(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(request)
    if request.url.path != TOKEN_PATH:
        return reply
    return with_body(reply, {k: v for k, v in json_object(reply).items() if k != "expires_in"})


async def _expiring(
    status: int, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    """By use and not by time, so that a test meets it at once, and every time."""
    use = f"{status} {request.headers.get('authorization')}"
    if not action_of(request)[0]:
        return await forward(request)
    if stage.counts[use] < _USES:
        reply = await forward(request)
        stage.counts[use] += reply.is_success
        return reply
    if status == 403:
        return httpx.Response(403, text="Forbidden")
    return refusal(status, "TokenExpired" if status == 401 else "BadRequest", "The token expired.")


for _suffix, _status, _reply in (
    ("", 401, "401 `TokenExpired`"),
    ("-400", 400, "400 `BadRequest`"),
    ("-403", 403, "403 in plain text"),
):
    faults.serving(
        f"expiring-tokens{_suffix}",
        f"After {_USES} successful calls, a token gets {_reply}, whatever `expires_in` said.",
        "Sign in again once, and retry.",
    )(partial(_expiring, _status))
