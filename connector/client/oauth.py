"""OAuth's client credentials grant, as a flow that does no I/O itself."""

import math
import re
import time
from base64 import b64encode
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import quote_plus, urlencode

import httpx
from authlib.oauth2 import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_token_request

from connector.client.errors import Refused, SignInError
from connector.client.refusals import refusal
from connector.client.urls import check_url, is_loopback, resolve, shown_url
from connector.errors import UsageError
from mapping import jsontext

T = TypeVar("T")
Flow = Generator[httpx.Request, httpx.Response, T]

DISCOVERY = "/.well-known/openid-configuration"
_TOKEN = re.compile(r"[!-~]{1,32768}")
NO_ENDPOINT = (404, 405, 410, 501)
_JWT_BEARER = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
_MAX_BODY = 1 << 20


class ClientCredentials(httpx.Auth):
    """Signs in when needed, and once more if a token that it held is not accepted.

    The token endpoint is `token_url`, else the one that discovery names under `url`, else
    `url`/auth/token (PACT v2, "Authentication Flow"). `assertion` signs a JWT for an endpoint's
    address, which is then sent in place of the secret (RFC 7523).
    """

    def __init__(
        self,
        url: str,
        client_id: str,
        client_secret: str,
        *,
        token_url: str | None = None,
        parameters: dict[str, str | None] | None = None,
        discover: bool = True,
        basic: bool = True,
        assertion: Callable[[str], str] | None = None,
        stale_statuses: tuple[int, ...] = (400, 401, 403),
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._url = url
        self._configured = token_url
        self._may_discover = discover
        self._form = prepare_token_request("client_credentials", **(parameters or {}))
        self._ways = list(_ways(client_id, client_secret, basic))
        self._stale_statuses = stale_statuses
        self._clock = clock
        self._token: str | None = None
        self._renew_at = math.inf
        self._tokens: deque[str] = deque(maxlen=4)
        self._secrets = [client_secret]
        for way in self._ways:
            _, headers, _ = way.prepare("POST", "", {}, "")
            self._secrets.append(headers.get("Authorization", "").removeprefix("Basic "))
        self._assertion = assertion
        if assertion:
            self._ways = [ClientAuth(client_id, None, self._asserting)]
        self.endpoint: str | None = None
        """Where the last sign-in succeeded."""

    @property
    def secrets(self) -> list[str]:
        """What must never appear in a message."""
        return [*self._secrets, *self._tokens]

    def _asserting(
        self, client: ClientAuth, method: str, uri: str, headers: dict[str, str], body: str
    ) -> tuple[str, dict[str, str], str]:
        assert self._assertion
        self._tokens.append(signed := self._assertion(uri))
        form = {"client_id": client.client_id, "client_assertion_type": _JWT_BEARER}
        return uri, headers, f"{body}&{urlencode(form | {'client_assertion': signed})}"

    def auth_flow(self, request: httpx.Request) -> Flow[None]:
        if self._token is not None and self._clock() < self._renew_at:
            request.headers["Authorization"] = f"Bearer {self._token}"
            response = yield request
            if response.status_code not in self._stale_statuses:
                return
        yield from self.sign_in()
        request.headers["Authorization"] = f"Bearer {self._token}"
        yield request

    def sign_in(self) -> Flow[None]:
        self._token = None
        known = self.endpoint or self._configured
        if known and not known.endswith(DISCOVERY) and (yield from self._try(known)):
            return
        if known and not self._may_discover:
            raise SignInError(
                f"There is no token endpoint at {shown_url(known)}. Check the address."
            )
        # Partners hand out the address of their sign-in service as often as that of its endpoint.
        base = (self._configured or self._url).removesuffix(DISCOVERY).rstrip("/")
        failure = None
        try:
            discovered = yield from self._discover(base)
        except Refused as error:
            discovered, failure = None, error
        candidates = dict.fromkeys(filter(None, (discovered, f"{base}/auth/token")))
        for endpoint in candidates:
            if endpoint != known and (yield from self._try(endpoint)):
                return
        tried = self._configured or " or ".join(map(shown_url, candidates))
        raise failure or SignInError(
            f"There is no token endpoint at {shown_url(tried) if self._configured else tried}. "
            "Check the URL, or ask for the token endpoint's address and set it as the auth URL."
        )

    def _discover(self, base: str) -> Flow[str | None]:
        here = httpx.URL(base + DISCOVERY)
        response = yield httpx.Request("GET", here)
        if response.has_redirect_location and (to := resolve(response.headers["Location"], here)):
            response = yield httpx.Request("GET", to)
        if not response.is_success:
            if (error := refusal(response, self.secrets)).transient:
                raise error
            return None
        endpoint = _object(response).get("token_endpoint")
        if not isinstance(endpoint, str):
            return None
        if own := resolve(endpoint, here):
            return str(own)
        with suppress(UsageError):
            check_url(endpoint)
            # A host elsewhere that names "localhost" means itself, not this machine.
            if is_loopback(here) or not is_loopback(httpx.URL(endpoint.strip())):
                return endpoint.strip()
        return None

    def _try(self, endpoint: str) -> Flow[bool]:
        """False if there is no such endpoint."""
        failures: list[Refused] = []
        for way in self._ways:
            asked_at = self._clock()
            response = yield self._token_request(way, httpx.URL(endpoint))
            if response.status_code in (307, 308) and (
                to := resolve(response.headers.get("Location", ""), response.request.url)
            ):
                response = yield self._token_request(way, to)
            if response.status_code in NO_ENDPOINT and not failures:
                return False
            if response.is_success and self._keep(_object(response), asked_at):
                self._ways, self.endpoint = [way], endpoint
                return True
            failures.append(refusal(response, self.secrets))
            # A 500 may be an endpoint that cannot cope with this way of presenting credentials.
            if failures[-1].transient and response.status_code != 500:
                raise failures[-1]
        telling = max(failures, key=lambda f: (not f.transient, f.status == 401, bool(f.code)))
        if telling.transient:
            raise telling
        if telling.status < 400:
            raise SignInError(
                f"Sign-in failed: {shown_url(endpoint)} answered {telling.status} with no usable "
                "access_token. Check that this is the token endpoint."
            )
        advice = (
            "Check the client id and secret, and any scope, audience or resource that is needed."
        )
        if self._assertion:
            advice = (
                "Check the client id, and that this certificate was uploaded to the application."
            )
        raise SignInError(f"Sign-in failed: {str(telling).rstrip('.')}. {advice}")

    def _token_request(self, way: ClientAuth, url: httpx.URL) -> httpx.Request:
        form = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
        _, headers, body = way.prepare("POST", str(url), form, self._form)
        return httpx.Request("POST", url, headers=headers, content=body)

    def _keep(self, grant: dict[str, Any], asked_at: float) -> bool:
        token = grant.get("access_token")
        if not isinstance(token, str) or not _TOKEN.fullmatch(token):
            return False
        self._token, self._renew_at = token, math.inf
        self._tokens.append(token)
        with suppress(KeyError, TypeError, ValueError):
            if 0 < (lifetime := float(grant["expires_in"])) < math.inf:
                self._renew_at = asked_at + lifetime - min(60, lifetime / 10)
        return True


def _ways(client_id: str, secret: str, basic: bool) -> Iterator[ClientAuth]:
    """RFC 6749, 2.3.1 has Basic credentials form-encoded, but most hosts compare them raw."""
    if basic:
        yield ClientAuth(client_id, secret, _basic)
    yield ClientAuth(client_id, secret, "client_secret_post")
    encoded = quote_plus(client_id), quote_plus(secret)
    if basic and encoded != (client_id, secret):
        yield ClientAuth(*encoded, _basic)


def _basic(
    client: ClientAuth, method: str, uri: str, headers: dict[str, str], body: str
) -> tuple[str, dict[str, str], str]:
    """In UTF-8 (RFC 7617), since Authlib's own fails on a secret outside Latin-1."""
    pair = b64encode(f"{client.client_id}:{client.client_secret}".encode()).decode()
    return uri, {**headers, "Authorization": f"Basic {pair}"}, body


def _object(response: httpx.Response) -> dict[str, Any]:
    with suppress(jsontext.JsonError):
        if isinstance(content := jsontext.loads(response.content[:_MAX_BODY]), dict):
            return content
    return {}
