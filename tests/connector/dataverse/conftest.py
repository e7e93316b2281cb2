import shutil
from contextlib import ExitStack

import pytest

from connector.settings.dataverse import SECRET_VARIABLE
from connector.store import Store
from tests.connector.dataverse.company import Company


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Copying one is far quicker than migrating one."""
    folder = tmp_path_factory.mktemp("empty")
    Store.open("sqlite:///connector.db", folder, create=True).close()
    return folder


@pytest.fixture
def new_company(tmp_path, monkeypatch, empty_database, new_database):
    monkeypatch.delenv(SECRET_VARIABLE, raising=False)

    def new(name, **options):
        if not (database := new_database()):
            shutil.copytree(empty_database, tmp_path / name)
        return Company(stack, tmp_path / name, name, database=database, **options)

    with ExitStack() as stack:
        yield new


@pytest.fixture
def us(new_company):
    return new_company("Contoso")
