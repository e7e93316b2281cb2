"""Offers the sandbox to other people's tests.

pytest loads this into every run in an environment that has the package. So it imports nothing of
the package until a fixture is used, and it is installed as the top-level module
`pact_connector_pytest`, where a project's own package called `connector` cannot hide it.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from connector.conformance import Sandbox


def pytest_configure(config: "pytest.Config") -> None:
    config.addinivalue_line(
        "markers", "pact_faults(*names, **options): how the pact_sandbox fixture misbehaves."
    )


@pytest.fixture
def pact_sandbox_factory() -> Iterator[Callable[..., "Sandbox"]]:
    """Starts PACT sandboxes: `pact_sandbox_factory("rate-limit", callback_url=...)`."""
    from connector.conformance import Sandbox

    with ExitStack() as stack:

        def start(*faults: str, **options: Any) -> Sandbox:
            return stack.enter_context(Sandbox(faults, **options))

        yield start


@pytest.fixture
def pact_sandbox(
    request: "pytest.FixtureRequest", pact_sandbox_factory: Callable[..., "Sandbox"]
) -> "Sandbox":
    """A PACT host on loopback, with `url`, `client_id`, `client_secret` and `ca_file`."""
    marks = list(request.node.iter_markers("pact_faults"))[::-1]
    options = {name: value for mark in marks for name, value in mark.kwargs.items()}
    return pact_sandbox_factory(*(name for mark in marks for name in mark.args), **options)
