"""A footprint on its way into one PACT version."""

from decimal import Decimal
from typing import Any

from mapping import codes
from mapping.findings import Code, Findings
from mapping.footprint import SPELLINGS, Footprint, Version
from mapping.methodology import ileap
from mapping.values.scalars import shown
from mapping.vocabulary import ORIGINS


class Translation:
    def __init__(self, footprint: Footprint, version: Version, source: str, prefix: str) -> None:
        self.footprint = footprint
        self.version = version
        self.native = footprint.origin == ORIGINS[version]
        """It was read from this major version, so nothing needs converting."""
        self.basis: Decimal = footprint.amount if version == 3 else ileap.v2_basis(footprint)
        """How many declared units each figure is written for."""
        self.findings = Findings(source)
        self.changes: dict[str, Any] = {}
        """What to write in place of the footprint's own value, by field. None is nothing."""
        self.refused: set[str] = set()
        self._spellings, self._prefix = SPELLINGS[footprint.origin], prefix

    def extra_column(self, name: str) -> str:
        """Where a CDM row may state this property."""
        return self._prefix + name.lower()

    def report(self, code: Code, field: str, message: str) -> None:
        self.findings.add(code, self._spellings[field], message)

    def leave_out(self, field: str, reason: str) -> None:
        self.changes[field] = None
        value = shown(getattr(self.footprint, field))
        self.report(codes.LEFT_OUT, field, f"{value} is left out: {reason}.")

    def refuse(self, field: str, reason: str) -> None:
        self.changes[field] = None
        self.refused.add(field)
        self.report(codes.CANNOT_WRITE, field, f"PACT v{self.version} cannot be written: {reason}")
