"""Real sockets and processes on loopback, and a look into a home's tables."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
from sqlalchemy import text

from connector.host import create_app
from connector.host.server import listen, running

EVENT = {"Content-Type": "application/cloudevents+json"}


def rows(home, sql):
    with home.store.database.reading() as connection:
        return [tuple(row) for row in connection.execute(text(sql))]


def count(home, table):
    return rows(home, f"SELECT count(*) FROM {table}")[0][0]


def until(condition):
    """Waits for another process or thread. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)
    return result


def free_port():
    with listen() as listener:
        return listener.getsockname()[1]


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def status_of(url):
    try:
        return httpx.get(url, timeout=60, verify=False).status_code
    except httpx.TransportError:
        return None


@contextmanager
def on_a_socket(company, *, deliver=False):
    """Gives the port of the company's host, under uvicorn in a thread."""
    listener = listen()
    with running(create_app(company.home, deliver=deliver), listener):
        yield listener.getsockname()[1]


def client_of(port, login=None):
    url, headers = f"http://127.0.0.1:{port}", {"Connection": "close"}
    if login:
        form = {"grant_type": "client_credentials"}
        reply = httpx.post(f"{url}/auth/token", data=form, auth=login, timeout=120, verify=False)
        headers["Authorization"] = f"Bearer {reply.json()['access_token']}"
    return httpx.Client(base_url=url, headers=headers, timeout=120, verify=False)


def begin_event(port, authorization, body):
    """A connection that has sent all of an event but its last byte."""
    connection = socket.create_connection(("127.0.0.1", port), timeout=120)
    head = (
        f"POST /3/events HTTP/1.1\r\nHost: here\r\nAuthorization: {authorization}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
    )
    connection.sendall(f"{head}Connection: close\r\n\r\n".encode() + body[:-1])
    return connection


def reply_on(connection):
    """The status, and the JSON if there is any."""
    received = b""
    with connection:
        try:
            while piece := connection.recv(65536):
                received += piece
        except ConnectionResetError:
            pass  # The host has closed it with some of the request unread.
    head, _, body = received.partition(b"\r\n\r\n")
    return int(head.split()[1]), json.loads(body) if body else None


def command(home, *arguments, **options):
    line = [sys.executable, "-m", "connector.cli", "--home", home, *arguments]
    return subprocess.Popen(list(map(str, line)), text=True, **options)


@contextmanager
def serve(home, log, *options):
    """Gives the process of a host that is ready, and its port."""
    port = free_port()
    with log.open("w") as stream:
        process = command(home, "serve", "--behind-proxy", "--port", port, *options, stderr=stream)
    try:
        url = f"http://127.0.0.1:{port}/healthz"
        until(lambda: process.poll() is not None or status_of(url) == 200)
        assert process.poll() is None, log.read_text()
        yield process, port
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()
