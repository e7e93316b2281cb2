import os

import pytest


@pytest.fixture
def postgres():
    if not os.environ.get("PACT_TEST_POSTGRES"):
        pytest.skip("it needs PostgreSQL: run it through .ci/postgres")


@pytest.fixture
def pair(network):
    supplier, buyer = network.company("supplier"), network.company("buyer")
    supplier.calls(buyer)
    buyer.calls(supplier)
    return supplier, buyer
