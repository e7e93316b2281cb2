"""What each command prints under `--json`."""

import shutil

from connector.conformance import Sandbox
from tests.command_line import run
from tests.network import numbered, product


def stored(path):
    """All that commands say of a home's contents, by command line."""
    said = {}

    def ask(command, parsed=True):
        outcome = run("--home", path, *command.split())
        assert outcome.out, outcome.err
        said[command] = outcome.json if parsed else outcome.out
        return said[command]

    for origin in ("", " --from supplier"):
        for footprint in ask(f"list --json{origin}")["footprints"]:
            ask(f"show {footprint['id']} --json{origin}")
            ask(f"show {footprint['id']} --document{origin}", parsed=False)
        for to in ("pact2", "pact3"):
            ask(f"export --to {to}{origin}")
    for command in ("partner list", "inbox list --all", "audit"):
        ask(f"{command} --json")
    ask("quarantine 1", parsed=False)
    return said


def keys(home, inputs, fixtures, dataverse, scratch):
    """The paths of the keys that each command prints. It changes the home."""
    found = {}

    def ask(name, *arguments, at=home, stdin=""):
        outcome = run("--home", at, *name.split(), *arguments, "--json", stdin=stdin)
        assert outcome.out, outcome.err
        found[name] = sorted({*found.get(name, ()), *_paths(outcome.json)})

    changed = scratch / "changed.csv"
    changed.write_text((inputs / "keyless.csv").read_text().replace(",4.5,", ",4.6,"))
    period = "--start", "2026-01-01", "--end", "2027-01-01"
    ask("convert", inputs / "demo", "--to", "pact3", "-o", scratch / "converted.json")
    ask("validate", inputs / "demo")
    activity = fixtures / "emissions" / "fuel", fixtures / "emissions" / "purchases.csv"
    ask("emissions", *activity, *period, "--footprints", inputs / "demo")
    ask("status")
    ask("import", changed, "--dry-run")
    ask("import", changed)
    ask("export", "--to", "cdm", "--plain", "-o", scratch / "exported.json")
    ask("partner credentials", "customer")
    ask("backup", scratch / "backup")
    ask("copy-database", f"sqlite:///{scratch / 'copy.db'}")
    ask("fixtures export", scratch / "fixtures")

    other = scratch / "other"
    run("--home", other, "init", "--name", "Other", "--id", "urn:company:other")
    with Sandbox(["bad-record"], https=False) as host:
        login = "--client-id", host.client_id, "--client-secret-stdin"
        add = "partner", "add", "sandbox", "--url", host.url, *login
        run("--home", other, *add, stdin=host.client_secret)
        point = "partner", "set", "customer", "--url", host.url, *login
        run("--home", home, *point, stdin=host.client_secret)
        ask("inbox fulfil", "1", "--footprint", numbered(2))
        ask("inbox reject", "2", "--reason", "Not made any more")
        ask("share", "customer", "--product", product(3))
        ask("unshare", "customer", "--product", product(3))
        ask("check", host.url, *login, "--only", "v3.list.*", stdin=host.client_secret)
        ask("partner test", "sandbox", at=other)
        ask("pull", at=other)
        ask("request", "sandbox", "--product", product(1), at=other)
        run("--home", other, "import", inputs / "resin-v2.json", "--any-company")
        run("--home", other, "share", "sandbox", "--all")
        ask("push", at=other)
        text = (other / "connector.toml").read_text()
        lines = '[sync]\nsources = ["own.json"]\ndestinations = ["received.json"]'
        (other / "connector.toml").write_text(text.replace("[sync]", lines))
        shutil.copy(inputs / "resin-v2.json", other / "own.json")
        ask("sync", at=other)
        found["sandbox"] = sorted(_paths(host.as_json()))

    dataverse.enter()
    for command in ("test", "read", "write"):
        ask(f"dataverse {command}", at=dataverse.path)
    return found


def _paths(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _paths(item, f"{path}.{key}")
