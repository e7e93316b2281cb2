"""Discovery and the token endpoint."""

from collections import Counter
from datetime import datetime
from urllib.parse import parse_qsl

import anyio
from fastapi import FastAPI, Request, Response

from connector.host import api_docs
from connector.host.bodies import read_body
from connector.host.context import Context, address_of
from connector.host.errors import json_response
from connector.host.oauth import AUTH_METHODS, Reply, SignIn
from connector.store.audit import AuditEntry

MAX_FORM_BYTES = 8192
_KEYS = "/.well-known/jwks.json"
_MOST_SOURCES = 10_000
_MESSAGES = {
    "invalid_client": "The client id or secret is wrong.",
    "unsupported_grant_type": "Send the form field grant_type=client_credentials.",
}


class _Failures:
    """Counts within the current minute, by address and by the partner whose id was given."""

    def __init__(self) -> None:
        self._minute = 0
        self._counts: Counter[tuple[str, int | None]] = Counter()

    def add(self, address: str, partner_id: int | None, now: datetime, more: int = 1) -> int:
        if (minute := int(now.timestamp()) // 60) != self._minute:
            self._minute, self._counts = minute, Counter()
        key = (address if len(self._counts) < _MOST_SOURCES else "", partner_id)
        self._counts[key] += more
        return self._counts[key]


def add_sign_in_routes(app: FastAPI, context: Context) -> None:
    failures, threads = _Failures(), anyio.CapacityLimiter(8)
    most = context.home.settings.limits.failed_sign_ins

    @app.get("/.well-known/openid-configuration", **api_docs.DISCOVERY)
    async def discovery(request: Request) -> Response:
        """RFC 8414's metadata, and what is true here of OpenID's. The host gives no ID tokens."""
        base = context.base_url(request)
        return json_response(
            {
                "issuer": base,
                "token_endpoint": f"{base}/auth/token",
                "grant_types_supported": ["client_credentials"],
                "token_endpoint_auth_methods_supported": AUTH_METHODS,
                # The list must not be empty, though there is no authorization endpoint.
                "response_types_supported": ["none"],
                "subject_types_supported": ["public"],
                "jwks_uri": base + _KEYS,
            }
        )

    @app.get(_KEYS, include_in_schema=False)
    async def public_keys() -> Response:
        """There are none: only the host reads its tokens, and it signs them with a secret."""
        return json_response({"keys": []})

    @app.post("/auth/token", **api_docs.TOKEN)
    async def token(request: Request) -> Response:
        form = parse_qsl((await read_body(request, MAX_FORM_BYTES)).decode(errors="replace"))
        address, now = address_of(request), context.home.clock()
        attempt = SignIn(
            context.home,
            context.tokens,
            lambda partner: failures.add(address, partner, now, 0) < most,
        )
        authorization = request.headers.get("authorization", "")
        reply = await anyio.to_thread.run_sync(attempt.answer, form, authorization, limiter=threads)
        if reply.status != 200:
            reply = refusal(reply, attempt, address)
        return json_response(reply.body, reply.status, reply.headers)

    def refusal(reply: Reply, attempt: SignIn, address: str) -> Reply:
        """Only failures are limited. Our secrets are too long to guess, and turning the right one
        away would let anyone who knows a client id lock its partner out. One that a partner chose
        may be guessed, so past the limit it is not even tried for that address.
        """
        now, error = context.home.clock(), reply.body["error"]
        partner_id = attempt.claimed.partner_id if attempt.claimed else None
        count = failures.add(address, partner_id, now)
        if count <= most + 1:
            more = "; more in this minute are not logged" if count > most else ""
            context.audit.record(
                AuditEntry(now, "sign-in-failed", partner_id, f"from {address}{more}")
            )
        message = _MESSAGES.get(error, "The request for a token is not valid.")
        if error == "invalid_request":
            message = reply.body.get("error_description", message)
        if count > most:
            reply = Reply(429, {}, {"Retry-After": str(60 - now.second)})
            message = f"More than {most} sign-ins have failed in this minute."
        body = {"error": error, "error_description": message}
        return reply._replace(body=body | {"code": "BadRequest", "message": message})
