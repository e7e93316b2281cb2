"""Runs an application under uvicorn: for good, or in the background of another program."""

import os
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI
from starlette.types import ASGIApp

from connector.errors import UsageError
from connector.home import Home
from connector.host.app import create_app
from connector.logs import start_logging

_HOME = "PACT_CONNECTOR_HOME"
_OPTIONS: dict[str, Any] = {
    "access_log": False,
    "log_config": None,
    "server_header": False,
    "ws": "none",
    "timeout_graceful_shutdown": 20,
}


def listen(host: str = "127.0.0.1", port: int = 0) -> socket.socket:
    """Port 0 takes a free one."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise UsageError(f"Cannot listen on {host} port {port}: {cause}.") from None


def serve(home: Home, host: str, port: int, workers: int, tls: tuple[Path, Path] | None) -> None:
    """Until it is told to stop. With no certificate and key, a proxy must end TLS."""
    listen(host, port).close()
    home.secrets  # noqa: B018  A missing key is better reported here than by each worker.
    os.environ[_HOME] = str(home.path)
    uvicorn.run(
        f"{__name__}:worker_app",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        proxy_headers=tls is None,
        **_OPTIONS,
        **_tls_options(tls),
    )


def worker_app() -> FastAPI:
    start_logging()
    return create_app(Home.open(os.environ[_HOME]))


@contextmanager
def running(
    app: ASGIApp, listener: socket.socket, tls: tuple[Path, Path] | None = None
) -> Iterator[None]:
    """Serves on that socket from a thread, and closes it afterwards."""
    config = uvicorn.Config(app, log_level="error", **_OPTIONS, **_tls_options(tls))
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="host", daemon=True)
    thread.start()
    try:
        while not server.started:
            thread.join(0.005)
            if not thread.is_alive():
                raise UsageError("The host did not start.")
        yield
    finally:
        server.should_exit = True
        thread.join()
        listener.close()


def _tls_options(tls: tuple[Path, Path] | None) -> dict[str, Any]:
    if tls is None:
        return {}
    certificate, key = tls
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        cause = "they are not a PEM pair, or the key is encrypted"
        if not isinstance(error, ssl.SSLError):
            cause = error.strerror or cause
        raise UsageError(f"Cannot use {certificate} and {key} for TLS: {cause}.") from None
    return {"ssl_certfile": str(certificate), "ssl_keyfile": str(key)}
