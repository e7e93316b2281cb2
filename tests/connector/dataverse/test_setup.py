import json

import pytest

from connector.fixtures import FIXTURES
from mapping.cdm.extras import received_key
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.connector.client.partner import uuid
from tests.connector.dataverse.company import FOOTPRINT, counts, messages
from tests.connector.dataverse.environment import Attribute
from tests.samples import V3_ID, v3_document


def posts(company):
    return [it for it in company.app.requests if it.method == "POST" and "/api/" in it.url.path]


def test_a_dry_run_lists_the_columns_and_a_second_run_creates_nothing(us):
    plan = us.run("dataverse", "setup", "--dry-run", "--json").json
    assert "pact_id" in plan["created"] and not posts(us)
    assert us.run("dataverse", "setup", "--json").json["created"] == plan["created"]
    assert us.app.components == dict.fromkeys(plan["created"], "PACTConnector")
    us.app.requests.clear()
    again = us.run("dataverse", "setup")
    assert (again.code, posts(us), us.checks()) == (0, [], (0, {}))


def test_afterwards_no_value_of_any_valid_fixture_lacks_a_column(us):
    us.run("dataverse", "setup")
    files = sorted((FIXTURES / "conformance" / "valid").glob("*.json"))
    usable = [it for it in files if read_pact(it.read_bytes(), "", MappingSettings()).footprint]
    documents = [json.loads(it.read_bytes()) | {"id": uuid(n)} for n, it in enumerate(usable)]
    us.receive("acme", v3_document(), *documents)
    report = us.write(every_finding=True)
    assert counts(report)["new"] > 15
    assert messages(report, "dataverse-not-written") == messages(report, "dataverse-rounded") == []
    assert us.app.row(FOOTPRINT, received_key("acme", V3_ID))["pact_id"] == V3_ID
    assert counts(us.write()).keys() <= {"unchanged", "refused"}


def test_a_solution_of_ones_own_is_used_if_its_publisher_has_the_prefix(us, monkeypatch):
    solution = {"uniquename": "Ours", "ismanaged": False}
    us.app.system_rows["solutions"].append(
        solution | {"publisherid": {"customizationprefix": "cto"}}
    )
    refused = us.run("dataverse", "setup", "--solution", "Ours")
    assert (refused.code, posts(us)) == (2, []) and 'prefix = "cto_"' in refused.err
    monkeypatch.setenv("PACT_CONNECTOR_MAPPING__PREFIX", "cto_")
    assert us.run("dataverse", "setup", "--solution", "Ours").code == 0
    assert (us.app.components["cto_id"], us.app.system_rows["publishers"]) == ("Ours", [])


def test_a_column_of_the_wrong_type_is_named_and_left(us):
    us.app.tables[FOOTPRINT].attributes["pact_companyids"] = Attribute("Integer")
    outcome = us.run("dataverse", "setup")
    assert outcome.code == 1 and "pact_companyids (as String, not Integer)" in outcome.err
    assert "pact_id" in us.app.components


def test_without_the_right_to_customize_it_says_which_role_is_needed(us):
    us.app.denied.add("prvCreateAttribute")
    outcome = us.run("dataverse", "setup")
    assert outcome.code == 2 and "System Customizer" in outcome.err


@pytest.mark.parametrize(("prefix", "name"), [("x_", "A"), ("pact", "A"), ("pact_", "it's")])
def test_a_name_that_dataverse_cannot_take_is_refused_at_once(us, monkeypatch, prefix, name):
    monkeypatch.setenv("PACT_CONNECTOR_MAPPING__PREFIX", prefix)
    assert (us.run("dataverse", "setup", "--solution", name).code, posts(us)) == (2, [])
