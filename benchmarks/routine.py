"""The jobs against those of an earlier release, in rounds that take turns."""

import compileall
import shutil
import subprocess
from functools import partial
from statistics import median

from benchmarks.processes import command, show
from tests.samples import COMPANY_ID

SETTINGS = """[sync]
sources = ["../ours.json"]
destinations = ["received.xlsx"]
"""
TARGETS = {
    "import of JSON": 2,
    "import of CSV": 2,
    "import, unchanged": 4,
    "sync with nothing new": 10,
    "export as CSV": 2,
    "export as a workbook": 1.5,
    "status": 2,
}


def _jobs(supplier, table, folder, checkout):
    """The time of each job, and the store's size as a multiple of what was imported."""
    runs, sizes = {}, {}
    folder.mkdir()
    ours = shutil.copy(supplier.file, folder / "ours.json")
    for kind, source in ("CSV", table), ("JSON", ours):
        run = partial(command, home := folder / kind, checkout=checkout)
        run("init", "--name", "Resins", "--id", COMPANY_ID)
        runs[f"import of {kind}"] = run("import", source)
        sizes[kind] = sum(it.stat().st_size for it in home.glob("*.db*")) / source.stat().st_size
    runs["import, unchanged"] = run("import", ours)
    for name, suffix in ("CSV", "csv"), ("a workbook", "xlsx"):
        options = "--to", "cdm", "-o", folder / f"out.{suffix}"
        runs[f"export as {name}"] = run("export", *options)
    settings = home / "connector.toml"
    head = settings.read_text().split("[sync]")[0]
    settings.write_text(head + SETTINGS)
    supplier.add_to(run)
    runs |= {"first sync": run("sync"), "sync with nothing new": run("sync")}
    if runs["sync with nothing new"].out.replace(",", "").count(str(supplier.count)) < 3:
        raise SystemExit("The sync did not account for every footprint.")
    seconds = {name: each.seconds for name, each in runs.items()}
    seconds["status"] = median(run("status").seconds for _ in range(5))
    shutil.rmtree(folder)
    return seconds, sizes


def checked_out(commit, checkout):
    checkout.mkdir()
    archive = subprocess.check_output(["git", "archive", commit])
    subprocess.run(["tar", "-x", "-C", checkout], input=archive, check=True)
    # Without it, a machine that writes no bytecode would time the compiler.
    compileall.compile_dir(checkout, quiet=2)
    return checkout


def against_the_release(supplier, checkout, rounds):
    table = supplier.folder / "table.csv"
    command(supplier.home, "export", "--to", "cdm", "-o", table)
    one = partial(_jobs, supplier, table, supplier.folder / "round")
    with supplier.serving():
        before, now = zip(*((one(checkout), one(None)) for _ in range(rounds)), strict=True)
    print(f"\nJobs, as a multiple of the speed of {checkout.name}")
    for job in now[0][0]:
        then, ours = (median(seconds[job] for seconds, _ in side) for side in (before, now))
        show(job, then / ours, f"{ours:.2f} against {then:.2f} s", least=TARGETS.get(job))
    print("\nThe store, as a multiple of its input")
    for kind, size in now[0][1].items():
        show(kind, size, f"against {before[0][1][kind]:.2f}", most=4)
