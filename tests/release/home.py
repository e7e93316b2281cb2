"""The home that a release wrote, set up again with new keys and as yet not upgraded."""

import base64
import hashlib
import json
import secrets
from dataclasses import dataclass
from pathlib import Path

from alembic import command
from alembic.config import Config
from cryptography.fernet import Fernet
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from sqlalchemy import MetaData, func, select

import connector.store
from connector.keys import write_private
from connector.store.database import Database
from mapping import jsontext

RELEASE = Path(__file__).parent / "6826bca"
INPUTS = RELEASE / "inputs"


def recorded(name):
    return jsontext.loads((RELEASE / f"{name}.json").read_bytes())


@dataclass(frozen=True)
class ReleasedHome:
    path: Path
    secret: str
    """What partners sign in to it with, and what it signs in to theirs with."""


def released_home(path, url=None):
    """Secrets are sealed and hashed here as the release did it, so that this pins that too."""
    path.mkdir()
    key, secret = secrets.token_hex(32), secrets.token_hex(32)
    write_private(path / "secret.key", f"{key}\n".encode())
    sealing_key = HKDF(hashes.SHA256(), 32, None, b"stored secrets").derive(key.encode())
    sealed = Fernet(base64.urlsafe_b64encode(sealing_key)).encrypt(secret.encode())
    kept = {
        "sealed_secret": sealed.decode(),
        "secret_hash": hashlib.sha256(secret.encode()).hexdigest(),
    }
    url = url or "sqlite:///connector.db"
    settings = (RELEASE / "connector.toml").read_text("utf-8")
    settings = settings.replace('"sqlite:///connector.db"', json.dumps(url))
    (path / "connector.toml").write_text(settings, "utf-8")
    database = Database(url, path)
    if database.is_sqlite:
        with database.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    with database.writing() as connection:
        _load(connection, recorded("rows"), kept)
    database.engine.dispose()
    return ReleasedHome(path, secret)


def _load(connection, rows, kept):
    def cell(value, column):
        if isinstance(value, dict):
            return base64.b64decode(value["bytes"]) if "bytes" in value else kept[value["secret"]]
        return bool(value) if value is not None and column.type.python_type is bool else value

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", f"{connector.store.__path__[0]}/migrations")
    command.upgrade(config, rows.pop("alembic_version")[0]["version_num"])
    tables = MetaData()
    tables.reflect(connection, only=list(rows))
    for table in tables.sorted_tables:
        for row in rows[table.name]:
            connection.execute(table.insert(), {n: cell(v, table.c[n]) for n, v in row.items()})
        if connection.dialect.name == "postgresql" and table.autoincrement_column is not None:
            key = table.autoincrement_column
            sequence = func.pg_get_serial_sequence(table.name, key.name)
            connection.execute(select(func.setval(sequence, func.max(key))))
