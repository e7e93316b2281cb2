"""`[emissions]` in `connector.toml`: the ids and targets of the ESG model's rows."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Id = Annotated[int, Field(ge=0, lt=2**31)]
PartyId = Annotated[int, Field(ge=0, lt=2**63)]
Purpose = Literal[
    "scope1", "scope2", "category1", "category2", "category3", "category4", "category5",
    "category6", "category7", "category8", "category9", "category10", "category11", "category12",
    "category13", "category14", "category15",
]  # fmt: skip


class Target(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    scope: Literal[1, 2, 3]
    kgco2e: Decimal = Field(max_digits=18, decimal_places=8)
    party_id: PartyId | None = None
    purpose_id: Id | None = None
    start: date | None = None
    end: date | None = None


class EmissionsSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    party_id: PartyId = Field(1, description="Our id in the ESG model's Party table.")
    parties: dict[str, PartyId] = Field(
        {}, description="Other party ids, by the name or id of a row's organizational unit."
    )
    purpose_id: Id = Field(1, description="The id of the purpose type.")
    purposes: dict[Purpose, Id] = Field(
        {}, description="Other purpose ids, for `scope1` or a Scope 3 category such as `category1`."
    )
    scope_ids: tuple[Id, Id, Id] = Field((1, 2, 3), description="The ids of Scopes 1, 2 and 3.")
    unit_id: Id | None = Field(
        None,
        description="The id of the unit that totals are written in. By default, that of the "
        "input's UnitOfMeasure row for kgCO2e.",
    )
    unit: Literal["kgCO2e", "tCO2e"] | None = Field(
        None, description="What `unit_id` stands for, if the input has no row to say so."
    )
    algorithm_id: Id | None = Field(None, description="The rows' `CalculationAlgorithmId`.")
    prefer: Literal["valid", "same-period"] = Field(
        "valid",
        description="Which footprint a purchase takes, if one is valid on its day and "
        "another's reference period holds it.",
    )
    library: str | None = Field(
        None, description="The name or id of the factor library to use, where several fit a fuel."
    )
    ipcc_report: Literal["AR4", "AR5", "AR6"] | None = Field(
        None, description="Whose global warming potentials to use, where the input has several."
    )
    targets: tuple[Target, ...] = Field(
        (),
        description="Tables with `scope` and `kgco2e`. `party_id`, `purpose_id`, `start` and `end` "
        "tie one to a row.",
    )

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len(set(self.scope_ids)) < 3:
            raise ValueError("each of scope_ids must differ from the others")
        keys = [(*self.row_of(target), target.start, target.end) for target in self.targets]
        if len(set(keys)) < len(keys):
            raise ValueError("two targets are for the same scope, party, purpose and period")
        return self

    def row_of(self, target: Target) -> tuple[int, int, int]:
        """The party, the scope's number and the purpose."""
        return (
            self.party_id if target.party_id is None else target.party_id,
            target.scope,
            self.purpose_id if target.purpose_id is None else target.purpose_id,
        )
