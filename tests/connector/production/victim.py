"""A program that forks for each order on its input, and kills the child at the point named.

A point is a statement, either side of a commit, or either side of a call. Both companies run in
the child, so the point may be in the caller or in the host that it calls.
"""

import json
import os
import signal
import sys
import traceback
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from sqlalchemy import Engine, Pool, event

from connector.home import Home
from connector.store.repository import chunks
from connector.sync import import_files, pull, push
from connector.sync.own import importing
from connector.sync.received import pulling
from tests.network import Clock, Company, Network


def work(order, point):
    network = Network(Path(order["folder"]), None, Clock(datetime.fromisoformat(order["now"])))
    # Small batches, so that a few footprints make several transactions.
    importing.chunks = pulling.chunks = lambda items, *_: chunks(items, 2)

    def call(request, call=network.handle_request):
        point()
        reply = call(request)
        point()
        return reply

    def host(name):
        network.hosts[f"{name}.test"] = Company(name, network).start()
        return network.hosts[f"{name}.test"].home

    network.handle_request = call
    if order["job"] == "import":
        supplier = Home.open(network.folder / "supplier")
        supplier.clock = network.clock
    else:
        network.open(ExitStack())
        supplier, buyer = host("supplier"), host("buyer")
    event.listen(Engine, "before_cursor_execute", point)
    event.listen(Engine, "commit", point)
    event.listen(Pool, "checkin", point)
    if order["job"] == "import":
        import_files(supplier, [network.folder / "source.json"])
    elif order["job"] == "pull":
        pull(buyer)
    else:
        push(buyer), push(supplier), push(buyer)


def child(order):
    passed = 0

    def point(*_):
        nonlocal passed
        passed += 1
        if passed == order["point"]:
            os.kill(os.getpid(), signal.SIGKILL)

    try:
        work(order, point)
        print(passed, flush=True)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    if os.environ.get("PACT_TEST_POSTGRES"):
        import psycopg  # noqa: F401  Once here, and not in each child.
    for line in sys.stdin:
        if not (pid := os.fork()):
            child(json.loads(line))
        if code := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]):
            print("killed" if code == -signal.SIGKILL else "failed", flush=True)
