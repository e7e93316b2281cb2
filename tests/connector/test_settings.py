import re
from datetime import timedelta

import pytest

from connector.errors import SettingsError
from connector.home import Home
from connector.keys import VARIABLE, Secrets
from connector.settings.loading import load_settings, parse_settings

COMPANY = '[company]\nname = "Müller GmbH"\nids = ["urn:lei:1"]\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_saved_on_windows_read_the_same(tmp_path, caplog, encoding):
    text = f'{COMPANY}[requests]\nhold = "14d"\n'.replace("\n", "\r\n")
    (tmp_path / "connector.toml").write_bytes(text.encode(encoding))
    settings = load_settings(tmp_path)
    assert (settings.company.name, settings.requests.hold) == ("Müller GmbH", timedelta(days=14))
    assert settings.mapping.company_ids == ("urn:lei:1",)
    assert ("read as Windows-1252" in caplog.text) == (encoding == "cp1252")


def test_a_stray_byte_is_named_with_advice_that_applies_to_settings(tmp_path):
    (tmp_path / "connector.toml").write_bytes(f"{COMPANY}# Größe ".encode() + b"\xe4\n")
    with pytest.raises(SettingsError, match=r"line 4: .* Save it as UTF-8\.$"):
        load_settings(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[requests]\nhld = "1d"', "[requests] hld: there is no such setting. Did you mean hold?"),
        ("[request]", "[request]: there is no such setting. Did you mean requests?"),
        ("[requests]\nhold = 14", '[requests] hold: 14 is not a length of time such as "30s"'),
        ('[host]\nurl = "pact.example.com"', "[host] url: 'pact.example.com' is not an address"),
        ('[host]\nurl = "https://a:b"', "[host] url: Port could not be cast"),
        ('[sync]\nsources = ["C:\\Users\\x.csv"]', "Write a Windows path in single quotes"),
        ('[sync]\nsources = ["exports\\new.csv"]', "Write a Windows path in single quotes"),
        ("[mapping.defaults]\nprimaryDataShare = 'most'", "[mapping.defaults] primaryDataShare"),
        ('[requests]\nhold =\u00a0"1d"', "has a no-break space"),
        ("[requests]\nhold = \u201c1d\u201d", "has a left double quotation mark"),
        ('[mapping]\ndomain = "https://a.test"', "[mapping] domain: 'https://a.test' is not a"),
        ('[mapping]\nprefix = ""', "[mapping] prefix: '' is not a prefix"),
        ('[mapping]\nprefix = "msdyn_"', "[mapping] prefix: 'msdyn_' is not a prefix"),
        ("[sync", "at end of document"),
    ],
)
def test_a_mistake_is_named_with_its_place(text, message):
    with pytest.raises(SettingsError, match=f"^connector.toml.*{re.escape(message)}"):
        parse_settings(COMPANY + text, "connector.toml")


def test_a_decimal_in_the_settings_keeps_its_digits():
    text = f"{COMPANY}[mapping.defaults]\nprimaryDataShare = 12.3456789012345678901"
    assert (
        str(parse_settings(text, "").mapping.defaults["primaryDataShare"])
        == "12.3456789012345678901"
    )


def test_one_source_needs_no_list():
    assert parse_settings(f'{COMPANY}[sync]\nsources = "a.csv"', "").sync.sources == ("a.csv",)


def test_a_variable_overrides_one_setting_and_leaves_the_rest_of_its_section(monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_HOST__TOKEN_LIFETIME", "5m")
    host = parse_settings(f'{COMPANY}[host]\nurl = "https://a.test/"', "").host
    assert (host.url, host.token_lifetime) == ("https://a.test", timedelta(minutes=5))


def test_every_commented_example_in_a_new_home_is_a_valid_setting(tmp_path):
    Home.create(tmp_path, 'A "quoted" \\ $name', ["urn:lei:1"]).close()
    # Dataverse's examples are placeholders, which must not pass for a real environment.
    text = re.sub(
        r"(?s)# \[dataverse\].*?\n\n", "", (tmp_path / "connector.toml").read_text() + "\n"
    )
    settings = parse_settings(re.sub(r'(?m)^# (?=("[^"]+"|\w+) = |\[[\w.]+\]$)', "", text), "")
    assert settings.company.name == 'A "quoted" \\ $name'
    assert settings.sync.destinations[1].partner == "acme"


def test_a_secret_opens_only_under_its_key(tmp_path, monkeypatch):
    sealed = Secrets.load(tmp_path, create=True).seal("hunter2")
    assert Secrets.load(tmp_path).unseal(sealed) == "hunter2"
    monkeypatch.setenv(VARIABLE, "k" * 32)
    with pytest.raises(SettingsError, match="another key"):
        Secrets.load(tmp_path).unseal(sealed)


def test_a_key_that_others_can_read_is_refused(tmp_path):
    Secrets.load(tmp_path, create=True)
    (tmp_path / "secret.key").chmod(0o644)
    with pytest.raises(SettingsError, match="chmod 600"):
        Secrets.load(tmp_path)
