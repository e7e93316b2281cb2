import json
import os
import ssl
from datetime import timedelta

import pytest
import trustme

from connector.admin import certificates
from connector.client.tls import trust
from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from tests.command_line import run


@pytest.fixture
def us(tmp_path):
    run("--home", tmp_path / "us", "init", "--name", "Us", "--id", "DE1")
    return ("--home", tmp_path / "us")


def test_a_certificate_for_another_name_needs_a_person_until_it_is_renewed(us, monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_HOST__URL", "https://pact.example.com")
    checked = run(*us, "status", "--check")
    assert (checked.code, "not for pact.example.com" in checked.out) == (1, True)
    assert run(*us, "certificate", "renew").code == run(*us, "status", "--check").code == 0


def test_the_end_is_told_30_days_ahead_of_the_certificate_that_is_served(us):
    with Home.open(us[1]) as home:
        end = certificates.load(home.certificate_file).not_valid_after_utc
        for days, expected in ((31, []), (29, ["expires"]), (-1, ["expired"])):
            home.clock = lambda days=days: end - timedelta(days=days)
            faults = certificates.our_faults(home, certificates.in_use(home))
            assert [text.split()[2] for text in faults.values()] == expected
        certificates.note_in_use(home, None)
        assert certificates.our_faults(home, certificates.in_use(home)) == {}


def test_an_authoritys_certificate_is_not_replaced(us):
    path = us[1] / "tls/cert.pem"
    trustme.CA().issue_cert("localhost").cert_chain_pems[0].write_to_path(path)
    before = path.read_bytes()
    assert (run(*us, "certificate", "renew").code, path.read_bytes()) == (2, before)


def test_an_invitation_is_all_that_the_other_side_needs(tmp_path):
    listener, file = listen(), tmp_path / "invitation.json"
    url, them = f"https://127.0.0.1:{listener.getsockname()[1]}", ("--home", tmp_path / "them")
    run(*them, "init", "--name", "Them", "--id", "DE2")
    with Home.create(tmp_path / "us", "Us", ["DE1"], url=url) as home:
        invited = run("--home", home.path, "partner", "invite", "them", "-o", file)
        assert "No partner outside our own network" in invited.err
        assert json.loads(file.read_text())["client_secret"] not in invited.out + invited.err
        assert os.name == "nt" or file.stat().st_mode & 0o077 == 0
        assert run("--home", home.path, "partner", "invite", "them", "-o", file).code == 2
        assert run(*them, "partner", "add", "us", "--invitation", file).code == 0
        der = tmp_path / "us.cer"
        der.write_bytes(ssl.PEM_cert_to_DER_cert(home.certificate_file.read_text()))
        with running(create_app(home), listener, (home.certificate_file, home.key_file)):
            assert run(*them, "pull").code == 0
            run(*them, "partner", "set", "us", "--ca-file", "")
            assert "not trusted" in run(*them, "pull").err
            run(*them, "partner", "set", "us", "--ca-file", der)
            assert run(*them, "pull").code == 0
    assert trust(der).cert_store_stats()["x509"] > 1
    assert (
        "not an invitation"
        in run(*them, "partner", "add", "x", "--invitation", tmp_path / "us/secret.key").err
    )
