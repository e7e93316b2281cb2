"""The commands as a user types them, against real hosts over HTTPS."""

import json
import os
import shutil
import stat
from contextlib import ExitStack
from decimal import Decimal
from functools import partial

import pytest

from connector.fixtures import FIXTURES
from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from tests.command_line import run
from tests.network import document, numbered, product
from tests.samples import COMPANY_ID


@pytest.fixture
def company(tmp_path):
    with ExitStack() as stack:

        def start(name):
            listener = stack.enter_context(listen())
            command = partial(run, "--home", tmp_path / name)
            command.url = f"https://localhost:{listener.getsockname()[1]}"
            command.certificate = tmp_path / name / "tls" / "cert.pem"
            assert (
                command("init", "--name", name, "--id", COMPANY_ID, "--url", command.url).code == 0
            )
            with (tmp_path / name / "connector.toml").open("r+") as file:
                text = file.read().replace("# hold =", "hold =")
                file.seek(0), file.write(text), file.truncate()
            home = stack.enter_context(Home.open(tmp_path / name))
            tls = home.certificate_file, home.key_file
            stack.enter_context(running(create_app(home, deliver=False), listener, tls))
            return command

        yield start


def connect(caller, name, host, known_as):
    issued = host("partner", "credentials", known_as, "--json").json
    options = "--url", host.url, "--client-id", issued["client_id"], "--ca-file", host.certificate
    secret = issued["client_secret"]
    assert caller("partner", "set", name, *options, "--client-secret-stdin", stdin=secret).code == 0
    return secret


@pytest.fixture
def pair(company, tmp_path):
    supplier, buyer = company("supplier"), company("buyer")
    supplier("partner", "add", "buyer"), buyer("partner", "add", "acme")
    buyer.secret = connect(buyer, "acme", supplier, "buyer")
    connect(supplier, "buyer", buyer, "acme")
    supplier.file = tmp_path / "footprints.json"
    supplier.file.write_text(json.dumps([document(1), document(2)]))
    assert supplier("import", supplier.file).code == 0
    return supplier, buyer


def test_footprints_go_from_import_to_the_buyers_cdm_tables(pair):
    supplier, buyer = pair
    assert "sees 1 footprint (1 more)" in supplier("share", "buyer", "--product", product(1)).out
    assert buyer("partner", "test", "acme").code == 0
    assert buyer("pull").out.splitlines()[-1].split() == ["acme", "1", "0", "0", "0", "0"]
    (row,) = buyer("export", "--to", "cdm", "--from", "acme").json["ProductFootprint"]
    assert (row["pact_id"], row["pcfexcludingbiogenic"]) == (numbered(1), Decimal("2.5"))
    assert row["sustainabilityproductfootprintId"] != numbered(1)
    assert numbered(1) in buyer("list", "--from", "all").out
    assert buyer("list", "--json").json == {"footprints": []}
    assert json.loads(buyer("show", numbered(1), "--document").out) == document(1)


def test_a_changed_figure_is_called_out_and_show_has_the_chain(pair):
    supplier, buyer = pair
    supplier("share", "buyer", "--all"), buyer("pull")
    supplier.file.write_text(json.dumps(document(1, pcf={"pcfExcludingBiogenicUptake": "55"})))
    assert "nothing was stored" in supplier("import", supplier.file, "--dry-run").err
    assert supplier("import", supplier.file, "--json").json["changed"] == 1
    assert "2.5 -> 2.75 kgCO2e per kilogram (+10.0%)" in buyer("sync").out
    for side in pair:
        assert "pcf.pcfExcludingBiogenicUptake: 2.5 -> 2.75" in side("show", numbered(1)).out
    shown = supplier("show", numbered(1), "--json").json
    assert ([s["status"] for s in shown["history"]], shown["visible_to"]) == (
        ["Deprecated", "Active"],
        ["buyer"],
    )
    assert "+10.0%" in buyer("status").out


def test_requests_wait_in_the_inbox_and_are_answered_by_hand(pair, tmp_path):
    supplier, buyer = pair
    (tmp_path / "ids.txt").write_text(f"{product(1)}\n{product(2)}\n")
    asked = buyer("request", "acme", "--products-file", tmp_path / "ids.txt", "--comment", "Soon?")
    assert (asked.code, asked.out.count("waiting")) == (0, 2)
    assert supplier("inbox", "list").out.count("Soon?") == 2
    assert supplier("inbox", "fulfil", "1", "--footprint", numbered(1)).code == 0
    assert supplier("inbox", "reject", "2", "--reason", "Later.").code == 0
    assert [r["state"] for r in buyer("status", "--json").json["requests"]] == [
        "fulfilled",
        "rejected",
    ]
    assert "Later." in buyer("status").out


def test_a_partner_that_fails_gives_exit_1_and_test_names_the_step(pair):
    supplier, buyer = pair
    supplier("partner", "revoke", "buyer")
    for command in ("pull", "sync"):
        outcome = buyer(command)
        assert outcome.code == 1 and "error: acme:" in outcome.err
    steps = buyer("partner", "test", "acme", "--json").json["steps"]
    assert "sign" in next(step["name"] for step in steps if not step["ok"]).lower()
    buyer("partner", "set", "acme", "--ca-file", "")
    assert "certificate" in buyer("pull").err


def test_sync_is_quiet_off_a_terminal_and_push_delivers(pair, tmp_path):
    supplier, buyer = pair
    shutil.copytree(FIXTURES / "demo", tmp_path / "supplier" / "in")
    settings = tmp_path / "supplier" / "connector.toml"
    sources = '[sync]\nsources = ["in"]\nany_company = true\n'
    settings.write_text(settings.read_text().replace("[sync]\n", sources))
    supplier("share", "buyer", "--all")
    outcome = supplier("sync")
    assert (outcome.code, outcome.err) == (0, "")
    assert buyer("push", "--json").json["deliveries"][0]["fetched"]["new"] == 14


def test_no_secret_is_stored_or_shown_in_the_clear(pair, tmp_path):
    _, buyer = pair
    shown = [buyer(*c).out for c in (("partner", "list", "--json"), ("status", "--json"))]
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert not any(buyer.secret.encode() in path.read_bytes() for path in files)
    assert not any(buyer.secret in text for text in shown)
    for name in ("secret.key", "tls/key.pem", "connector.db") if os.name == "posix" else ():
        assert stat.S_IMODE((tmp_path / "buyer" / name).stat().st_mode) == 0o600


def test_a_mistake_exits_2_and_says_what_to_do(pair, tmp_path):
    supplier, _ = pair
    for arguments, message in (
        (["init", "--name", "X", "--id", "urn:x:1"], "exists already"),
        (["import", tmp_path / "none.csv"], "none.csv"),
        (["show", "ffffffff"], "No footprint has the id"),
        (["show", "00000000"], "Several footprints match"),
        (["pull", "nobody"], "The partners are: buyer"),
        (["export", "--to", "cdm", "--from", "nobody"], "no partner named"),
        (["partner", "add", "BUYER"], "is a partner already"),
        (["partner", "add", "all"], "cannot name a partner"),
        (["partner", "add", "x", "--url", "http://partner.test"], "https"),
        (["partner", "add", "x", "--ca-file", supplier.file], "no certificate"),
        (["partner", "add", "x", "--client-secret-stdin"], "standard input was empty"),
        (["partner", "set", "buyer"], "Nothing to change"),
        (["share", "buyer"], "Say what"),
        (["request", "buyer"], "Say what to ask for"),
        (["request", "buyer", "--product", "urn:x:1", "--valid-on", "May"], "validOn is 'May'"),
        (["inbox", "fulfil", "7"], " inbox list`"),
        (["sync", "--every", "often"], "not a length of time"),
        (["quarantine", "7"], "no number 7"),
    ):
        outcome = supplier(*arguments)
        assert (outcome.code, outcome.out) == (2, ""), arguments
        assert message in outcome.err


def test_without_a_home_commands_point_to_init_and_a_failed_init_leaves_none(tmp_path):
    home = "--home", tmp_path / "new"
    assert run(*home, "init", "--name", "X", "--id", "urn:").code == 2
    assert run(*home, "init", "--name", "X", "--id", "urn:x:1", "--database", "mysql://x").code == 2
    outcome = run(*home, "list")
    assert outcome.code == 2 and f"`pact-connector --home {home[1]} init --name" in outcome.err


def test_a_request_that_the_supplier_will_not_take_gives_exit_1(pair):
    supplier, buyer = pair
    assert supplier("partner", "set", "buyer", "--url", "").code == 0
    asked = buyer("request", "acme", "--product", product(1))
    assert (asked.code, "No URL is registered" in asked.out) == (1, True)


def test_a_quiet_sync_still_reports_a_footprint_altered_under_its_id(pair, tmp_path):
    supplier, buyer = pair
    supplier("share", "buyer", "--all"), buyer("pull")
    with Home.open(tmp_path / "supplier") as home, home.store.writing() as db:
        entry = db.own.get(numbered(1))
        entry.bodies = {3: json.dumps(document(1, comment="Reworded")).encode()}
        db.own.rewrite([entry])
    synced = buyer("sync")
    assert (synced.code, synced.err) == (0, "")
    assert "altered under the same id, in comment" in synced.out


def test_commands_with_nothing_to_show_say_so(pair):
    supplier, buyer = pair
    supplier("share", "buyer", "--all"), buyer("pull")
    assert " list --from all` shows the received ones" in buyer("list").err
    supplier("partner", "set", "buyer", "--no-pull"), supplier("push")
    synced = supplier("sync")
    assert (synced.out, synced.err) == ("Nothing is due, and no partner is pulled.\n", "")


def test_a_suggested_command_quotes_the_partners_name(company):
    assert ' partner invite "Kiln & Co" -o' in company("us")("partner", "add", "Kiln & Co").err
