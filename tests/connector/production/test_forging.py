"""A partner's text can neither begin a line of a log nor drive a terminal."""

import io
import json
import logging
from contextlib import redirect_stdout

import httpx
import pytest

from connector.logs import log_handler
from connector.sync import ask, export, pull, push
from connector.sync.own.sharing import share
from mapping.pact.criteria import Criteria
from tests.command_line import run
from tests.connector.production.rig import EVENT
from tests.network import document, event, numbered, product

HOSTILE = "x\r\nFORGED \x1b[2J\x9b2J\x07\u2028FORGED\u202e\x00 [red]"


def is_harmless(text):
    lines = text.split("\n")
    return all(line.isprintable() and not line.lstrip().startswith("FORGED") for line in lines)


def logged(log_format, capsys, times=1, **options):
    logger = logging.Logger("connector.test")
    logger.addHandler(log_handler(log_format))
    for _ in range(times):
        try:
            raise ValueError(HOSTILE)
        except ValueError:
            logger.error("It said %s", HOSTILE, **options)
    return capsys.readouterr().err


def test_a_text_log_escapes_a_message_and_marks_the_lines_of_a_traceback(capsys):
    text = logged("text", capsys, exc_info=True)
    first, *rest = text.splitlines()
    assert is_harmless(text)
    assert " ERROR It said x\\r\\nFORGED \\x1b[2J" in first
    assert {line[:4] for line in rest} == {"  | "}


def test_a_json_log_has_one_line_for_an_entry_and_keeps_its_text(capsys):
    (line,) = logged("json", capsys, exc_info=True).splitlines()
    entry = json.loads(line)
    assert line.isascii() and line.isprintable()
    assert (entry["level"], entry["message"]) == ("error", f"It said {HOSTILE}")
    assert entry["exception"].endswith(f"ValueError: {HOSTILE}")


def test_a_repeated_complaint_is_logged_once(capsys):
    assert logged("text", capsys, times=100).count("\n") == 1


@pytest.fixture
def pestered(network, pair):
    """A company whose partner has put such text wherever it can."""
    supplier, buyer = pair
    buyer.start('[requests]\nhold = "99999d"')
    supplier.publish(document(1, productNameCompany=HOSTILE, productDescription=HOSTILE))
    share(supplier.home, "buyer", everything=True)
    pull(buyer.home)
    (asked,) = ask(buyer.home, "supplier", [Criteria(product_ids=(product(2),))])
    visitor, answer = buyer.visitor("supplier"), {"requestEventId": asked.event_id}
    for kind, data in [
        ("request", {"productId": [HOSTILE], "comment": HOSTILE, HOSTILE: 1}),
        ("rejected", answer | {"error": {"code": HOSTILE, "message": HOSTILE}}),
        ("fulfilled", answer | {"pfs": [{"id": HOSTILE, HOSTILE: 1}]}),
    ]:
        body = event(kind, data, id=HOSTILE.replace("\0", ""))
        assert visitor.post("/3/events", json=body, headers=EVENT).status_code == 200
    ask(buyer.home, "supplier", [Criteria(product_ids=(product(3),))])
    network.hosts["supplier.test"] = lambda _: httpx.Response(500, json={"message": HOSTILE})
    assert push(buyer.home)[0].error and pull(buyer.home)[0].error
    return buyer


def test_no_command_passes_it_to_the_terminal(pestered):
    for command in (
        ["status"],
        ["inbox", "list"],
        ["list", "--from", "all"],
        ["show", numbered(1)],
    ):
        outcome = run("--home", pestered.home.path, *command)
        assert "FORGED" in outcome.out, command
        assert is_harmless(outcome.out + outcome.err), command
        as_json = run("--home", pestered.home.path, *command, "--json").out
        assert "FORGED" in as_json and is_harmless(as_json), command


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.mark.parametrize("to", ["pact3", "cdm"])
def test_an_export_to_a_terminal_is_the_same_json_with_escapes(pestered, to):
    shown, piped = Terminal(io.BytesIO(), "utf-8"), io.TextIOWrapper(io.BytesIO(), "utf-8")
    for stream in (shown, piped):
        with redirect_stdout(stream):
            export(pestered.home, to, None, partner="all")
    text = shown.buffer.getvalue().decode()
    assert "\\u009b2J" in text and is_harmless(text)
    assert json.loads(text) == json.loads(piped.buffer.getvalue())
