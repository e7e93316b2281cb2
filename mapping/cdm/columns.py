"""How a CDM table and its columns are described."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from functools import cached_property


class Type(Enum):
    KEY = "key"
    TEXT = "text"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "yes or no"
    DATE = "date"
    TIME = "date and time"
    OPTION = "option"
    LOOKUP = "lookup"


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    display: str
    type: Type
    logical: str | None = None
    """Where it is not `msdyn_` plus the name. Empty if Dataverse has no such column."""
    key: bool = False
    required: bool = False
    deprecated: bool = False
    length: int | None = None
    low: int | Decimal | None = None
    high: int | None = None
    places: int = 10
    targets: tuple[str, ...] = ()
    options: Mapping[int, str] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    """Other headers that mean it."""

    @property
    def logical_name(self) -> str:
        return f"msdyn_{self.name.lower()}" if self.logical is None else self.logical


@dataclass(frozen=True)
class Table:
    name: str
    """The CDM entity's name, after `ESG.` for a table of the ESG model."""
    display: str
    logical_name: str | None
    entity_set: str | None
    """For recognising saved Web API replies. A live environment's metadata has the last word."""
    columns: tuple[Column, ...]

    @property
    def entity(self) -> str:
        return self.name.removeprefix("ESG.")

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def key(self) -> Column:
        return next(column for column in self.columns if column.key)
