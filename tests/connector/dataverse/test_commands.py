from decimal import Decimal

import pytest

from connector.host.app import create_app
from connector.host.server import listen, running
from connector.settings.dataverse import SECRET_VARIABLE
from mapping.cdm.extras import received_key
from tests.command_line import run
from tests.connector.dataverse.company import FOOTPRINT, ITEM, PRODUCT, RULESET
from tests.connector.dataverse.environment import APPROVED, PENDING, Attribute
from tests.connector.dataverse.stand_in import SECRET
from tests.samples import V2_ID, v2_document


@pytest.mark.parametrize("command", ["test", "read", "write", "secret", "setup"])
def test_with_no_settings_a_command_says_what_to_add(tmp_path, command):
    run("--home", tmp_path, "init", "--name", "Contoso", "--id", "urn:company:1")
    outcome = run("--home", tmp_path, "dataverse", command)
    assert outcome.code == 2
    for word in ("connector.toml", "[dataverse]", "login_url", "tenant", "client_id"):
        assert word in outcome.err


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("URL", "http://org.example", "[dataverse] url: http://org.example is plain HTTP"),
        ("TENANT", "../x", "[dataverse] tenant"),
        ("TENANT", "other.example", "no token endpoint"),
        ("PAGESIZE", "10", "Did you mean page_size?"),
        ("TIME_ZONE", "Mars", "'Mars' is not a time zone"),
        ("CLIENT_ID", "another", "no secret for the Dataverse client id another"),
    ],
)
def test_a_wrong_setting_is_named(us, monkeypatch, variable, value, words):
    monkeypatch.setenv(f"PACT_CONNECTOR_DATAVERSE__{variable}", value)
    outcome = us.run("dataverse", "read")
    assert outcome.code == 2
    assert words in outcome.err


def test_the_secret_is_stored_encrypted_and_the_variable_comes_first(us, monkeypatch):
    assert us.run("dataverse", "secret", stdin="a-wrong-secret\n").code == 0
    assert not any(b"a-wrong-secret" in file.read_bytes() for file in us.path.glob("*.*"))
    code, failed = us.checks()
    assert (code, list(failed)) == (1, ["sign in"])
    assert "AADSTS7000215" in failed["sign in"][1]
    monkeypatch.setenv(SECRET_VARIABLE, SECRET)
    assert us.checks() == (0, {})


def test_the_test_names_what_the_environment_lacks(us):
    tables = us.app.tables
    del tables[RULESET], tables[PRODUCT].attributes["msdyn_productalternateid"]
    tables["Account"].tracked = False
    tables[FOOTPRINT].attributes["msdyn_fossilghgemissions"].places = 2
    tables[FOOTPRINT].attributes["msdyn_comment"].secured = True
    tables[FOOTPRINT].attributes["pact_companyids"] = Attribute("Integer")
    us.app.denied.add("prvCreateaccount")
    us.app.shallow.add("prvReadmsdyn_unit")
    code, found = us.checks()
    expected = {
        "tables": ("warn", "msdyn_productorsectorspecificrule."),
        "columns": ("warn", "msdyn_sustainabilityproduct.msdyn_productalternateid."),
        "column security": ("warn", ".msdyn_comment."),
        "extra columns": ("warn", "pact_companyids (as String, not Integer)."),
        "decimal places": ("warn", "msdyn_fossilghgemissions (2)."),
        "change tracking": ("warn", ": account."),
        "privileges": ("fail", ": prvCreateaccount, prvReadmsdyn_unit."),
    }
    assert (code, found.keys()) == (1, expected.keys())
    for name, (status, ending) in expected.items():
        assert (found[name][0], found[name][1][-len(ending) :]) == (status, ending)


def test_an_environment_without_the_footprint_table_fails(us):
    del us.app.tables[FOOTPRINT]
    assert us.checks()[1]["essentials"][0] == "fail"
    outcome = us.run("dataverse", "read")
    assert outcome.code == 2
    assert "lacks msdyn_sustainabilityproductfootprint" in outcome.err


@pytest.mark.parametrize("name", ["prvReadEntity", "prvReadAttribute", "prvReadRelationship"])
def test_the_test_names_a_missing_privilege_to_read_metadata(us, name):
    us.app.denied.add(name)
    code, found = us.checks()
    assert (code, list(found)) == (1, ["metadata"])
    assert found["metadata"][1].endswith(f": {name}.")


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ({700610005: "AR6", 700610006: "AR5"}, "fail", 'has "AR6" as 700610005, not 700610006'),
        ({700610007: "AR7"}, "warn", 'has 700610007 ("AR7"), which is unknown here'),
        ({700610000: "Own"}, "warn", 'calls 700610000 "Own", not "Custom"'),
    ],
)
def test_the_test_compares_option_values(us, options, status, words):
    us.app.tables[FOOTPRINT].attributes["msdyn_characterizationfactors"].options |= options
    found = us.checks()[1]["option values"]
    assert found[0] == status and f"msdyn_characterizationfactors {words}" in found[1]


def test_options_with_no_english_labels_are_compared_by_number(us):
    column = us.app.tables[FOOTPRINT].attributes["msdyn_footprintstatus"]
    column.options = dict.fromkeys(column.options)
    assert us.checks() == (0, {})
    del column.options[700610001]
    assert 'lacks 700610001 ("Inactive")' in us.checks()[1]["option values"][1]


@pytest.mark.parametrize(
    ("name", "password"), [("a.pem", None), ("a.pem", "pässword"), ("a.pfx", "pw"), ("a.pfx", None)]
)
def test_a_certificate_signs_in_where_no_secret_does(us, monkeypatch, name, password):
    us.use_certificate(name, password)
    if password:
        assert "dataverse secret" in us.run("dataverse", "test").err
        assert us.run("dataverse", "secret", stdin=f"{password}\n").code == 0
    assert us.checks() == (0, {})
    assert not any(b"client_secret" in request.content for request in us.app.requests)


def test_a_certificate_that_is_ending_unknown_or_without_its_key_is_explained(us, new_company):
    us.use_certificate(days=5)
    assert us.checks()[1]["certificate"][0] == "warn"
    (other := new_company("Other")).use_certificate(days=-1)
    assert "expired on" in other.run("dataverse", "read").err
    us.app.certificate = other.app.certificate
    assert "AADSTS700027" in (told := us.checks()[1]["sign in"][1]) and "uploaded" in told
    file = us.path / "sign-in.pem"
    file.write_text("-----BEGIN CERT" + file.read_text().split("-----BEGIN CERT")[1])
    assert "has no private key" in us.run("dataverse", "read").err
    file.unlink()
    assert "[dataverse] certificate_file" in us.run("dataverse", "read").err


def test_write_shows_its_plan_and_exits_1_on_a_refusal(us):
    us.receive("acme", v2_document())
    plan = us.run("dataverse", "write", "--dry-run")
    assert f"create acme {V2_ID} Epoxy resin ER-20\n  create UnitGroup, create Unit," in plan.out
    us.app.denied.add("prvCreateaccount")
    outcome = us.run("dataverse", "write")
    assert (plan.code, outcome.code) == (0, 1)
    assert "missing prvCreateaccount privilege" in outcome.err


@pytest.mark.parametrize(("off", "rows", "own"), [("read", 2, 0), ("write", 1, 1)])
def test_sync_leaves_out_a_direction_that_is_switched_off(new_company, off, rows, own):
    us = new_company("Contoso", **{off: False})
    us.enter()
    us.receive("acme", v2_document())
    assert us.run("sync").code == 0
    assert (len(us.app.rows(FOOTPRINT)), len(us.own())) == (rows, own)


def test_sync_reports_a_dataverse_that_refuses_us(us, monkeypatch):
    monkeypatch.setenv(SECRET_VARIABLE, "a-wrong-secret")
    outcome = us.run("sync", "--json")
    assert outcome.code == 1
    assert "Sign-in failed" in outcome.json["sources"][0]["error"]


def test_a_footprint_goes_from_one_dataverse_over_pact_into_another(new_company):
    listener = listen()
    url = f"https://127.0.0.1:{listener.getsockname()[1]}"
    supplier, buyer = new_company("Steelworks", url=url), new_company("Contoso")
    coil, wire = supplier.enter(), supplier.enter("Wire")
    buyer.enter("Bicycle frame")
    gtin, steel = "4012345678901", supplier.product_of(coil)
    item = supplier.app.add(
        ITEM, name="Coil 2 t", globaltradeitemnumber=gtin, sustainabilityproduct=steel
    )
    supplier.app.edit(FOOTPRINT, coil, sustainabilityproductitem=item)
    supplier.app.edit(PRODUCT, supplier.product_of(wire), approvalstatus=PENDING)
    bought = buyer.app.add(ITEM, name="Bought coil", globaltradeitemnumber=f"0{gtin}")
    supplier.use_certificate()
    buyer.use_certificate()
    assert buyer.run("dataverse", "setup").code == 0
    supplier.run("partner", "add", "contoso")
    supplier.run("share", "contoso", "--all")
    issued = supplier.run("partner", "credentials", "contoso", "--json").json
    certificate = supplier.home.certificate_file
    connection = ["--url", url, "--client-id", issued["client_id"], "--ca-file", certificate]
    buyer.run(
        "partner",
        "add",
        "steel",
        *connection,
        "--client-secret-stdin",
        stdin=issued["client_secret"],
    )

    def sync_both(code=0):
        assert supplier.run("sync").code == code
        outcome = buyer.run("sync", "--json")
        assert outcome.code == 0, outcome.out
        return {
            name: n for name, n in outcome.json["dataverse"].items() if isinstance(n, int) and n
        }

    def active_figures():
        rows = [row for row in buyer.app.rows(FOOTPRINT) if "origincorrelationid" in row]
        return sorted(row["pcfexcludingbiogenic"] for row in rows if row["statecode"] == 0)

    with running(create_app(supplier.home), listener, (certificate, supplier.home.key_file)):
        assert sync_both(1) == {"new": 1}
        supplier.app.edit(PRODUCT, supplier.product_of(wire), approvalstatus=APPROVED)
        assert sync_both() == {"new": 1, "unchanged": 1}
        row = buyer.app.row(FOOTPRINT, received_key("steel", coil))
        assert (row["sustainabilityproductitem"], row["pact_id"]) == (bought, coil)
        assert (row["unitaryproductamount"], row["fossilghgemissions"]) == (2000, Decimal("1.8495"))
        assert buyer.app.row("Unit", row["declaredunit"])["name"] == "kg"
        assert buyer.app.row("Account", row["company"])["name"] == "Steelworks"
        assert row["countryregioncode"] == buyer.sweden
        assert active_figures() == [Decimal("1.85")] * 2
        assert sync_both() == {"unchanged": 2}

        supplier.app.edit(FOOTPRINT, coil, pcfexcludingbiogenic=1700)
        supplier.app.delete(FOOTPRINT, wire)
        assert sync_both() == {"new": 1, "deprecated": 2}
        assert active_figures() == [Decimal("1.7")]
    assert [footprint.product_name for footprint in buyer.own()] == ["Bicycle frame"]
    assert supplier.app.written == []
