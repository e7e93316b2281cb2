"""A pull says when taking v3 leaves behind what the partner gives only in v2."""

import pytest

from connector.sync import pull
from connector.sync.received import v2_only
from tests.connector.sync.received.test_pulling import Partner
from tests.network import document
from tests.samples import v2_document


@pytest.fixture
def buyer(network):
    return network.company("buyer")


def twin(number, **pcf):
    """In v2, with none of the sample's v2-only figures but those given."""
    made = document(number, v2_document)
    for name in ("landManagementGhgEmissions", "otherBiogenicGhgEmissions", "dqi"):
        del made["pcf"][name]
    del made["pcf"]["biogenicAccountingMethodology"]
    made["pcf"] |= pcf
    return made


def left_behind(buyer):
    [report] = pull(buyer.home)
    return [finding.message for finding in report.findings if finding.code == "v2-left-behind"]


def test_one_warning_names_the_values_and_counts_them(network, buyer):
    acme = Partner(network, buyer)
    uncertain = {"uncertaintyAssessmentDescription": "Within 10%"}
    acme.lists[3] = [document(number) for number in (1, 2, 3)]
    acme.lists[2] = [
        twin(1, otherBiogenicGhgEmissions="0", **uncertain),
        twin(2, **uncertain),
        twin(3),
        twin(4, **uncertain),
    ]
    [message] = left_behind(buyer)
    assert message.startswith("v3 was taken for 2 footprints")
    assert ": otherBiogenicGhgEmissions (1), uncertaintyAssessmentDescription (2). " in message
    assert "`partner set acme --pact 2`" in message


def test_a_cpc_code_is_left_behind_only_if_v3_lacks_it(network, buyer):
    Partner(network, buyer).lists = {3: [document(1, productClassifications=None)], 2: [twin(1)]}
    [message] = left_behind(buyer)
    assert ": productCategoryCpc (1). " in message


def test_a_routine_pull_opens_no_v2_twin(network, buyer, monkeypatch):
    Partner(network, buyer).lists = {3: [document(1)], 2: [document(1, v2_document)]}
    assert left_behind(buyer)
    monkeypatch.setattr(v2_only, "jsontext", None)
    assert left_behind(buyer) == []
