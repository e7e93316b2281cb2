"""The console as an ASGI application."""

from collections.abc import Iterable
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.staticfiles import StaticFiles

from connector.console.access import LOOPBACK, SIGN_IN, Gate
from connector.console.pages import (
    emissions,
    exchange,
    footprint,
    footprints,
    overview,
    partners,
    parts,
    quarantine,
    requests,
    review,
    shares,
    tasks,
    upload,
)
from connector.console.visit import Console, Visit, checked_visit
from connector.errors import ConnectorError, UsageError
from connector.home import Home
from mapping.errors import InputError

_PAGES = (
    *(overview, quarantine, footprints, footprint, upload),
    *(parts, review, emissions),
    *(partners, shares, requests, exchange, tasks),
)
_TITLES = {403: "Not accepted", 404: "Not found", 413: "Too large", 503: "Not available just now"}
_NO_PAGE = "There is no page at this address."


def create_console(home: Home, *, hosts: Iterable[str] = (), start: str = "/") -> FastAPI:
    """`state.sign_in` is the sign-in link's path, which leads to `start`.

    It answers to the names of loopback, and to `hosts`.
    """
    app = FastAPI(openapi_url=None, dependencies=[Depends(checked_visit)])
    console = app.state.console = Console(home)
    app.state.sign_in = f"{SIGN_IN}?token={console.keys.link}"
    for page in _PAGES:
        app.include_router(page.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (HTTPException, RequestValidationError, ConnectorError, InputError, OSError):
        app.add_exception_handler(kind, _explain)
    app.add_middleware(Gate, keys=console.keys, hosts=(*LOOPBACK, *hosts), start=start)
    return app


def _explain(request: Request, error: Exception) -> Response:
    status, message = 400 if isinstance(error, UsageError | InputError) else 503, str(error)
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        status = 404
    if isinstance(error, RequestValidationError) or message in ("Not Found", "Method Not Allowed"):
        message = _NO_PAGE
    title = _TITLES.get(status, "That did not work")
    return Visit(request).page("problem.html", status, title=title, message=message, back="/")
