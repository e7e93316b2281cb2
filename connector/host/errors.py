"""One table from failures to PACT's error responses."""

import logging
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from connector.errors import StoreError, UsageError
from connector.sync.events.accepting import TooManyRequests
from mapping import jsontext
from mapping.pact.events import EventError, UnknownEventType

_log = logging.getLogger("connector.host")


class PactError(Exception):
    def __init__(
        self, status: int, code: str, message: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.status, self.code, self.headers = status, code, headers


def json_response(
    body: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(jsontext.dumps(body), status, headers, "application/json")


def _translated(error: Exception) -> PactError:
    match error:
        case PactError():
            return error
        case UnknownEventType():
            return PactError(400, "NotImplemented", str(error))
        case TooManyRequests():
            return PactError(429, "BadRequest", str(error), {"Retry-After": "60"})
        case EventError() | UsageError():
            return PactError(400, "BadRequest", str(error))
        case ClientDisconnect():
            return PactError(400, "BadRequest", "The request broke off.")
        case HTTPException(status_code=404):
            return PactError(404, "NotFound", "There is no such route.")
        case HTTPException():
            return PactError(error.status_code, "BadRequest", f"{error.detail}.", error.headers)
        case StoreError():
            _log.error("%s", error)
            message = "The host cannot use its database just now."
            return PactError(503, "InternalError", message, {"Retry-After": "5"})
    return PactError(500, "InternalError", "The host failed unexpectedly.")


async def _respond(request: Request, error: Exception) -> Response:
    refusal = _translated(error)
    message = str(refusal).encode(errors="replace").decode()
    return json_response(
        {"code": refusal.code, "message": message}, refusal.status, refusal.headers
    )


def handle_errors(app: FastAPI) -> None:
    known = (PactError, EventError, UsageError, ClientDisconnect, HTTPException, StoreError)
    for kind in (*known, Exception):
        app.add_exception_handler(kind, _respond)
