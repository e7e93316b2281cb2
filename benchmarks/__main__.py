import argparse
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from benchmarks.company import Supplier
from benchmarks.processes import command, free_port, rate, server, time_to_parse

HOST_TARGETS = dict.fromkeys(("Get one", "Page of 100", "Filter by product"), 0.35)
JOB_TARGETS = {"import": 80, "first pull": 80, "pull with nothing new": 25}
ROUNDS = 7


def show(name, ratio, detail, *, least=None, most=None):
    target = f"at least {least}" if least else f"at most {most}" if most else ""
    missed = (least and ratio < least) or (most and ratio > most)
    print(f"  {name:30}{ratio:8.2f}  {target:15}{'MISSED' if missed else '':8}{detail}", flush=True)


def jobs(supplier):
    runs = {"import": command(supplier.home, "import", supplier.file)}
    buyer = supplier.new_buyer()
    with supplier.serving():
        runs["first pull"] = command(buyer, "pull")
        runs["pull with nothing new"] = command(buyer, "pull")
    if str(supplier.count) not in runs["pull with nothing new"].out:
        raise SystemExit("The pull did not get every footprint.")
    for name, options in {
        "export as PACT": ["--to", "pact2", "-o", supplier.folder / "out.json"],
        "export as CDM": ["--to", "cdm", "-o", supplier.folder / "out.csv"],
    }.items():
        runs[name] = command(buyer, "export", "--from", "all", *options)
    return runs


def alternating(first, second):
    """The median of each, from rounds that take turns, so that a noisy moment hits both."""
    return map(median, zip(*((first(), second()) for _ in range(ROUNDS)), strict=True))


def against_the_floor(supplier, seconds):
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
            show(name, ours / bare, detail, least=HOST_TARGETS.get(name))


def against_the_small(small, large, seconds):
    def load(supplier, paths):
        return lambda: rate(supplier.url, paths, supplier.token, seconds, supplier.folder)

    with small.serving(), large.serving():
        few, many = small.requests(), large.requests()
        for name in few:
            before, after = alternating(load(small, few[name]), load(large, many[name]))
            show(name, before / after, f"{after:,.0f} against {before:,.0f} a second", most=1.5)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--footprints", type=int, default=10_000)
    parser.add_argument("--seconds", type=int, default=2, help="of each run of wrk")
    parser.add_argument("--quick", action="store_true", help="leave out the ten-fold store")
    parser.add_argument("--database", help="an empty PostgreSQL database for the host; as --quick")
    options = parser.parse_args()
    if not (shutil.which("wrk") and shutil.which("taskset")):
        raise SystemExit("The benchmark needs wrk and taskset.")
    with tempfile.TemporaryDirectory(prefix="pact-bench-") as name:
        small = Supplier(Path(name), options.footprints, options.database)
        size = small.file.stat().st_size / small.count
        print(
            f"Python {platform.python_version()}, {small.count:,} footprints of {size:,.0f} bytes"
        )
        parsing = time_to_parse(small.file)
        print(f"\nJobs, as a multiple of json.loads ({parsing:.2f} s)")
        runs = jobs(small)
        for job, run in runs.items():
            show(job, run.seconds / parsing, f"{run.seconds:.1f} s", most=JOB_TARGETS.get(job))
        print("\nThe host, as a share of the floor's rate")
        against_the_floor(small, options.seconds)
        if options.quick or options.database:
            return
        large = Supplier(Path(name), 10 * small.count)
        print(f"\nAt {large.count:,} footprints, as a multiple of the time at {small.count:,}")
        large_runs = jobs(large)
        # The small store is timed on both sides of the large, since a machine's speed drifts.
        (again := Path(name) / "again").mkdir()
        later = jobs(Supplier(again, small.count))
        for job, run in large_runs.items():
            usual = mean((runs[job].seconds, later[job].seconds))
            show(job, run.seconds / usual, f"{run.seconds:.1f} against {usual:.1f} s", most=12)
            show("  its peak memory, in MB", run.megabytes, "", most=300)
        against_the_small(small, large, options.seconds)


main()
