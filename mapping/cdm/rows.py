"""Rows of CDM tables: what file readers and Dataverse give, and what the mapping takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from mapping.findings import Finding

Cell = str | int | Decimal | bool | date | datetime
"""By the column's type. An option is its integer. A lookup is text: the target's id or its name."""

Values = dict[str, Cell]
"""By CDM attribute name, with empty cells left out.

An extra column is `pact_` plus the property in lower case, whatever prefix the source uses.
"""


@dataclass(slots=True)
class Row:
    values: Values
    source: str = ""
    """The file and its row, such as `footprints.xlsx row 14`."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """Each column that the row's table has, filled or not, and how the file spells it."""
    findings: Sequence[Finding] = ()
    """From reading the cells. A cell that could not be read is an error here, and has no value."""
    original: Mapping[str, object] | None = None
    """The cells as they came, by header, unknown columns included."""


Tables = Mapping[str, Sequence[Row]]
"""By the key of `schema.TABLES`. Rows from files wait on disk, and each access gives a copy."""
