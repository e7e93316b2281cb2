import argparse
import os
import platform
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import mean, median

from benchmarks.company import Supplier
from benchmarks.processes import command, free_port, rate, server, show
from benchmarks.routine import against_the_release, checked_out

PARTS = ("jobs", "host", "postgresql", "scale")
SQLITE = {"Get one": 0.72, "Page of 100": 0.6, "Filter by product": 0.69}
POSTGRESQL = {"Get one": 0.4, "Page of 100": 0.3, "Filter by product": 0.4}
ROUNDS = 7


def jobs(supplier):
    runs = {"import": supplier.imported}
    buyer = supplier.new_buyer()
    with supplier.serving():
        runs["first pull"] = command(buyer, "pull")
        runs["pull with nothing new"] = command(buyer, "pull")
    if str(supplier.count) not in runs["pull with nothing new"].out.replace(",", ""):
        raise SystemExit("The pull did not get every footprint.")
    for name, arguments in {
        "export as PACT": ["export", "--to", "pact2", "-o", supplier.folder / "out.json"],
        "export as CDM": ["export", "--to", "cdm", "-o", supplier.folder / "out.csv"],
        "list": ["list"],
    }.items():
        runs[name] = command(buyer, *arguments, "--from", "all")
    runs["status"] = min((command(buyer, "status") for _ in range(5)), key=lambda it: it.seconds)
    return runs


def alternating(first, second):
    """The median of each, from rounds that take turns, so that a noisy moment hits both."""
    return map(median, zip(*((first(), second()) for _ in range(ROUNDS)), strict=True))


def against_the_floor(supplier, seconds, targets):
    folder, port = supplier.folder, free_port()
    url, body = f"http://127.0.0.1:{port}", folder / "body.json"
    floor = [
        sys.executable,
        "-m",
        "uvicorn",
        "benchmarks.floor:app",
        "--no-access-log",
        "--port",
        port,
    ]
    with supplier.serving():
        for name, paths in supplier.requests().items():
            body.write_bytes(supplier.client.get(paths[0]).raise_for_status().content)

            def load(url, paths=paths):
                return lambda: rate(url, paths, supplier.token, seconds, folder)

            with server(floor, url, FLOOR_BODY=str(body)):
                ours, bare = alternating(load(supplier.url), load(url))
            detail = f"{ours:,.0f} against {bare:,.0f} a second"
            show(name, ours / bare, detail, least=targets.get(name))


def against_another(one, other, seconds, names=None, **target):
    """The first's rate as a multiple of the second's."""
    with one.serving(), other.serving():
        paths = {side: side.requests() for side in (one, other)}
        for name in names or paths[one]:
            loads = (
                partial(rate, it.url, paths[it][name], it.token, seconds, it.folder) for it in paths
            )
            first, second = alternating(*loads)
            show(name, first / second, f"{first:,.0f} against {second:,.0f} a second", **target)


def against_the_small(small, count, seconds):
    # The small store is timed on both sides of the large, since a machine's speed drifts.
    earlier = jobs(small)
    runs = jobs(large := Supplier(small.folder / "large", count))
    later = jobs(Supplier(small.folder / "again", small.count))
    for job, run in runs.items():
        usual = mean((earlier[job].seconds, later[job].seconds))
        most = 1.5 if job == "status" else 1.2 * count / small.count
        show(job, run.seconds / usual, f"{run.seconds:.1f} against {usual:.1f} s", most=most)
        show("  its peak memory, in MB", run.megabytes, "", most=500)
    against_another(small, large, seconds, most=1.5)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--footprints", type=int, default=10_000)
    parser.add_argument("--large", type=int, default=100_000, help="footprints, for the scale")
    parser.add_argument("--release", default="6826bca", help="the commit to compare the jobs with")
    parser.add_argument("--rounds", type=int, default=3, help="of the jobs")
    parser.add_argument("--seconds", type=int, default=2, help="of each run of wrk")
    parser.add_argument("--quick", action="store_true", help="leave out the scale")
    parser.add_argument(
        "--database", default=os.environ.get("PACT_TEST_POSTGRES"), help="empty, in PostgreSQL"
    )
    options = parser.parse_args()
    if not (shutil.which("wrk") and shutil.which("taskset")):
        raise SystemExit("The benchmark needs wrk and taskset.")
    with tempfile.TemporaryDirectory(prefix="pact-bench-") as name:
        small = Supplier(Path(name, "small"), options.footprints)
        size = small.file.stat().st_size / small.count
        print(
            f"Python {platform.python_version()}, {small.count:,} footprints of {size:,.0f} bytes"
        )
        release = checked_out(options.release, Path(name, options.release))
        if "jobs" in options.only:
            against_the_release(small, release, options.rounds)
        if "host" in options.only:
            print("\nThe host on SQLite, as a share of the floor's rate")
            against_the_floor(small, options.seconds, SQLITE)
            print(f"\nThe host on SQLite, as a multiple of the speed of {options.release}")
            released = Supplier(Path(name, "released"), small.count, checkout=release)
            against_another(small, released, options.seconds, SQLITE, least=1)
        if "postgresql" in options.only and options.database:
            print("\nThe host on PostgreSQL, as a share of the floor's rate")
            supplier = Supplier(Path(name, "postgresql"), small.count, options.database)
            against_the_floor(supplier, options.seconds, POSTGRESQL)
        if "scale" in options.only and not options.quick:
            print(f"\nAt {options.large:,}, as a multiple of the time at {small.count:,}")
            against_the_small(small, options.large, options.seconds)


main()
