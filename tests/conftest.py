import os
import shutil
import uuid
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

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


@pytest.fixture
def new_database():
    """Gives a URL for each new home: None for SQLite, or an empty schema in PostgreSQL."""
    server = os.environ.get("PACT_TEST_POSTGRES")
    if not server:
        yield lambda: None
        return
    import psycopg

    names = []
    with psycopg.connect(server, autocommit=True) as connection:

        def new():
            names.append(f"test_{uuid.uuid4().hex}")
            connection.execute(f"CREATE SCHEMA {names[-1]}")
            return f"{server}?options=-csearch_path%3D{names[-1]}"

        yield new
        for name in names:
            connection.execute(f"DROP SCHEMA {name} CASCADE")


@pytest.fixture
def network(tmp_path, new_database):
    from tests.network import Network

    with ExitStack() as stack:
        yield Network(tmp_path, new_database).open(stack)


@pytest.fixture(scope="session", autouse=True)
def prepared_store(tmp_path_factory):
    """A new SQLite store is a copy of one that the migrations made once. Old ones are migrated."""
    from connector.store import Store, upgrade

    folder = tmp_path_factory.mktemp("prepared")
    Store.open("sqlite:///store.db", folder, create=True).close()
    migrate = upgrade._migrate

    def copy_or_migrate(database):
        if not database.is_sqlite or Path(database.name).stat().st_size:
            return migrate(database)
        database.engine.dispose()
        return shutil.copyfile(folder / "store.db", database.name)

    with mock.patch.object(upgrade, "_migrate", copy_or_migrate):
        yield
