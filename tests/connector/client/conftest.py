import pytest

from tests.connector.client.partner import Partner


@pytest.fixture
def partner(respx_mock):
    """Answers every call but those to loopback, where some tests put it behind a real socket."""
    partner = Partner()
    respx_mock.route(host="127.0.0.1").pass_through()
    respx_mock.route().mock(side_effect=partner)
    return partner
