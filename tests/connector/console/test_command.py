import os
import ssl
import subprocess
import sys
from contextlib import contextmanager

import httpx

from connector.console import open_console, serving
from connector.host.server import listen
from tests.command_line import run
from tests.connector.console.visitor import Visitor


@contextmanager
def started(scratch, *arguments):
    """Its lines of output. It must stop cleanly when it is told to."""
    command = [sys.executable, "-m", "connector.cli", *map(str, arguments)]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield (line.strip() for line in process.stdout)
        finally:
            process.terminate()
        assert process.wait(60) == 0


def test_the_first_line_of_output_is_the_link_that_signs_in(us, scratch):
    with started(scratch, "--home", us.home.path, "console") as lines:
        link = next(lines)
        assert link.startswith("http://127.0.0.1:")
        assert "Getting started" in Visitor(link).open(link).text


def test_the_demo_stays_up_and_opens_on_the_buyers_data(scratch):
    with started(scratch, "demo", "--console") as lines:
        link = next(line for line in lines if "/sign-in" in line)
        visitor = Visitor(link)
        page = visitor.open(link)
        assert "Harbour Works Ltd" in page.text and page.link("Polypropylene compound PP-T20")
        assert "From supplier 13 unchanged." in visitor.press(page, "Sync now").text


def test_it_refuses_the_partners_port_and_one_that_is_taken(us):
    outcome = run("--home", us.home.path, "console", "--port", 443)
    assert outcome.code == 2 and "where partners call the host" in outcome.err
    with listen() as taken:
        outcome = run("--home", us.home.path, "console", "--port", taken.getsockname()[1])
    assert (outcome.code, outcome.out) == (2, "") and "Cannot listen" in outcome.err


def test_off_loopback_it_serves_https_under_the_companys_name(us, monkeypatch):
    monkeypatch.setattr(serving, "listen", lambda host, port: listen())
    with open_console(us.home, "0.0.0.0") as link:
        assert link.startswith("https://us.test:")
        trust = ssl.create_default_context(cafile=us.home.certificate_file)
        local = link.replace("us.test", "127.0.0.1")
        reply = httpx.get(local, headers={"Host": "us.test"}, verify=trust, trust_env=False)
    assert reply.status_code == 303 and "Secure" in reply.headers["set-cookie"]
