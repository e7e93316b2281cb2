"""`[dataverse]` in `connector.toml`. It stands apart, so that settings load without httpx."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator

SECRET_VARIABLE = "PACT_CONNECTOR_DATAVERSE_SECRET"


class DataverseSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    url: str = Field(
        min_length=1, description="The environment, as `https://ORG.crm.dynamics.com`."
    )
    login_url: str = Field(
        min_length=1,
        description="The login host: `https://login.microsoftonline.com` in the public cloud.",
    )
    tenant: str = Field(description="The directory (tenant) id, or one of its domain names.")
    client_id: str = Field(min_length=1, description="The application (client) id.")
    certificate_file: str | None = Field(
        None,
        description="Signs in with this certificate and its key, as a PEM or PFX file. The secret "
        "is then the file's password, if it has one.",
    )
    read: bool = Field(True, description="Whether `sync` imports our footprints from Dataverse.")
    write: bool = Field(True, description="Whether `sync` writes received footprints into it.")
    amount_of_one: bool = Field(
        False, description="Write every footprint with a Quantity represented of 1."
    )
    time_zone: str = Field(
        "UTC", description="Where users enter dates, for date columns that hold a timestamp."
    )
    page_size: int = Field(2000, ge=1, le=5000, description="The rows read in one request.")
    batch_size: int = Field(50, ge=1, le=1000, description="The footprints written in one request.")
    ca_file: str | None = Field(None, description="More certificates to trust, as a PEM file.")

    @field_validator("tenant")
    @classmethod
    def _is_one_path_segment(cls, tenant: str) -> str:
        if not (tenant.isascii() and tenant.replace("-", "").replace(".", "").isalnum()):
            raise ValueError("it must be the directory's id, or a name like ORG.onmicrosoft.com")
        return tenant

    @field_validator("time_zone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            if name != "UTC":
                ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin") from None
        return name
