import os
import uuid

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


def test_another_program_s_database_is_not_taken_for_a_newer_one(network, new_database):
    home, url = network.company("supplier").home, new_database() or "sqlite:///theirs.db"
    theirs = Database(url, home.path)
    with theirs.writing() as connection:
        connection.execute(text("CREATE TABLE alembic_version (version_num text)"))
        connection.execute(text("INSERT INTO alembic_version VALUES ('ae1027a6acf')"))
    theirs.engine.dispose()
    outcome = run("--home", home.path, "copy-database", url)
    assert (outcome.code, "is another program's" in outcome.err) == (2, True)


def test_a_database_that_cannot_hold_every_text_is_refused(postgres, tmp_path):
    import psycopg

    server, name = os.environ["PACT_TEST_POSTGRES"], f"test_{uuid.uuid4().hex}"
    url = f"{server.rpartition('/')[0]}/{name}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(
            f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"
        )
        try:
            company = "--name", "Resins", "--id", "urn:a:b"
            outcome = run("--home", tmp_path, "init", *company, "--database", url)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
    assert outcome.code == 2
    assert f"/{name} has the encoding LATIN1" in outcome.err
    assert "psycopg" not in outcome.err
