"""One record of an input, with what was made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mapping.findings import Finding
from mapping.footprint import Footprint

READER_REVISION = 1
"""Raise it whenever the same PACT document is read differently than before, or is no longer
refused. A home then reads its kept documents again. The first release's is 0."""


@dataclass(frozen=True, slots=True)
class RowIdentity:
    """What a CDM row is known by, which is no part of its footprint."""

    key: str | None
    name: str | None
    origin: str | None
    """Its `origincorrelationid`, which holds the mark of a received footprint."""


@dataclass(slots=True, kw_only=True)
class Record:
    source: str
    """The file and its row or index."""
    footprint: Footprint | None
    """None if, and only if, one of the findings is an error."""
    findings: list[Finding] = field(default_factory=list)
    once_mended: Footprint | None = None
    """An unusable row with stand-ins for its faulty cells. It is only for finding more faults."""
    ids_without_codes: tuple[str, ...] | None = None
    """The product ids that the first release gave the row, if it has bare codes besides."""
    unanswered: bool = False
    """A row of a form that we filled in for a supplier, who gave no figure for it."""
    document: bytes = b""
    """As it came: a PACT document's own bytes, or the JSON of a CDM row and the rows it uses."""
    identity: RowIdentity | None = None
    """None for a PACT document."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """How a CDM row's file spells each column."""
    keyed: bool = True
    """False for a CDM row with no primary key, whose id was derived."""
    company: Literal["named", "unit", "absent", "blank"] = "named"
    """`unit`: an organizational unit. `absent`: the table has no company column. `blank`: it has
    one, and this row leaves it empty."""
    owner: tuple[str, tuple[str, ...]] | None = None
    """A CDM row's company name and ids, which are often known though the row is unusable."""
    inactive: bool = False
    """A CDM row is switched off, which is known though the row is unusable."""
    received: bool = False
    """The row carries the mark of a footprint that was received from a partner."""

    @property
    def name(self) -> str | None:
        return self.identity.name if self.identity else None
