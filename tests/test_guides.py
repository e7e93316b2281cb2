"""Each guide's commands run as they are written, and print the lines that it shows."""

import re
import shlex
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import pytest

from connector.host.server import listen
from connector.settings.editing import edited, save_settings
from tests.command_line import run

GUIDES = sorted((Path(__file__).parent.parent / "docs" / "guides").glob("[a-z]*.md"))
TODAY = datetime(2026, 12, 1, tzinfo=UTC)
"""The samples are valid until 2029."""
FAILING = ("error:", "looks wrong", "v3.filter.next-link", "[pact-out-of-range]")
"""A command may exit with 1 only where the guide shows why."""


def squeezed(text):
    return " ".join(text.replace("\\", "/").split())


def start(arguments, port, log, stack):
    """As in a second window."""
    with log.open("w") as stream:
        command = [sys.executable, "-u", "-m", "connector.cli", *arguments]
        process = stack.enter_context(subprocess.Popen(command, stdout=stream, stderr=stream))
    stack.callback(process.terminate)
    while True:
        assert process.poll() is None, log.read_text()
        with socket.socket() as probe:
            is_told = "sandbox" not in arguments or "Client secret:" in log.read_text()
            if is_told and probe.connect_ex(("127.0.0.1", port)) == 0:
                return log.read_text()
        time.sleep(0.1)


@pytest.mark.parametrize(
    "guide", [it for it in GUIDES if it.stem != "README"], ids=lambda it: it.stem
)
def test_a_guide_runs_as_written(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PACT_CONNECTOR_HOME", raising=False)
    monkeypatch.setattr("connector.home.datetime", type("Clock", (), {"now": lambda _: TODAY}))
    with listen() as listener:
        port = listener.getsockname()[1]
    text, told, checked = guide.read_text("utf-8").replace("8443", str(port)), {}, 0
    with ExitStack() as stack:
        for language, block in re.findall(r"(?ms)^```(console|toml)\n(.*?)^```", text):
            if language == "toml":
                ((section, values),) = tomllib.loads(block).items()
                home, changes = (
                    Path(".pact-connector"),
                    {(section, k): v for k, v in values.items()},
                )
                save_settings(home, edited(home, changes))
            for step in block.split("$ pact-connector ")[1:]:
                command, *shown = step.splitlines()
                given = {"ID": told.get("Client id"), "CERTIFICATE": told.get("Certificate")}
                arguments = [given.get(word) or word for word in shlex.split(command)]
                if {"serve", "sandbox"} & set(arguments):
                    printed = start(arguments, port, tmp_path / "log", stack)
                    told = dict(re.findall(r"(?m)^([\w ]+): +(.+)$", printed))
                else:
                    outcome = run(*arguments, stdin=told.get("Client secret", ""))
                    printed = outcome.out + outcome.err
                    assert outcome.code == any(it in "".join(shown) for it in FAILING), printed
                for line in shown:
                    assert squeezed(line) in squeezed(printed), f"{command}\n{printed}"
                checked += len(shown)
    assert checked
