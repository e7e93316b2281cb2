import os
import socket
import subprocess
from pathlib import Path

import pytest

from connector.host import fairness, protocol
from connector.host.server import listen
from connector.sync.own.sharing import share
from mapping.files.io import atomic
from tests.command_line import run
from tests.connector.production.rig import client_of, command, on_a_socket, until
from tests.network import document, numbered


@pytest.fixture
def silent(tmp_path):
    """A home whose one partner takes calls and never answers."""
    with listen() as listener:
        run("--home", tmp_path, "init", "--name", "Us", "--id", "DE1")
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        login = ("--client-id", "a", "--client-secret-stdin")
        run("--home", tmp_path, "partner", "add", "mute", "--url", url, *login, stdin="b")
        listener.settimeout(120)
        yield listener


def test_a_silent_partner_costs_its_own_time_only(tmp_path, silent, monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_SYNC__PARTNER_TIME", "1s")
    done = run("--home", tmp_path, "sync")
    assert (done.code, "partner_time ran out" in done.err) == (1, True)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM to send")
def test_the_job_stops_in_the_middle_of_a_call(tmp_path, silent):
    with (
        command(tmp_path, "sync", "--every", "1h", stderr=subprocess.PIPE) as process,
        silent.accept()[0],
    ):
        process.terminate()
        assert (process.wait(120), process.stderr.read()) == (0, "")
    assert run("--home", tmp_path, "status", "--json").json["partners"][0]["pulled_at"] is None


def test_heavy_reading_is_refused_only_while_others_read(network):
    us = network.company("us", "[limits]\nreads = 1")
    heavy, light = us.visitor("heavy"), us.visitor("light")
    assert {heavy.get("/3/footprints").status_code for _ in range(20)} == {200}
    assert light.get("/3/footprints").status_code == 200
    refused = heavy.get("/3/footprints")
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
    network.clock.advance(seconds=1)
    assert [heavy.get("/3/footprints").status_code for _ in range(2)] == [200, 429]
    assert light.get("/3/footprints").status_code == 200


@pytest.mark.skipif(os.name == "nt", reason="Windows takes a whole reply into its own buffers")
def test_unread_replies_are_bounded_and_then_dropped(network, monkeypatch):
    monkeypatch.setattr(fairness, "_MOST_UNREAD_BYTES", 1_000_000)
    monkeypatch.setattr(protocol, "MAX_UNREAD_SECONDS", 3)
    us = network.company("us")
    us.publish(*(document(n, comment="x" * 900_000) for n in range(1, 13)))
    logins = {name: us.visitor(name).login for name in ("deaf", "other")}
    share(us.home, "deaf", everything=True), share(us.home, "other", everything=True)
    with on_a_socket(us) as port, socket.create_connection(("127.0.0.1", port)) as connection:
        deaf, other = (client_of(port, login) for login in logins.values())
        head = (
            f"GET /3/footprints HTTP/1.1\r\nAuthorization: {deaf.headers['Authorization']}\r\n\r\n"
        )
        connection.sendall(head.encode())
        one = f"/3/footprints/{numbered(1)}"
        until(lambda: deaf.get(one).status_code == 429)
        assert other.get(one).status_code == 200
        until(lambda: deaf.get(one).status_code == 200)


def test_a_letter_outside_the_code_page_ends_no_run(tmp_path):
    run("--home", tmp_path, "init", "--name", "Łódź 樹脂", "--id", "DE1")
    options = {"stdout": subprocess.PIPE, "env": os.environ | {"PYTHONIOENCODING": "ascii"}}
    with command(tmp_path, "status", **options) as process:
        assert "\\u0141" in process.communicate()[0] and process.returncode == 0


@pytest.mark.parametrize("name", ["out.xlsx", "out"])
def test_a_destination_that_is_open_is_waited_for_and_never_spoilt(tmp_path, monkeypatch, name):
    run("fixtures", "export", tmp_path / "samples")
    convert = (
        "--home",
        tmp_path,
        "convert",
        tmp_path / "samples/demo",
        "--to",
        "cdm",
        "-o",
        tmp_path / name,
    )
    run(*convert)
    replace, refusals = Path.replace, [100]

    def as_on_windows(path, target):
        if Path(target).name in ("out.xlsx", "Unit.csv") and refusals[0]:
            refusals[0] -= 1
            raise PermissionError(13, "The file is in use")
        return replace(path, target)

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(atomic, "_WAITS", (0, 0, 0))
    before = contents()
    assert "open in Excel" in run(*convert).err and contents() == before
    refusals[0] = 2
    assert run(*convert).code == 0
