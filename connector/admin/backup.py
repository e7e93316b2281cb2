"""Backups, and moving a home to another database."""

import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from connector import keys
from connector.errors import UsageError
from connector.home import Home
from connector.settings.editing import edited, save_settings
from connector.settings.loading import FILE_NAME
from connector.settings.sections import DatabaseSettings
from connector.store import Store
from connector.store.audit import AuditEntry
from connector.store.copying import copy_database, is_in_use
from connector.store.database import Database

URL_VARIABLE = "PACT_CONNECTOR_DATABASE__URL"
_URL = ("database", "url")


def back_up(home: Home, folder: Path) -> dict[str, int]:
    """Writes a whole home on SQLite, which appears only once it is complete and verified."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} exists already. Name a new folder, or an empty one.")
    url = DatabaseSettings().url
    settings = edited(home.path, {_URL: url})
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(prefix=f".{folder.name[:100]}.", dir=folder.parent))
    try:
        counts = _copy(home, Database(url, draft))
        with closing(Store(Database(url, draft))) as copied, copied.writing() as db:
            db.counters.set("restored", 1)  # Whenever it is used as a home, it is behind.
        for path in (home.path / keys.FILE_NAME, home.certificate_file, home.key_file):
            if path.exists():
                copy = draft / path.relative_to(home.path)
                copy.parent.mkdir(exist_ok=True)
                keys.write_private(copy, path.read_bytes())
        keys.write_private(draft / FILE_NAME, settings.encode())
        if folder.exists():
            folder.rmdir()  # Windows replaces no folder, even an empty one.
        draft.replace(folder)
    except BaseException:
        shutil.rmtree(draft)
        raise
    return counts


def mark_restored(home: Home, restored: bool) -> None:
    with home.store.writing() as db:
        db.counters.set("restored", int(restored))
        db.audit.add(AuditEntry(home.clock(), "restored", None, "" if restored else "caught up"))


def copy_to(home: Home, url: str, *, switch: bool = False) -> dict[str, int]:
    """`switch` then makes the settings name the copy. The source is left as it is."""
    source, target = home.store.database, Database(url, home.path)
    if target.url == source.url:
        raise UsageError(f"{target.name} is this home's own database. Name another.")
    if not switch:
        return _copy(home, target)
    if URL_VARIABLE in os.environ:
        raise UsageError(f"{URL_VARIABLE} overrides the settings. Leave --switch out, and set it.")
    if is_in_use(source):
        raise UsageError(
            f"Another process is using {source.name}, and what it stores from now on would be "
            "left behind. Stop the host, the sync job and the console first."
        )
    settings = edited(home.path, {_URL: url})
    counts = _copy(home, target)
    save_settings(home.path, settings)
    return counts


def _copy(home: Home, target: Database) -> dict[str, int]:
    with closing(Store(target)):
        return copy_database(home.store.database, target)
