"""Signed-in calls to one origin, with retries. The PACT client and Dataverse both use it."""

import math
import socket
import ssl
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TypeVar

import httpx
import tenacity

from connector.client.bounds import Bounds
from connector.client.errors import BadReply, Refused, Unreachable
from connector.client.oauth import ClientCredentials
from connector.client.refusals import quoted, refusal, retry_after
from connector.client.urls import is_loopback, resolve, same_origin, shown_url
from connector.errors import PartnerError, UsageError

T = TypeVar("T")

MAX_REPLY_BYTES = 64 * 1024 * 1024
MAX_REPLY_SECONDS = 300.0
MAX_WAIT = 120.0
_MAX_REDIRECTS = 5
_HEADERS = {
    "Accept": "application/json",
    "Accept-Encoding": "gzip",
    "User-Agent": "pact-connector",
}
_LONGEST_BACKOFF = 30
_BACKOFF = tenacity.wait_exponential(0.5, _LONGEST_BACKOFF) + tenacity.wait_random(0, 0.25)


class Session:
    def __init__(
        self,
        url: str,
        credentials: ClientCredentials,
        *,
        verify: ssl.SSLContext,
        attempts: int = 4,
        timeout: float = 30,
        max_reply_bytes: int = MAX_REPLY_BYTES,
        max_reply_seconds: float = MAX_REPLY_SECONDS,
        max_wait: float = MAX_WAIT,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], None] = time.sleep,
        clock: Callable[[], float] = time.monotonic,
        deadline: float = math.inf,
    ) -> None:
        self.url = url
        self.credentials = credentials
        self._origin = httpx.URL(url)
        self._attempts = attempts
        self._max_wait = max_wait
        self._pause = sleep
        self._bounds = bounds = Bounds(max_reply_bytes, max_reply_seconds, clock, deadline)
        try:
            self._http = httpx.Client(
                verify=verify,
                timeout=timeout,
                transport=transport,
                # Plain HTTP to loopback must not take a detour through a proxy.
                trust_env=not is_loopback(self._origin),
                event_hooks={
                    "request": [self._complete, bounds.on_request],
                    "response": [bounds.on_response],
                },
            )
        except (ImportError, ValueError, httpx.InvalidURL):
            raise UsageError(
                "HTTPS_PROXY, HTTP_PROXY or ALL_PROXY names a proxy that cannot be used. "
                "Write it like http://proxy.example.com:3128"
            ) from None

    def close(self) -> None:
        self._http.close()

    def request(
        self,
        method: str,
        url: httpx.URL | str,
        *,
        headers: Mapping[str, str] | None = None,
        content: bytes | None = None,
        takes: Callable[[httpx.Response], bool] | None = None,
    ) -> httpx.Response:
        """A 2xx reply, a 304 that was asked for, one that `takes` wants, or a `PartnerError`.

        The request must be safe to repeat.
        """
        target = httpx.URL(url)
        if not same_origin(target, self._origin):
            raise BadReply(
                f"{shown_url(target)} is not at {shown_url(self.url)}, so it gets no token."
            )
        return self._retrying(lambda: self._follow(method, target, headers, content, takes))

    def until_complete(self, response: httpx.Response) -> httpx.Response:
        """Asks again while a GET is answered with 202. If that fails, the last reply stands."""
        with suppress(PartnerError):
            for attempt in range(self._attempts - 1):
                wait = retry_after(response.headers) or min(2**attempt, _LONGEST_BACKOFF)
                if response.status_code != 202 or wait > self._max_wait:
                    break
                self._sleep(wait)
                response = self.request("GET", response.request.url)
        return response

    def sign_in(self) -> None:
        self._retrying(self._sign_in)

    def touch(self, url: str) -> int:
        """The status of one GET with no credentials."""
        with self._network():
            return self._http.get(url).status_code

    def quote(self, text: str) -> str:
        """The other side's words, made safe for a message."""
        return quoted(text, self.credentials.secrets)

    def _sleep(self, seconds: float) -> None:
        self._bounds.time_left(seconds)
        self._pause(seconds)

    def _sign_in(self) -> None:
        flow = self.credentials.sign_in()
        with self._network(), suppress(StopIteration):
            request = next(flow)
            while True:
                request = flow.send(self._http.send(request))

    def _follow(
        self,
        method: str,
        url: httpx.URL,
        headers: Mapping[str, str] | None,
        content: bytes | None,
        takes: Callable[[httpx.Response], bool] | None,
    ) -> httpx.Response:
        for _ in range(_MAX_REDIRECTS + 1):
            request = httpx.Request(method, url, headers=headers, content=content)
            with self._network():
                response = self._http.send(request, auth=self.credentials)
            conditional = "If-None-Match" in request.headers
            if response.is_success or (conditional and response.status_code == 304):
                return response
            if takes and takes(response):
                return response
            # 303 says that a POST was dealt with and points at a result, which no caller wants.
            if not response.has_redirect_location or (
                method != "GET" and response.status_code == 303
            ):
                raise refusal(response, self.credentials.secrets)
            location = response.headers["Location"]
            if (target := resolve(location, url)) is None:
                raise BadReply(
                    f"{shown_url(url)} redirects to {self.quote(shown_url(location))}. A token is "
                    "never "
                    "sent to another origin: if the host has moved, change its URL."
                )
            url = target
        raise BadReply(f"{shown_url(url)} redirects more than {_MAX_REDIRECTS} times.")

    def _complete(self, request: httpx.Request) -> None:
        """httpx gives its defaults only to requests that it builds, and not to those of a flow."""
        request.extensions["timeout"] = self._http.timeout.as_dict()
        for name, value in _HEADERS.items():
            request.headers.setdefault(name, value)

    def _retrying(self, call: Callable[[], T]) -> T:
        return tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._worth_retrying),
            stop=tenacity.stop_after_attempt(self._attempts),
            wait=_wait,
            sleep=self._sleep,
            reraise=True,
        )(call)

    def _worth_retrying(self, error: BaseException) -> bool:
        if isinstance(error, Refused):
            return error.transient and (error.retry_after or 0) <= self._max_wait
        return isinstance(error, Unreachable) and error.transient

    @contextmanager
    def _network(self) -> Iterator[None]:
        try:
            yield
        except httpx.RequestError as error:
            self._bounds.time_left()
            timeout = self._http.timeout.read
            raise unreachable(error, self.url, timeout, self.credentials.secrets) from None
        except (httpx.InvalidURL, UnicodeError):
            raise BadReply(f"{shown_url(self.url)} named an address that cannot be read.") from None


def unreachable(
    error: httpx.RequestError, url: str, timeout: float | None, secrets: Iterable[str]
) -> Unreachable:
    """Says why a call to the host at `url` got no reply."""
    try:
        place = shown_url(error.request.url)
    except RuntimeError:
        place = shown_url(url)
    cause: BaseException | None = error
    seen = set()  # Errors can be each other's cause.
    while cause is not None and not isinstance(cause, OSError):
        seen.add(cause)
        cause = cause.__cause__ or cause.__context__
        cause = None if cause in seen else cause
    if isinstance(cause, ssl.SSLCertVerificationError):
        return Unreachable(
            f"The certificate of {place} is not trusted: "
            f"{quoted(cause.verify_message, secrets).rstrip('.')}. "
            "If it is self-signed or from a private authority, give that as the CA file.",
            transient=False,
        )
    if isinstance(error, httpx.TimeoutException):
        return Unreachable(f"{place} did not answer in {timeout:g} seconds.")
    if isinstance(cause, socket.gaierror):
        return Unreachable(f"The host name in {place} was not found. Check its spelling.")
    if isinstance(cause, ssl.SSLError) and cause.reason == "WRONG_VERSION_NUMBER":
        return Unreachable(f"{place} does not speak TLS. Check the port.", transient=False)
    reason = quoted((cause and cause.strerror) or str(error) or type(error).__name__, secrets)
    return Unreachable(f"{place} cannot be reached: {reason.rstrip('.')}.")


def _wait(state: tenacity.RetryCallState) -> float:
    error = state.outcome and state.outcome.exception()
    if isinstance(error, Refused) and error.retry_after:
        return error.retry_after
    return _BACKOFF(state)
