import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from connector.store.database import Database
from connector.store.schema import metadata
from tests.command_line import run
from tests.connector.production.rig import rows
from tests.network import document


def described(connection):
    """With what Alembic's comparison leaves out, such as primary keys and sequences."""
    look = inspect(connection)
    return {
        name: [
            {c["name"]: (str(c["type"]), c["nullable"], c["default"]) for c in columns},
            look.get_pk_constraint(name),
            look.get_table_options(name),
            sorted(map(str, look.get_foreign_keys(name))),
            sorted(map(str, look.get_indexes(name))),
            sorted(map(str, look.get_unique_constraints(name))),
        ]
        for name in set(look.get_table_names()) - {"alembic_version"}
        for columns in [look.get_columns(name)]
    }


def test_the_migrations_give_exactly_the_schema(network, new_database, tmp_path):
    declared = Database(new_database() or "sqlite:///declared.db", tmp_path)
    with declared.writing() as connection:
        metadata.create_all(connection)
        wanted = described(connection)
    declared.engine.dispose()
    with network.company("supplier").home.store.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        assert described(connection) == wanted


@pytest.mark.parametrize("command", [["status"], ["sync"], ["serve"], ["backup", "unused"]])
def test_a_database_from_a_newer_release_is_refused_untouched(network, command, monkeypatch):
    monkeypatch.chdir(network.folder)
    supplier = network.company("supplier")
    supplier.publish(document(1))
    with supplier.home.store.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))

    def everything():
        tables = ["alembic_version", *metadata.tables]
        contents = [rows(supplier.home, f"SELECT * FROM {name}") for name in tables]
        supplier.home.close()
        return contents, [path.read_bytes() for path in supplier.home.path.glob("*.db*")]

    before = everything()
    outcome = run("--home", supplier.home.path, *command)
    assert outcome.code == 2
    assert "from a newer release (schema 9999" in outcome.err
    assert everything() == before
