from contextlib import ExitStack

import pytest

from tests.network import Company
from tests.release.home import released_home


@pytest.fixture
def released(network, new_database):
    """The released home, which no later code has opened yet."""
    return released_home(network.folder / "us", new_database())


@pytest.fixture
def upgraded(network, released):
    """The released home, opened and serving, a day after it was last written."""
    network.clock.advance(days=3)
    company = network.hosts["us.test"] = Company("us", network).start()
    with ExitStack() as stack:
        stack.callback(company.stop)
        yield company
