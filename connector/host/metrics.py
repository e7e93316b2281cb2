"""Prometheus metrics. They name partners, so they have a port of their own."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    Metric,
    disable_created_metrics,
    start_http_server,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from starlette.types import Scope

from connector.errors import StoreError
from connector.home import Home

_ROUTES = (
    *(f"/{v}/{action}" for v in (2, 3) for action in ("footprints", "footprints/{id}", "events")),
    *("/auth/token", "/.well-known/openid-configuration", "/healthz", "other"),
)
"""A fixed list, so that no caller can make up a label."""
_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0)
_FOLDER = "PROMETHEUS_MULTIPROC_DIR"


@contextmanager
def serving_metrics(
    home: Home, host: str, port: int, workers: int = 1
) -> Iterator[CollectorRegistry]:
    """Gives the registry that is served, in which a lone worker is to count its requests.

    Several workers are new processes. prometheus-client finds a folder in their environment as it
    is imported, and counts in files there. A dead worker's files stay, so no total ever goes down.
    """
    registry = CollectorRegistry()
    registry.register(_Stored(home))
    disable_created_metrics()  # type: ignore[no-untyped-call]  # Only a lone worker would have them.
    with ExitStack() as stack:
        if workers > 1:
            # Windows cannot remove a file that a scrape still has open.
            folder = tempfile.TemporaryDirectory(prefix="pact-metrics-", ignore_cleanup_errors=True)
            os.environ[_FOLDER] = stack.enter_context(folder)
            stack.callback(os.environ.pop, _FOLDER)
            MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        server, _ = start_http_server(port, host, registry)
        stack.callback(server.server_close)
        stack.callback(server.shutdown)
        yield registry


class RequestMetrics:
    def __init__(self, registry: CollectorRegistry | None) -> None:
        counts = Counter(
            "pact_http_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        times = Histogram(
            "pact_http_request_duration_seconds",
            "The time taken to answer.",
            ["route"],
            registry=registry,
            buckets=_BUCKETS,
        )
        # Looking up labels costs as much as counting does, so each is looked up once.
        self._count = cache(counts.labels)
        self._times = {route: times.labels(route) for route in _ROUTES}

    def add(self, scope: Scope, status: int, seconds: float) -> None:
        route = scope["path"].removeprefix(scope["root_path"])
        if route not in self._times:
            route = route.rpartition("/")[0] + "/{id}"
        if route not in self._times:
            route = "other"
        self._count(route, status).inc()
        self._times[route].observe(seconds)


class _Stored(Collector):
    """Read at each scrape, so it includes the work of `sync` and of other hosts."""

    def __init__(self, home: Home) -> None:
        self._home = home

    def collect(self) -> list[Metric]:
        try:
            found = self._read()
        except StoreError:
            found = []
        up = GaugeMetricFamily("pact_database_up", "Whether the database answers.", bool(found))
        return [up, *found]

    def _read(self) -> list[Metric]:
        with self._home.store.reading() as db:
            partners, own, jobs = db.partners.all(), db.own.counts(), db.outbox.counts()
            received, quarantined = db.received.counts(), db.quarantine.counts()
            held = db.requests.held_counts()
        ours = GaugeMetricFamily("pact_own_footprints", "Own footprints.", labels=["status"])
        for status in ("Active", "Deprecated"):
            ours.add_metric([status], own.get(status, 0))

        def by_partner(name: str, meaning: str, values: Mapping[int, float]) -> Metric:
            gauge = GaugeMetricFamily(f"pact_{name}", meaning, labels=["partner"])
            for partner in partners:
                gauge.add_metric([partner.name], values.get(partner.id, 0))
            return gauge

        due, failed = (
            {p.id: jobs.get((p.id, state), 0) for p in partners} for state in ("due", "failed")
        )
        failing = {p.id: 1 for p in partners if p.pull_error}
        pulled = {p.id: p.pull_succeeded_at.timestamp() for p in partners if p.pull_succeeded_at}
        return [
            ours,
            by_partner("received_footprints", "Footprints received.", received),
            by_partner("quarantined_footprints", "Unusable footprints.", quarantined),
            by_partner("held_requests", "Requests that wait for our answer.", held),
            by_partner("outbox_waiting", "Calls that are still to be made.", due),
            by_partner("outbox_failed", "Calls that were given up.", failed),
            by_partner("pull_failing", "Whether the last pull failed.", failing),
            by_partner("pull_success_timestamp_seconds", "The last complete pull.", pulled),
        ]
