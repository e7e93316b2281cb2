"""A connector's folder: its settings, keys and store."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from string import Template
from typing import Any, Self
from urllib.parse import urlsplit

from connector.errors import UsageError
from connector.keys import Secrets, write_private
from connector.settings.loading import FILE_NAME, load_settings, parse_settings
from connector.settings.sections import DEFAULT_URL, DatabaseSettings, Settings
from connector.store import Store

_TEMPLATE = Path(__file__).parent / "settings" / "template.toml"


def _now() -> datetime:
    return datetime.now(UTC)


@dataclass
class Home:
    path: Path
    settings: Settings
    store: Store
    clock: Callable[[], datetime] = _now
    client_options: dict[str, Any] = field(default_factory=dict)
    """More arguments for each partner's `PactClient`, such as `timeout` or `transport`."""

    @classmethod
    def open(cls, path: Path | str) -> Self:
        """Upgrades a home that an earlier release wrote."""
        path = Path(path)
        settings = load_settings(path)
        return cls(path, settings, Store.open(settings.database.url, path))._upgraded()

    def _upgraded(self) -> Self:
        with ExitStack() as unless_it_works:
            unless_it_works.push(self)
            with self.store.reading() as db:
                stale = db.readings.any_stale()
            if stale:
                from connector.sync.received.rereading import reread

                reread(self)
            unless_it_works.pop_all()
        return self

    @classmethod
    def create(
        cls,
        path: Path | str,
        name: str,
        ids: list[str],
        *,
        url: str | None = None,
        database: str | None = None,
    ) -> Self:
        """The settings are written last, so that a failed attempt can simply be repeated."""
        from connector.tls import write_certificate

        path = Path(path)
        if (path / FILE_NAME).exists():
            raise UsageError(f"{path / FILE_NAME} exists already. Edit it, or use another --home.")
        values = {
            "name": name,
            "ids": ids,
            "url": url or DEFAULT_URL,
            "database": database or DatabaseSettings().url,
        }
        text = Template(_TEMPLATE.read_text("utf-8")).substitute(
            {key: json.dumps(value, ensure_ascii=False) for key, value in values.items()}
        )
        settings = parse_settings(text, "init")
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        Secrets.load(path, create=True)
        home = cls(path, settings, Store.open(settings.database.url, path, create=True))
        if not home.certificate_file.exists():
            host = urlsplit(settings.host.url).hostname or "localhost"
            hosts = (host, "localhost", "127.0.0.1", "::1")
            write_certificate(home.certificate_file, home.key_file, hosts)
        write_private(path / FILE_NAME, text.encode())
        return home._upgraded()

    @cached_property
    def secrets(self) -> Secrets:
        return Secrets.load(self.path)

    @property
    def certificate_file(self) -> Path:
        return self.path / "tls" / "cert.pem"

    @property
    def key_file(self) -> Path:
        return self.path / "tls" / "key.pem"

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
