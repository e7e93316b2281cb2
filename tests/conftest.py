import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_dir():
    """Other people's schemas and samples, in `reference/`, and facts about CDM, in `cdm/`."""
    folder = os.environ.get("PACT_SHARED_DIR")
    if not folder or not Path(folder, "reference").is_dir():
        pytest.skip("PACT_SHARED_DIR does not name a folder with the official schemas and samples")
    return Path(folder)
