"""The sections of `connector.toml`, and what each setting may be."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, PydanticBaseSettingsSource, SettingsConfigDict

from connector.settings.dataverse import DataverseSettings
from connector.settings.durations import Duration
from mapping.emissions import EmissionsSettings
from mapping.formats import FormatName
from mapping.identifiers import company_urn
from mapping.settings import MappingSettings

DEFAULT_URL = "https://localhost:8443"
WINDOWS_PATH = "Write a Windows path in single quotes, or with forward slashes"


def _check_base_url(text: str) -> str:
    parts = urlsplit(text.strip())
    if parts.scheme not in ("https", "http") or not parts.hostname or parts.port == 0:
        raise ValueError(f"{text!r} is not an address such as https://pact.example.com")
    if parts.query or parts.fragment or parts.username or not re.fullmatch("[!-~]+", text.strip()):
        raise ValueError("the address must be ASCII, with no space, user, query or fragment")
    return parts.geturl().rstrip("/")


def _check_path(text: str) -> str:
    if re.search(r"[\x00-\x1f]", text):  # In double quotes, TOML reads \n and \t as escapes.
        raise ValueError(f"{text!r} holds a control character. {WINDOWS_PATH}")
    return text


PathText = Annotated[str, Field(min_length=1), AfterValidator(_check_path)]
_ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class CompanySettings(Section):
    name: str = Field(min_length=1, description="Our name, as footprints give it.")
    ids: Annotated[tuple[Annotated[str, AfterValidator(company_urn)], ...], _ONE_OR_MANY] = Field(
        min_length=1, description="Our VAT number, LEI, domain name or URNs."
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
    to: FormatName = "cdm"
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
    drop_folder: PathText | None = Field(
        None, description="A folder with a subfolder for each partner, whose files `sync` receives."
    )
    partner_time: Duration = Field(
        timedelta(minutes=10), gt=timedelta(), description="One partner's share of a run."
    )
    retention: Duration | None = Field(
        None,
        ge=timedelta(days=7),
        description="Each run prunes what `prune` would, past this age, such as `400d`.",
    )


def _listed(value: Any) -> Any:
    """A variable holds a JSON list, or addresses with spaces between them."""
    if not isinstance(value, str):
        return value
    return json.loads(value) if value.lstrip().startswith("[") else value.split()


class NotifySettings(Section):
    urls: Annotated[tuple[SecretStr, ...], NoDecode, BeforeValidator(_listed)] = Field(
        (), description="Apprise URLs, to which each run sends what is new. They are secrets."
    )


class ReviewSettings(Section):
    change_percent: Decimal = Field(
        Decimal(10), ge=0, description="A received figure that moves by more than this is flagged."
    )
    hold: bool = Field(
        False, description="Keep flagged footprints out of destinations and totals until accepted."
    )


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
    reads: int = Field(
        500,
        gt=0,
        description="One partner's reads a second in each worker, while others are reading too. "
        "Each hundred footprints in a reply count as one more.",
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
    review: ReviewSettings = ReviewSettings()
    notify: NotifySettings = NotifySettings()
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
