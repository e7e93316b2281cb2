"""Calls to the host under test. Unlike the client, it hands back every reply as it came."""

import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

import httpx

from connector.client.bounds import Bounds
from connector.client.oauth import DISCOVERY, NO_ENDPOINT, ClientCredentials, Flow
from connector.client.refusals import retry_after
from connector.client.session import MAX_REPLY_BYTES, MAX_REPLY_SECONDS, unreachable
from connector.client.tls import trust
from connector.client.urls import base_url, check_url, is_loopback, resolve
from connector.conformance.verdicts import Evidence, Failure, Skip
from connector.errors import PartnerError, UsageError
from mapping import jsontext

TOKEN_PATH = "/auth/token"
_ATTEMPTS, _LONGEST_WAIT = 4, 60
_CHALLENGE_PART = re.compile(r'([^\s,="]++)(\s*+=\s*+(?:"(?:[^"\\]|\\.)*+"|[^\s,]*+))?')
"""RFC 9110, 11.6.1: a scheme, or one of its parameters with the value."""


@dataclass(frozen=True)
class Target:
    """The host, and how to sign in to it. The options mean what `PactClient`'s do."""

    url: str
    client_id: str
    client_secret: str = field(repr=False)
    auth_url: str | None = None
    ca_file: str | PathLike[str] | None = None
    scope: str | None = None
    audience: str | None = None
    resource: str | None = None
    timeout: float = 30
    transport: httpx.BaseTransport | None = None
    sleep: Callable[[float], None] = time.sleep

    @property
    def parameters(self) -> dict[str, str | None]:
        return {"scope": self.scope, "audience": self.audience, "resource": self.resource}


class NoReply(Failure):
    pass


class Throttled(Skip):
    pass


def json_object(message: Evidence) -> dict[str, Any]:
    """The body, or nothing if it is not a JSON object."""
    with suppress(jsontext.JsonError):
        if isinstance(content := jsontext.loads(message.content), dict):
            return content
    return {}


def media_type(message: Evidence) -> str:
    return str(message.headers.get("content-type", "")).partition(";")[0].strip().lower()


def challenge(reply: httpx.Response, scheme: str) -> set[str] | None:
    """The names of that challenge's parameters, or None if the reply has no such challenge."""
    found: dict[str, set[str]] = {}
    names: set[str] = set()
    for word, value in _CHALLENGE_PART.findall(reply.headers.get("www-authenticate", "").lower()):
        if value:
            names.add(word)
        else:
            names = found.setdefault(word, set())
    return found.get(scheme.lower())


class Probe:
    def __init__(self, target: Target) -> None:
        self.target = target
        self.url = base_url(target.url)
        self.origin = httpx.URL(self.url)
        self.plain = self.origin.scheme == "http"
        """Only loopback may be, and there it stands for a host whose proxy ends TLS."""
        self.auth_base = check_url(target.auth_url or self.url)
        self.auth_base = self.auth_base.removesuffix(DISCOVERY).removesuffix(TOKEN_PATH)
        # A gateway's key may be in the token endpoint's query.
        self.secrets = {target.client_secret, httpx.URL(self.auth_base).query.decode()}
        self.login = target.client_id, target.client_secret
        """For Basic: as given, or form-encoded once the host has shown that it wants that."""
        self.endpoint: str | None = None
        """Where the sign-in succeeded."""
        self.sign_in_failure: Failure | None = None
        self._credentials: ClientCredentials | None = None
        self._last: Evidence = httpx.Request("GET", self.url)
        self._remembered: dict[str, httpx.Response | Failure | Skip] = {}
        bounds = Bounds(2 * MAX_REPLY_BYTES, MAX_REPLY_SECONDS, time.monotonic)
        self._http = httpx.Client(
            verify=trust(target.ca_file),
            transport=target.transport,
            trust_env=not is_loopback(self.origin),
            event_hooks={"request": [bounds.on_request], "response": [bounds.on_response]},
        )

    def close(self) -> None:
        self._http.close()

    def send(self, request: httpx.Request, timeout: float | None = None) -> httpx.Response:
        """With no credentials but its own. It waits as a 429 asks, and follows no redirect."""
        timeout = timeout or self.target.timeout
        request.extensions["timeout"] = httpx.Timeout(timeout).as_dict()
        request.headers.setdefault("Accept", "application/json")
        request.headers["User-Agent"] = "pact-connector check"
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                reply = self._last = self._http.send(request)
            except httpx.RequestError as error:
                cause = unreachable(error, self.url, timeout, self.secrets)
                raise NoReply(str(cause), request) from None
            except (PartnerError, httpx.InvalidURL, UnicodeError) as error:
                raise Failure(str(error), request) from None
            if reply.status_code != 429:
                return reply
            wait = retry_after(reply.headers) or attempt
            if wait > _LONGEST_WAIT or attempt == _ATTEMPTS:
                break
            self.target.sleep(wait)
        raise Throttled("The host keeps answering 429 Too Many Requests.")

    def once(self, name: str, call: Callable[[], httpx.Response]) -> httpx.Response:
        """Several checks judge one reply, so that a wrong secret is tried only once."""
        if name not in self._remembered:
            try:
                self._remembered[name] = call()
            except (Failure, Skip) as error:
                self._remembered[name] = error
        if isinstance(outcome := self._remembered[name], Exception):
            raise outcome
        return outcome

    def signed(self, request: httpx.Request) -> httpx.Response:
        """With a token, which is renewed if it has gone stale."""
        if self._credentials is None:
            raise Skip("Signing in failed.")
        return self._drive(self._credentials, self._credentials.auth_flow(request))

    def get(self, url: httpx.URL | str) -> httpx.Response:
        return self.signed(httpx.Request("GET", url))

    def ask_for_token(
        self, endpoint: str, login: tuple[str, str] | None = None, **form: str
    ) -> httpx.Response:
        """Just as the specification shows it, with Basic credentials. Ours, by default.

        An empty value leaves that field out of the form.
        """
        request = self.token_request(endpoint, login or self.login, form)
        self.secrets.add(request.headers["Authorization"].removeprefix("Basic "))
        reply = self.send(request)
        if isinstance(token := json_object(reply).get("access_token"), str):
            self.secrets.add(token)
        return reply

    def token_request(
        self, endpoint: httpx.URL | str, login: tuple[str, str], form: Mapping[str, str]
    ) -> httpx.Request:
        given = {name: value for name, value in self.target.parameters.items() if value}
        fields = {"grant_type": "client_credentials", **given, **form}
        data = {name: value for name, value in fields.items() if value}
        return next(
            httpx.BasicAuth(*login).auth_flow(httpx.Request("POST", endpoint, data=data)),
        )

    def discovery(self) -> httpx.Response:
        def look() -> httpx.Response:
            for base in dict.fromkeys((self.auth_base, self.url)):
                reply = self.send(httpx.Request("GET", base + DISCOVERY))
                if reply.has_redirect_location and (
                    to := resolve(reply.headers["Location"], reply.request.url)
                ):
                    reply = self.send(httpx.Request("GET", to))
                if reply.is_success:
                    break
            return reply

        return self.once("discovery", look)

    @cached_property
    def discovered(self) -> list[str]:
        """Where discovery's token endpoint may be reached, if it may be given the secret."""
        with suppress(Failure, Skip, UsageError):
            named = json_object(self.discovery()).get("token_endpoint")
            if not (self.discovery().is_success and isinstance(named, str)):
                return []
            if own := resolve(named, self.discovery().request.url):
                return [str(own)]
            check_url(named)
            url = httpx.URL(named.strip())
            if self.plain and url.scheme == "https" and url.path.endswith(TOKEN_PATH):
                return [str(self.here(url)), str(url)]
            if is_loopback(self.origin) or not is_loopback(url):
                return [str(url)]
        return []

    def here(self, url: httpx.URL) -> httpx.URL:
        """That path and query on the host under test, since a token goes nowhere else."""
        return self.origin.copy_with(raw_path=url.raw_path)

    def sign_in(self) -> None:
        """As tolerantly as the client, so that one flaw in signing in hides no other."""
        target = self.target
        given = target.auth_url and not target.auth_url.endswith(DISCOVERY)
        configured = [target.auth_url.strip()] if target.auth_url and given else []
        for endpoint in dict.fromkeys((*configured, *self.discovered, self.auth_base + TOKEN_PATH)):
            credentials = ClientCredentials(
                self.url,
                target.client_id,
                target.client_secret,
                token_url=endpoint,
                parameters=target.parameters,
                discover=False,
            )
            try:
                self._drive(credentials, credentials.sign_in())
            except (Failure, Skip) as error:
                evidence = error.evidence if isinstance(error, Failure) else (self._last,)
                self.sign_in_failure = Failure(str(error), *evidence)
                absent = getattr(self._last, "status_code", None) in NO_ENDPOINT
                if not (absent or isinstance(error, NoReply)):
                    return
            else:
                self._credentials, self.endpoint, self.sign_in_failure = credentials, endpoint, None
                return

    def _drive(self, credentials: ClientCredentials, flow: Flow[None]) -> httpx.Response:
        try:
            request = next(flow)
            while True:
                reply = self.send(request)
                request = flow.send(reply)
        except StopIteration:
            return reply
        except PartnerError as error:
            raise Failure(str(error), self._last) from None
        finally:
            self.secrets.update(credentials.secrets)
