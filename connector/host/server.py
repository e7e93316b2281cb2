"""Runs an application under uvicorn: for good, or in the background of another program."""

import json
import logging
import multiprocessing
import os
import signal
import socket
import ssl
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import uvicorn
from prometheus_client import CollectorRegistry
from starlette.types import ASGIApp

from connector.admin import certificates
from connector.admin.concerns import RESTORED
from connector.errors import ConnectorError, UsageError
from connector.home import Home
from connector.host.app import create_app
from connector.host.metrics import RequestMetrics, serving_metrics
from connector.host.observing import Observed, log_request
from connector.host.protocol import BoundedProtocol, BriskProtocol
from connector.logs import LogFormat, start_logging
from connector.stopping import exit_when_asked

_log = logging.getLogger("connector.host")
_WORKER = "_PACT_CONNECTOR_WORKER"
"""The variable in which workers, which may be new processes, find their options."""
_OPTIONS: dict[str, Any] = {
    "access_log": False,
    "log_config": None,
    "server_header": False,
    "http": BoundedProtocol,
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


def serve(
    home: Home,
    host: str,
    port: int,
    workers: int,
    tls: tuple[Path, Path] | None,
    *,
    proxies: Sequence[str] = (),
    metrics: tuple[str, int] | None = None,
    log_format: LogFormat = "text",
    access_log: bool = False,
) -> None:
    """Until it is told to stop. With no certificate and key, a proxy must end TLS.

    `proxies` are the addresses whose `X-Forwarded-For` is believed, by default loopback.
    """
    with listen(host, port):
        if metrics:
            listen(*metrics).close()
    home.secrets  # noqa: B018  A missing key is better reported here than by each worker.
    tls_options = _tls_options(tls)
    start_logging(log_format)
    # uvicorn raises the signal again once it has stopped, and that is no failure.
    exit_when_asked()
    certificates.note_in_use(home, tls[0] if tls else None)
    with home.store.reading() as db:
        restored = [RESTORED] if db.counters.get("restored") else []
    for warning in (*certificates.our_faults(home, tls[0] if tls else None).values(), *restored):
        _log.warning("%s", warning)
    with serving_metrics(home, *metrics, workers) if metrics else nullcontext() as registry:
        os.environ[_WORKER] = json.dumps([str(home.path), log_format, access_log, bool(metrics)])
        how, url = "HTTPS" if tls else "plain HTTP", home.settings.host.url
        _log.info("Serving %s as %s on %s port %d. API docs are at /docs.", url, how, host, port)
        try:
            uvicorn.run(
                f"{__name__}:worker_app" if workers > 1 else partial(worker_app, registry),
                factory=True,
                host=host,
                port=port,
                workers=workers,
                proxy_headers=tls is None or bool(proxies),
                forwarded_allow_ips=list(proxies or ("127.0.0.1", "::1")),
                timeout_worker_healthcheck=60,
                **_OPTIONS,
                **tls_options,
            )
        finally:
            _log.info("Stopped.")


def worker_app(registry: CollectorRegistry | None = None) -> ASGIApp:
    path, log_format, access_log, counted = json.loads(os.environ[_WORKER])
    start_logging(log_format)
    if parent := multiprocessing.parent_process():
        _log.info("Worker %d is starting.", os.getpid())
        threading.Thread(target=_stop_after, args=(parent,), daemon=True).start()
    try:
        app: ASGIApp = create_app(Home.open(path))
    except ConnectorError as error:
        _log.error("A worker cannot start. %s", error)
        sys.exit(2)  # The parent, if there is one, starts another.
    if counted:
        app = Observed(app, RequestMetrics(registry).add)
    return Observed(app, log_request) if access_log else app


def _stop_after(parent: BaseProcess) -> None:
    """The workers of a host that was killed would keep its port from the next one."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def running(
    app: ASGIApp, listener: socket.socket, tls: tuple[Path, Path] | None = None
) -> Iterator[None]:
    """Serves on that socket from a thread, and closes it afterwards."""
    options: dict[str, Any] = _OPTIONS | {"http": BriskProtocol} | _tls_options(tls)
    config = uvicorn.Config(app, log_level="error", **options)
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
