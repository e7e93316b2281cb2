"""Calls to one environment's Web API."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import httpx

from connector.client import BadReply
from connector.client.oauth import ClientCredentials
from connector.client.session import Session
from connector.client.tls import trust
from connector.client.urls import check_url, shown_url
from connector.dataverse.certificate import Certificate
from connector.errors import SettingsError, UsageError
from connector.settings.dataverse import DataverseSettings
from mapping import jsontext
from mapping.footprint import JsonObject

ROOT = "/api/data/v9.2/"
ATTEMPTS = 6
MAX_WAIT = 900.0
"""Service protection counts over five minutes, and lengthens the wait of a heavy user."""
_HEADERS = {"OData-Version": "4.0", "OData-MaxVersion": "4.0", "If-None-Match": "null"}


@dataclass(frozen=True, slots=True)
class Caller:
    user_id: str
    organization_id: str


class Dataverse:
    def __init__(
        self,
        settings: DataverseSettings,
        secret: str,
        *,
        folder: Path = Path(),
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.settings = settings
        self.sleep = sleep
        self.url = _origin("url", settings.url)
        self.zone: tzinfo = UTC if settings.time_zone == "UTC" else ZoneInfo(settings.time_zone)
        login = _origin("login_url", settings.login_url)
        self.certificate = None
        if file := settings.certificate_file:
            path = folder / Path(file).expanduser()
            self.certificate = Certificate(path, secret, settings.client_id)
        credentials = ClientCredentials(
            self.url,
            settings.client_id,
            secret,
            token_url=f"{login}/{settings.tenant}/oauth2/v2.0/token",
            parameters={"scope": f"{self.url}/.default"},
            discover=False,
            basic=False,
            assertion=self.certificate.assertion if self.certificate else None,
            stale_statuses=(401,),
        )
        self.session = Session(
            self.url,
            credentials,
            verify=trust(folder / settings.ca_file if settings.ca_file else None),
            attempts=ATTEMPTS,
            timeout=240,
            max_reply_bytes=256 * 2**20,
            max_reply_seconds=600,
            max_wait=MAX_WAIT,
            sleep=sleep,
        )

    def close(self) -> None:
        self.session.close()

    def get(self, path: str, prefer: str = "") -> JsonObject:
        """`path` is below the API's root, or a link that Dataverse gave."""
        headers = _HEADERS | ({"Prefer": prefer} if prefer else {})
        url = path if "://" in path.partition("?")[0] else self.url + ROOT + path
        try:
            content = jsontext.loads(self.session.request("GET", url, headers=headers).content)
        except (jsontext.JsonError, httpx.InvalidURL):
            content = None
        if not isinstance(content, dict):
            raise self.bad_reply(url)
        return content

    def post(self, path: str, headers: dict[str, str], body: bytes) -> httpx.Response:
        """A multipart reply is given whatever its status, since it tells of each part."""
        return self.session.request(
            "POST",
            self.url + ROOT + path,
            headers=_HEADERS | headers,
            content=body,
            takes=lambda reply: (
                reply.headers.get("Content-Type", "").lower().startswith("multipart/")
            ),
        )

    def items(self, reply: JsonObject, name: str = "value") -> list[JsonObject]:
        found: Any = reply.get(name)
        if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
            raise self.bad_reply(self.url)
        return found

    def bad_reply(self, url: str) -> BadReply:
        return BadReply(
            f"{shown_url(url)} did not answer as the Dataverse Web API does. Check [dataverse] url."
        )

    @cached_property
    def caller(self) -> Caller:
        reply = self.get("WhoAmI")
        ids = [str(reply.get(name)).lower() for name in ("UserId", "OrganizationId")]
        if not all(re.fullmatch("[0-9a-f-]{36}", id) for id in ids):
            raise self.bad_reply(self.url)
        return Caller(*ids)

    def lacks(self, *privileges: str | None) -> list[str]:
        """Those of them that the application user does not hold at organization level."""
        return [name for name in privileges if name and not self.privileges.get(name.lower())]

    @cached_property
    def privileges(self) -> dict[str, bool]:
        """By lower-case name: whether it reaches every row of the organization."""
        function = "Microsoft.Dynamics.CRM.RetrieveUserPrivileges()"
        reply = self.get(f"systemusers({self.caller.user_id})/{function}")
        held: dict[str, bool] = {}
        for privilege in self.items(reply, "RolePrivileges"):
            name = str(privilege.get("PrivilegeName")).lower()
            held[name] = held.get(name, False) or privilege.get("Depth") == "Global"
        return held


def _origin(setting: str, url: str) -> str:
    """People paste the API's root or a page of the app as often as the bare address."""
    try:
        parsed = httpx.URL(check_url(url if "://" in url else f"https://{url}"))
    except UsageError as error:
        raise SettingsError(f"[dataverse] {setting}: {error}") from None
    return f"{parsed.scheme}://{parsed.netloc.decode()}"
