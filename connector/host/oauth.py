"""OAuth 2's client credentials grant, on Authlib's authorization server."""

import base64
import hmac
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import unquote, unquote_plus

from authlib.oauth2.rfc6749 import (
    AuthorizationServer,
    InvalidClientError,
    InvalidRequestError,
    OAuth2Request,
)
from authlib.oauth2.rfc6749.grants import ClientCredentialsGrant
from authlib.oauth2.rfc6749.requests import BasicOAuth2Payload

from connector.home import Home
from connector.host.context import REALM
from connector.host.tokens import Tokens
from connector.keys import hashed, is_password_hash, password_matches
from connector.store.credentials import Credential

AUTH_METHODS = ["client_secret_basic", "client_secret_post"]
Form = Sequence[tuple[str, str]]


class Reply(NamedTuple):
    status: int
    body: dict[str, Any]
    headers: dict[str, str]


def _matches(secret: str, secret_hash: str) -> bool:
    if is_password_hash(secret_hash):
        return password_matches(secret, secret_hash)
    return hmac.compare_digest(secret_hash, hashed(secret))


@dataclass
class _Client:
    credentials: list[Credential]
    used: Credential | None = None

    def check_client_secret(self, secret: str) -> bool:
        self.used = next((c for c in self.credentials if _matches(secret, c.secret_hash)), None)
        return self.used is not None

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return method in AUTH_METHODS

    def check_grant_type(self, grant_type: str) -> bool:
        return grant_type == "client_credentials"

    def get_allowed_scope(self, scope: str) -> str:
        return scope


class _Grant(ClientCredentialsGrant):  # type: ignore[misc]
    TOKEN_ENDPOINT_AUTH_METHODS = AUTH_METHODS


class _Request(OAuth2Request):  # type: ignore[misc]
    def __init__(self, form: Mapping[str, str], authorization: str) -> None:
        # Authlib insists on an https address. TLS is the server's business, or its proxy's.
        super().__init__(
            "POST", "https://host/auth/token", headers={"Authorization": authorization}
        )
        self.payload = BasicOAuth2Payload(form)

    @property
    def form(self) -> Any:
        return self.payload.data


def _basic_login(authorization: str) -> tuple[str, str]:
    """The client id and secret as they were sent. Each is empty if the header has none."""
    scheme, _, encoded = authorization.partition(" ")
    try:
        pair = base64.b64decode(encoded).decode() if scheme.lower() == "basic" else ""
    except ValueError:
        pair = ""
    client_id, _, secret = pair.partition(":")
    return client_id, secret


def _flaw(form: Form, authorization: str) -> str | None:
    """What makes it an `invalid_request` by RFC 6749, 5.2.

    The RFC allows credentials in one place only. Clients do send them twice, which is harmless as
    long as there is no doubt about who is calling.
    """
    fields = dict(form)
    if "grant_type" not in fields:
        return "Send the form field grant_type=client_credentials."
    for name, value in form:
        if name in ("grant_type", "client_id", "client_secret") and value != fields[name]:
            return f"The form has {name} twice, with different values."
    for name, basic in zip(
        ("client_id", "client_secret"), _basic_login(authorization), strict=True
    ):
        if basic and fields.get(name) not in (None, basic, unquote(basic), unquote_plus(basic)):
            return f"The form's {name} is not that of the Basic header. Send only one of them."
    return None


class SignIn(AuthorizationServer):  # type: ignore[misc]
    """One attempt to get a token."""

    def __init__(self, home: Home, tokens: Tokens, may_guess: Callable[[int], bool]) -> None:
        """`may_guess` says, by partner id, whether to try a secret that the partner chose."""
        super().__init__()
        self._home, self._tokens, self._may_guess = home, tokens, may_guess
        self.claimed: Credential | None = None
        """A credential of the client id that the caller gave, if we know that id."""
        self.register_grant(_Grant)
        self.register_token_generator("default", self._token)

    def answer(self, form: Form, authorization: str) -> Reply:
        request = _Request(dict(form), authorization)
        try:
            if flaw := _flaw(form, authorization):
                reply = self.handle_error_response(request, InvalidRequestError(flaw))
            else:
                reply = self.create_token_response(request)
        except ValueError:  # Authlib lets a Basic header that it cannot decode through as this.
            reply = self.handle_error_response(request, InvalidClientError(status_code=401))
        return Reply(*reply)

    def query_client(self, client_id: str) -> _Client:
        """An unknown id fails just as a wrong secret does."""
        credentials = []
        if client_id.isascii() and client_id.isprintable():
            with self._home.store.reading() as db:
                credentials = db.credentials.of_client(client_id, self._home.clock())
        self.claimed = next(iter(credentials), self.claimed)
        if self.claimed and not self._may_guess(self.claimed.partner_id):
            credentials = [c for c in credentials if not is_password_hash(c.secret_hash)]
        return _Client(credentials)

    def _token(self, client: _Client, **_: Any) -> dict[str, Any]:
        assert client.used
        lifetime = self._home.settings.host.token_lifetime
        return {
            "access_token": self._tokens.issue(client.used.id, self._home.clock() + lifetime),
            "token_type": "Bearer",
            "expires_in": int(lifetime.total_seconds()),
        }

    def create_oauth2_request(self, request: _Request) -> _Request:
        return request

    def handle_response(self, status: int, body: dict[str, Any], headers: Any) -> Reply:
        # RFC 7617, 2 requires a realm, and Authlib's challenge has none.
        challenge = {"WWW-Authenticate": f"Basic {REALM}"} if status == 401 else {}
        return Reply(status, body, dict(headers) | challenge)

    def save_token(self, token: object, request: _Request) -> None:
        """Tokens are signed, so none is kept."""

    def send_signal(self, name: str, *args: object, **kwargs: object) -> None:
        """Authlib's hook for a framework's signals, which FastAPI does not have."""
