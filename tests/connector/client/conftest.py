import pytest

from tests.connector.client.partner import Partner


@pytest.fixture
def partner():
    return Partner()
