"""Runs commands on every core, and a server and wrk on one each."""

import itertools
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from connector.host.server import listen

SERVER_CORE, CLIENT_CORE = (sorted(os.sched_getaffinity(0)) * 2)[:2]
CONNECTOR = [sys.executable, "-m", "connector.cli"]
_RUNS = itertools.count()
_ROTATE = """
local paths, index = {}, 0
for line in io.lines("%s") do paths[#paths + 1] = line end
request = function() index = index %% #paths + 1 return wrk.format(nil, paths[index]) end
"""


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: Path
    """Not read unasked, since each later child would count this process's memory as its own."""

    @property
    def out(self):
        return self.output.read_text()


def _on(core, command):
    return ["taskset", "--cpu-list", str(core), *map(str, command)]


def command(home, *arguments, stdin="", checkout=None):
    """The whole process: start-up counts in its time. `checkout` has other code to run."""
    out, err = home.with_suffix(f".{next(_RUNS)}.out"), home.with_suffix(".err")
    with out.open("w") as stdout, err.open("w") as stderr:
        began = time.perf_counter()
        process = subprocess.Popen(
            [*CONNECTOR, "--home", home, *arguments],
            cwd=checkout,
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=stderr,
        )
        process.stdin.write(stdin.encode())
        process.stdin.close()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{arguments} failed:\n{err.read_text()[-2000:]}")
    return Run(seconds, usage.ru_maxrss / 1024, out)


def free_port():
    with listen() as listener:
        return listener.getsockname()[1]


@contextmanager
def server(arguments, url, checkout=None, **variables):
    process = subprocess.Popen(
        _on(SERVER_CORE, arguments),
        cwd=checkout,
        env=os.environ | variables,
        stderr=subprocess.DEVNULL,
    )
    try:
        for _ in range(300):
            try:
                httpx.get(f"{url}/healthz")
                break
            except httpx.TransportError:
                time.sleep(0.1)
        yield
    finally:
        process.terminate()
        process.wait()


def rate(url, paths, token, seconds, folder):
    """Requests a second, going round `paths`. Any failed request ends the benchmark."""
    (folder / "paths.txt").write_text("\n".join(paths))
    (folder / "rotate.lua").write_text(_ROTATE % (folder / "paths.txt"))
    options = ["-t1", "-c16", f"-d{seconds}s", "-s", folder / "rotate.lua"]
    wrk = _on(CLIENT_CORE, ["wrk", *options, "-H", f"Authorization: Bearer {token}", url])
    report = subprocess.run(wrk, check=True, capture_output=True, text=True).stdout
    if "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"Requests failed:\n{report}")
    return float(re.search(r"Requests/sec:\s+([\d.]+)", report)[1])


def show(name, ratio, detail, *, least=None, most=None):
    target = f"at least {least}" if least else f"at most {most}" if most else ""
    missed = (least and ratio < least) or (most and ratio > most)
    print(f"  {name:30}{ratio:8.2f}  {target:15}{'MISSED' if missed else '':8}{detail}", flush=True)
