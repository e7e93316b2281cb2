"""A home's connection to its environment, and the store's copy of that environment's rows."""

import os
import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

from connector.dataverse import Dataverse, Snapshot
from connector.dataverse.changes import Changes, query, read_changes
from connector.dataverse.metadata import FOOTPRINT, Entities, Entity, lacking, read_metadata
from connector.dataverse.reading import DEPENDENT
from connector.dataverse.snapshot import was_created
from connector.errors import PartnerError, SettingsError
from connector.home import Home
from connector.settings.dataverse import SECRET_VARIABLE, DataverseSettings
from connector.settings.loading import FILE_NAME
from connector.store.dataverse import Position

_EXAMPLE = """[dataverse]
url = "https://ORG.crm.dynamics.com"
login_url = "https://login.microsoftonline.com"
tenant = "the directory (tenant) id"
client_id = "the application (client) id"
"""


def settings_of(home: Home) -> DataverseSettings:
    if home.settings.dataverse is None:
        raise SettingsError(
            f"Dataverse is not set up. Put this in {home.path / FILE_NAME}:\n{_EXAMPLE}"
            f"Then run `pact-connector dataverse secret`, or set {SECRET_VARIABLE}."
        )
    return home.settings.dataverse


def store_secret(home: Home, secret: str) -> None:
    with home.store.writing() as db:
        db.dataverse.set_sealed_secret(settings_of(home).client_id, home.secrets.seal(secret))


def _secret(home: Home, settings: DataverseSettings) -> str:
    client_id = settings.client_id
    if secret := os.environ.get(SECRET_VARIABLE, "").strip():
        return secret
    with home.store.reading() as db:
        sealed = db.dataverse.sealed_secret(client_id)
    if sealed is None and settings.certificate_file:
        return ""
    if sealed is None:
        raise SettingsError(
            f"There is no secret for the Dataverse client id {client_id}. "
            f"Run `pact-connector dataverse secret`, or set {SECRET_VARIABLE}."
        )
    return home.secrets.unseal(sealed)


class Link:
    """It makes no call until it is used, and reads the metadata once."""

    def __init__(self, home: Home, *, sleep: Callable[[float], None] = time.sleep) -> None:
        self.home, settings = home, settings_of(home)
        secret = _secret(home, settings)
        self.api = Dataverse(settings, secret, folder=home.path, sleep=sleep)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.api.close()

    @property
    def organization(self) -> str:
        return self.api.caller.organization_id

    @cached_property
    def entities(self) -> Entities:
        return read_metadata(self.api, self.home.settings.mapping.prefix)

    def look(self, tables: Sequence[str], *, writing: bool, full: bool = False) -> Snapshot:
        """Brings the copy of these tables up to date. If one fails, nothing must be made of it."""
        organization = self.organization
        if missing := lacking(self.entities, writing=writing):
            raise PartnerError(f"{self.api.url} lacks {', '.join(missing)}. Run `dataverse test`.")
        present = [name for name in tables if name in self.entities]
        for name in present:
            # A run that saves during the second attempt began its fetch after this look did.
            if not self._refresh(self.entities[name], full):
                self._refresh(self.entities[name], full)
            if name in DEPENDENT and not writing:
                self._check_sees_all(self.entities[name], "may be hidden from us")
        with self.home.store.reading() as db:
            rows = {name: db.dataverse.rows(organization, name) for name in present}
        return Snapshot(self.entities, rows)

    def _refresh(self, entity: Entity, full: bool) -> bool:
        """False if an overlapping run saved its own rows and link first."""
        store, place = self.home.store, (self.organization, entity.table.name)
        with store.reading() as db:
            before = db.dataverse.position(*place)
        asked = query(self.api, entity)
        link = before.link if before.query == asked and not full else None
        changes = read_changes(self.api, entity, link)
        if changes.whole:
            with store.reading() as db:
                changes.deleted = db.dataverse.keys(*place) - changes.rows.keys()
            if changes.deleted:
                gone = f"({len(changes.deleted):,}) are gone or hidden from us"
                self._check_sees_all(entity, gone)
        ours = self._created(changes) if entity.table.name == FOOTPRINT else []
        with store.writing() as db:
            # A store that was restored or made anew learns them again from their marks.
            db.dataverse.add_created(ours)
            if db.dataverse.position(*place) != before:
                return False
            after = Position(before.generation + 1, asked, changes.link)
            db.dataverse.save(*place, after, changes.rows, changes.deleted)
            # A footprint's deletion is kept until the import has acted on it.
            if entity.table.name != FOOTPRINT:
                db.dataverse.forget_deleted(*place, changes.deleted)
        return True

    def _created(self, changes: Changes) -> list[str]:
        fetched = Snapshot(self.entities, {FOOTPRINT: changes.rows})
        return [key for key in changes.rows if was_created(fetched.cells(FOOTPRINT, key), key)]

    def _check_sees_all(self, entity: Entity, doubt: str) -> None:
        """A narrowed security role hides rows, which must not pass for absent or deleted."""
        for name in self.api.lacks(entity.privileges.get("Read")):
            raise PartnerError(
                f"Rows of {entity.logical_name} {doubt}, and nothing was changed. "
                f"Give the application user {name} at organization level."
            )
