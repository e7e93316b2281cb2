"""The scheduled job against an earlier release: `python -m benchmarks.routine CHECKOUT`."""

import argparse
import shutil
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.company import Supplier
from benchmarks.processes import command
from tests.samples import COMPANY_ID

SETTINGS = """[sync]
sources = ["ours.json"]
destinations = ["received.xlsx"]
"""


def jobs(supplier, home, checkout):
    run = partial(command, home, checkout=checkout)
    run("init", "--name", "Resins", "--id", COMPANY_ID)
    settings = home / "connector.toml"
    settings.write_text(settings.read_text().split("[sync]")[0] + SETTINGS)
    login = "--client-id", supplier.login["client_id"], "--client-secret-stdin"
    options = "--url", supplier.url, "--pact", "3", *login
    run("partner", "add", "supplier", *options, stdin=supplier.login["client_secret"])
    ours = shutil.copy(supplier.file, home / "ours.json")
    runs = {"first import": run("import", ours), "import, unchanged": run("import", ours)}
    runs |= {"first sync": run("sync"), "sync with nothing new": run("sync")}
    if (
        runs["sync with nothing new"].out.count(f"{supplier.count:,}")
        + runs["sync with nothing new"].out.count(str(supplier.count))
        < 3
    ):
        raise SystemExit("The sync did not account for every footprint.")
    return runs | {"status": min((run("status") for _ in range(3)), key=lambda it: it.seconds)}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routine")
    parser.add_argument("checkout", type=Path, help="of the release to compare with")
    parser.add_argument("--footprints", type=int, default=10_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pact-bench-") as name:
        supplier = Supplier(Path(name), options.footprints)
        command(supplier.home, "import", supplier.file)
        with supplier.serving():
            before = jobs(supplier, Path(name, "before"), options.checkout)
            now = jobs(supplier, Path(name, "now"), None)
    for job, run in now.items():
        then = before[job].seconds
        print(
            f"{job:24}{then / run.seconds:6.2f} times as fast: {run.seconds:.1f} against "
            f"{then:.1f} s"
        )


main()
