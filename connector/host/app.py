"""The PACT API as an ASGI application."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version as installed_version

from fastapi import FastAPI, Response
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from connector.admin.pulse import beat_until
from connector.home import Home
from connector.host.api_docs import describe_sign_in
from connector.host.context import Context
from connector.host.errors import handle_errors, json_response
from connector.host.events import add_event_routes
from connector.host.footprints import add_footprint_routes
from connector.host.herald import announce_until
from connector.host.sign_in import add_sign_in_routes


def create_app(home: Home, *, deliver: bool = True) -> FastAPI:
    """While it runs it also delivers the outbox, unless `deliver` is false."""
    context = Context(home)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        context.audit.start()
        stopping = threading.Event()
        if deliver:
            context.courier.start()
            announce_until(stopping, home)
            pulse = beat_until(stopping, home)
        try:
            yield
        finally:
            stopping.set()
            await run_in_threadpool(context.audit.stop)
            if deliver:
                await run_in_threadpool(context.courier.stop)
                await run_in_threadpool(pulse.join, 5)
            context.serving.close()

    app = FastAPI(
        title=f"{home.settings.company.name}: product footprints",
        description="The PACT API, in versions 2 and 3. PACT is a standard of WBCSD.",
        version=installed_version("pact-connector"),
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.context = context
    add_footprint_routes(app, context, 3)
    add_footprint_routes(app, context, 2)
    add_event_routes(app, context)
    add_sign_in_routes(app, context)

    @app.get("/healthz", include_in_schema=False)
    async def health() -> Response:
        await context.read(context.serving.ping)
        return json_response({"status": "ok"})

    _ignore_trailing_slash(app)
    handle_errors(app)
    describe_sign_in(app)
    if context.links.path:
        app.add_middleware(_UnderPath, path=context.links.path)
    return app


def _ignore_trailing_slash(app: FastAPI) -> None:
    """v3's own example has one. A redirect would not do: many clients drop the token there."""
    not_found = app.router.default

    async def without_slash(scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        if not path.endswith("/") or path.endswith("//"):
            return await not_found(scope, receive, send)
        scope["path"] = path[:-1]
        return await app.router(scope, receive, send)

    app.router.default = without_slash


class _UnderPath:
    """Serves with and without the URL's path, since a proxy may or may not take it off."""

    def __init__(self, app: ASGIApp, path: str) -> None:
        self._app, self._path = app, path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            if not scope["path"].startswith(f"{self._path}/"):
                scope["path"] = self._path + scope["path"]
            scope["root_path"] = self._path
        await self._app(scope, receive, send)
