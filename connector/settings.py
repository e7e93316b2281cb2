"""`connector.toml`. A variable such as `PACT_CONNECTOR_DATABASE__URL` overrides a setting."""

import difflib
import logging
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, get_args
from urllib.parse import urlsplit

import pydantic_settings
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from connector.dataverse_settings import DataverseSettings
from connector.durations import Duration
from connector.errors import SettingsError
from mapping.defaults import default_faults
from mapping.emissions import EmissionsSettings
from mapping.errors import InputError
from mapping.files import decode_text
from mapping.identifiers import check_urn as check_urn
from mapping.settings import MappingSettings

FILE_NAME = "connector.toml"
DEFAULT_URL = "https://localhost:8443"
_WINDOWS_PATH = "Write a Windows path in single quotes, or with forward slashes"
_LOOK_ALIKES = re.compile("[\u00a0\u200b\u2018\u2019\u201c-\u201e\u202f]")

log = logging.getLogger(__name__)


def _check_base_url(text: str) -> str:
    parts = urlsplit(text.strip())
    if parts.scheme not in ("https", "http") or not parts.hostname or parts.port == 0:
        raise ValueError(f"{text!r} is not an address such as https://pact.example.com")
    if parts.query or parts.fragment or parts.username or not re.fullmatch("[!-~]+", text.strip()):
        raise ValueError("the address must be ASCII, with no space, user, query or fragment")
    return parts.geturl().rstrip("/")


def _check_path(text: str) -> str:
    if re.search(r"[\x00-\x1f]", text):  # In double quotes, TOML reads \n and \t as escapes.
        raise ValueError(f"{text!r} holds a control character. {_WINDOWS_PATH}")
    return text


PathText = Annotated[str, Field(min_length=1), AfterValidator(_check_path)]
_ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class CompanySettings(Section):
    name: str = Field(min_length=1, description="Our name, as footprints give it.")
    ids: Annotated[tuple[Annotated[str, AfterValidator(check_urn)], ...], _ONE_OR_MANY] = Field(
        min_length=1, description="Our URNs."
    )


class HostSettings(Section):
    url: Annotated[str, AfterValidator(_check_base_url)] = Field(
        DEFAULT_URL, description="Where partners call us. It may have a path."
    )
    aliases: tuple[str, ...] = Field(
        (), description="Other names of this host, as `name` or `name:port`, that links may use."
    )
    token_lifetime: Duration = Field(
        timedelta(hours=1), gt=timedelta(), description="How long an access token works."
    )

    @property
    def port(self) -> int:
        parts = urlsplit(self.url)
        return parts.port or (443 if parts.scheme == "https" else 80)


class DatabaseSettings(Section):
    url: str = Field(
        "sqlite:///connector.db",
        description="`sqlite:///FILE`, from the home folder, or `postgresql://USER@HOST/NAME`.",
    )


class Destination(Section):
    path: PathText
    to: Literal["cdm", "pact2", "pact3"] = "cdm"
    partner: str = Field("all", alias="from")
    plain: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class SyncSettings(Section):
    sources: Annotated[tuple[PathText, ...], _ONE_OR_MANY] = Field(
        (), description="Files, folders or patterns that `sync` imports, from the home folder."
    )
    destinations: Annotated[tuple[Destination, ...], _ONE_OR_MANY] = Field(
        (),
        description="Where `sync` writes received footprints: paths for CDM, or tables with "
        "`path`, `to`, `from` and `plain`.",
    )
    any_company: bool = Field(False, description="Import as `import --any-company` does.")


class RequestSettings(Section):
    hold: Duration = Field(
        timedelta(), description="How long an unmatched request waits. `0` rejects it at once."
    )


class Limits(Section):
    body_bytes: int = Field(32 * 2**20, gt=0, description="The largest event that the host takes.")
    body_values: int = Field(
        1_000_000, gt=0, description="The JSON values in one event, counted by commas and brackets."
    )
    query_bytes: int = Field(16_384, gt=0, description="The longest query, filters included.")
    open_requests: int = Field(
        10_000, gt=0, description="A partner's requests that wait, or whose answer is unsent."
    )
    open_fetches: int = Field(
        20_000, gt=0, description="A partner's announcements whose footprints are not yet fetched."
    )
    answer_footprints: int = Field(1000, gt=0, description="The footprints in one answer.")
    failed_sign_ins: int = Field(
        30, gt=0, description="Failed sign-ins a minute, for one client id from one address."
    )
    reply_bytes: int = Field(
        64 * 2**20, gt=0, description="A partner's largest reply, after decompression."
    )
    pages: int = Field(100_000, gt=0, description="The pages of one pull in one version.")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="PACT_CONNECTOR_", env_nested_delimiter="__", extra="forbid"
    )

    company: CompanySettings
    host: HostSettings = HostSettings()
    database: DatabaseSettings = DatabaseSettings()
    mapping: MappingSettings = MappingSettings()
    sync: SyncSettings = SyncSettings()
    requests: RequestSettings = RequestSettings()
    limits: Limits = Limits()
    dataverse: DataverseSettings | None = None
    emissions: EmissionsSettings = EmissionsSettings()

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: type[BaseSettings], *_: Any, **sources: PydanticBaseSettingsSource
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return sources["env_settings"], sources["init_settings"]

    @model_validator(mode="after")
    def _tell_the_mapping_who_we_are(self) -> "Settings":
        ours = {"company_name": self.company.name, "company_ids": self.company.ids}
        self.mapping = self.mapping.model_copy(update=ours)
        return self


def parse_settings(text: str, source: str) -> Settings:
    try:
        values = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{source}: {error}.{_hint(str(error), text)}") from None
    for name in values:
        if name.startswith("_"):  # pydantic-settings would take it as an option of its own.
            raise SettingsError(f"{source}, {name}: there is no such setting.")
    try:
        settings = Settings(**values)
    except ValidationError as error:
        lines = [f"{source}, {_explained(detail)}" for detail in error.errors()]
        raise SettingsError("\n".join(lines)) from None
    except pydantic_settings.SettingsError as error:
        raise SettingsError(f"A PACT_CONNECTOR_ variable cannot be read: {error}.") from None
    if faults := default_faults(settings.mapping):
        raise SettingsError("\n".join(f"{source}, {fault}" for fault in faults))
    return settings


def load_settings(home: Path) -> Settings:
    path = home / FILE_NAME
    if not path.is_file():
        raise SettingsError(
            f"{path} does not exist. Run `pact-connector init --name NAME --id URN`, "
            "or name the folder with --home."
        )
    try:
        text, doubts = decode_text(path.read_bytes(), str(path))
    except InputError as error:
        raise SettingsError(str(error)) from None
    if doubts:
        log.warning("%s is not UTF-8, so it was read as Windows-1252. Save it as UTF-8.", path)
    return parse_settings(text.replace("\r\n", "\n").replace("\r", "\n"), str(path))


def mapping_settings(home: Path) -> MappingSettings:
    """The home's, if there is a home."""
    return load_settings(home).mapping if (home / FILE_NAME).exists() else MappingSettings()


@contextmanager
def without_overrides() -> Iterator[None]:
    """A variable that names the user's real database must not pull a throwaway home into it."""
    names = [name for name in os.environ if name.upper().startswith("PACT_CONNECTOR_")]
    saved = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(saved)


def _hint(fault: str, text: str) -> str:
    """The cause of a syntax error, where the line looks right in an editor."""
    if "escape" in fault.lower() or "hex value" in fault:
        return f" {_WINDOWS_PATH}."
    place = re.search(r"at line (\d+)", fault)
    if place and (found := _LOOK_ALIKES.search(text.split("\n")[int(place[1]) - 1])):
        name = unicodedata.name(found[0]).lower()
        return f" The line has a {name}. Type its spaces and quotes again in a text editor."
    return ""


def _explained(detail: ErrorDetails) -> str:
    section, *rest = map(str, detail["loc"] or ("",))
    place = f"[{section}] {'.'.join(rest)}".strip()
    if detail["type"] == "missing":
        return f"{place}: it is required."
    if detail["type"] != "extra_forbidden":
        return f"{place}: {detail['msg'].removeprefix('Value error, ')}."
    model = Settings.model_fields[section].annotation if rest else Settings
    model = next(iter(get_args(model)), model)  # An optional section.
    known = list(getattr(model, "model_fields", ()))
    near = difflib.get_close_matches((rest or [section])[-1], known, n=1)
    return f"{place}: there is no such setting." + (f" Did you mean {near[0]}?" if near else "")
