import pytest


@pytest.fixture
def us(network):
    return network.company("resins")
