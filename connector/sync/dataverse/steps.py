"""The two steps of `sync`. Their code is loaded only in a home that uses Dataverse."""

from typing import TYPE_CHECKING

from connector.errors import SettingsError, UsageError
from connector.home import Home
from connector.sync.reports import Report

if TYPE_CHECKING:
    from connector.sync.dataverse.link import Link

NAME = "Dataverse"


class SyncSteps:
    """Each gives no report if it is not set, and raises nothing."""

    def __init__(self, home: Home, every_finding: bool) -> None:
        self._home, self._every_finding = home, every_finding
        self._link: Link | None = None

    def read(self) -> list[Report]:
        settings = self._home.settings.dataverse
        return [self._run(writing=False)] if settings and settings.read else []

    def write(self) -> list[Report]:
        settings = self._home.settings.dataverse
        return [self._run(writing=True)] if settings and settings.write else []

    def close(self) -> None:
        if self._link:
            self._link.api.close()

    def _run(self, *, writing: bool) -> Report:
        from connector.sync.dataverse.exchange import read, write
        from connector.sync.dataverse.link import Link

        try:
            self._link = self._link or Link(self._home)
        except (SettingsError, UsageError) as error:
            return Report(NAME, error=str(error))
        if writing:
            return write(self._link, every_finding=self._every_finding)
        any_company = self._home.settings.sync.any_company
        return read(self._link, any_company=any_company, every_finding=self._every_finding)
