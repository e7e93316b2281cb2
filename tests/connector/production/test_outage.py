"""A PostgreSQL server of this test's own is stopped, with no warning, under a running host."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from connector.host.metrics import serving_metrics
from connector.sync import ask, push
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.command_line import run
from tests.connector.production.rig import EVENT, client_of, count, free_port, on_a_socket, until
from tests.network import Network, document, event, numbered, product


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(folder, self.user)
        self.url = f"postgresql://pact@127.0.0.1:{self.port}/postgres"
        self._run("initdb", "-U", "pact", "-A", "trust", "-E", "UTF8", "--locale", "C", "--no-sync")

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync=off"
        self._run("pg_ctl", "-l", "log", "-o", options, "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-m", "immediate", "stop")

    def _run(self, program, *arguments):
        line = [Path(os.environ["PACT_TEST_POSTGRES_BIN"], program), "-D", "data", *arguments]
        subprocess.run(line, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)


@pytest.fixture
def server():
    if not os.environ.get("PACT_TEST_POSTGRES_BIN"):
        pytest.skip("it starts and stops PostgreSQL: run it through .ci/postgres")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        server = Server(folder)
        server.start()
        yield server
        if Path(folder, "data", "postmaster.pid").exists():
            server.stop()


def test_the_host_says_503_and_then_recovers_by_itself_with_nothing_lost(server, tmp_path, caplog):
    with ExitStack() as stack:
        network = Network(tmp_path, iter([server.url, None]).__next__).open(stack)
        supplier, buyer = network.company("supplier"), network.company("buyer")
        supplier.calls(buyer), buyer.calls(supplier)
        supplier.publish(document(1))
        share(supplier.home, "buyer", everything=True)
        ask(buyer.home, "supplier", [Criteria(product_ids=(product(1),))])
        assert push(buyer.home)[0].sent == 1
        login, metrics = supplier.visitor().login, client_of(free_port())
        stack.enter_context(serving_metrics(supplier.home, "127.0.0.1", metrics.base_url.port))
        network.down.add("buyer")
        port = stack.enter_context(on_a_socket(supplier, deliver=True))
        client = stack.enter_context(client_of(port, login))
        request = event("request", {"productId": [product(2)]})

        def statuses():
            replies = [
                client.get("/healthz"),
                client.post("/auth/token", data={"grant_type": "client_credentials"}, auth=login),
                client.post("/3/events", json=request, headers=EVENT),
                client.get("/2/footprints"),
            ]
            assert not any(str(server.port) in r.text for r in replies if r.is_error)
            return [reply.status_code for reply in replies]

        assert client.get(f"/3/footprints/{numbered(1)}").status_code == 200
        server.stop()
        assert statuses() == [503] * 4
        assert "pact_database_up 0.0" in metrics.get("/metrics").text
        outcome = run("--home", supplier.home.path, "status")
        assert (outcome.code, outcome.err.count("\n")) == (2, 1)

        server.start()
        network.down.clear()
        assert statuses() == [200] * 4
        assert "pact_database_up 1.0" in metrics.get("/metrics").text

        def delivered():
            network.clock.advance(seconds=5)  # Towards the next attempt, or the end of a lease.
            return not count(supplier.home, "outbox WHERE state != 'done'")

        until(delivered)
        until(lambda: count(supplier.home, "audit WHERE action = 'served'") == 2)
        assert (count(supplier.home, "inbox"), count(supplier.home, "requests")) == (2, 2)
        assert (count(buyer.home, "inbox"), list(buyer.received())) == (3, [numbered(1)])
    assert not [record for record in caplog.records if record.exc_info]
