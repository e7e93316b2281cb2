"""The choices that a user can make about translation: `[mapping]` in `connector.toml`."""

import re
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, field_validator


class CatenaXSettings(BaseModel):
    """What Catena-X asks of a company and PACT does not. Each is a claim, so none has a default."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    bpn: str | None = Field(
        None, pattern="^BPNL[0-9A-Za-z]{12}$", description="Our business partner number."
    )
    waste_incineration: (
        Literal["cut-off", "reverse cut-off", "system expansion", "polluter pays principle"] | None
    ) = Field(None, description="How we allocate the emissions of burning waste.")
    mass_balancing: bool | None = Field(None, description="Whether we use mass balancing.")
    free_attribution: bool | None = Field(
        None, description="With mass balancing: whether we attribute freely."
    )
    certificate_scheme: str | None = Field(
        None, min_length=1, description="With mass balancing: its scheme, such as ISCC PLUS."
    )


class MappingSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    company_name: str | None = Field(None, description="Our name. Taken from `[company]`.")
    company_ids: tuple[str, ...] = Field((), description="Our URNs. Taken from `[company]`.")
    domain: str | None = Field(
        None, description="Turns a bare product code into `urn:pact:<domain>:supplier-id:<code>`."
    )
    dqr: Literal["rescale", "keep", "drop"] = Field(
        "rescale", description="How data quality ratings cross between the 1-3 and 1-5 scales."
    )
    carbon_content_unit: Literal["kgC", "kgCO2e"] | None = Field(
        None, description="What CDM's carbon content columns hold. `kgCO2e` converts by 12/44."
    )
    prefix: str = Field("pact_", description="What the names of extra columns start with.")
    encoding: str | None = Field(
        None, description="The encoding of text files that have no byte-order mark."
    )
    decimal_mark: Literal["point", "comma"] | None = Field(
        None, description="Settles `1,234` where the file itself does not."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(
        None, description="Settles `03/04/2024` where the file itself does not."
    )
    defaults: dict[str, Any] = Field(
        {}, description="Values for what a record leaves out, by CDM column or PACT property."
    )
    companies: dict[str, str | tuple[str, ...]] = Field({}, description="URNs by company name.")
    units: dict[str, str] = Field(
        {}, description='What other unit names mean: `ton = "tonne"`, `sack = "25 kg"`.'
    )
    columns: dict[str, str] = Field(
        {}, description='What other headers mean: `"CO2 je kg" = "pcfexcludingbiogenic"`.'
    )
    supplier_columns: dict[str, dict[str, str]] = Field(
        {}, description="The same for one supplier's files, in a table under its name."
    )
    catena_x: CatenaXSettings = CatenaXSettings()
    _sender: str | None = PrivateAttr(None)

    @property
    def sender(self) -> str | None:
        """The partner whose own file is being read."""
        return self._sender

    def is_ours(self, name: str, ids: Iterable[str] = ()) -> bool:
        """Whether a company is ours, by its name or by one of its ids."""
        ours = {urn.casefold() for urn in self.company_ids}
        words = (self.company_name or "").casefold().split()
        return (bool(words) and name.casefold().split() == words) or any(
            urn.casefold() in ours for urn in ids
        )

    def for_suppliers(self, sender: str | None = None) -> "MappingSettings":
        """For reading what a supplier states. How files are read stays; facts about us go."""
        ours: dict[str, Any] = {
            "defaults": {},
            "company_name": None,
            "company_ids": (),
            "domain": None,
        }
        columns = dict(self.columns)
        for name, own in self.supplier_columns.items():
            columns |= own if name.casefold() == (sender or "").casefold() else {}
        ours |= {"columns": columns, "supplier_columns": {}, "catena_x": CatenaXSettings()}
        theirs = self.model_copy(update=ours)
        theirs._sender = sender or self._sender
        return theirs

    @field_validator("domain")
    @classmethod
    def _fits_in_a_urn(cls, domain: str | None) -> str | None:
        if domain and not re.fullmatch(r"[A-Za-z0-9.-]+", domain):
            raise ValueError(f"{domain!r} is not a bare domain name, such as example.com")
        return domain

    @field_validator("prefix")
    @classmethod
    def _sets_columns_apart(cls, prefix: str) -> str:
        """Under no prefix, or Microsoft's, an extra column would pass for a real one."""
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*_", prefix) or prefix.lower() == "msdyn_":
            raise ValueError(f"{prefix!r} is not a prefix of your own that ends in _, such as cr1_")
        return prefix
