"""Prometheus metrics. They name partners, so they have a port of their own."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path

from prometheus_client import CollectorRegistry, Metric, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from connector.errors import StoreError
from connector.home import Home
from connector.host.tallies import BOUNDS, totals


@contextmanager
def serving_metrics(home: Home, host: str, port: int) -> Iterator[Path]:
    """Gives the folder in which each worker is to keep its `Tally`."""
    with tempfile.TemporaryDirectory(prefix="pact-metrics-") as folder:
        registry = CollectorRegistry()
        registry.register(_Requests(Path(folder)))
        registry.register(_Stored(home))
        server, _ = start_http_server(port, host, registry)
        try:
            yield Path(folder)
        finally:
            server.shutdown()
            server.server_close()


class _Requests(Collector):
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def collect(self) -> list[Metric]:
        counts = CounterMetricFamily(
            "pact_http_requests", "Requests answered.", labels=["route", "status"]
        )
        times = HistogramMetricFamily(
            "pact_http_request_duration_seconds", "The time taken to answer.", labels=["route"]
        )
        bounds = [*map(str, BOUNDS), "+Inf"]
        for route, total in totals(self._folder).items():
            for status, count in total.statuses.items():
                counts.add_metric([route, str(status)], count)
            buckets = list(zip(bounds, accumulate(total.buckets), strict=True))
            times.add_metric([route], buckets, total.seconds)
        return [counts, times]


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
