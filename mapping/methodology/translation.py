"""A footprint on its way into a format of documents."""

from typing import Any

from mapping import codes
from mapping.findings import Code, Finding, Findings
from mapping.footprint import DIALECTS, FIELDS, SPELLINGS, Footprint
from mapping.formats import Format
from mapping.methodology import ileap
from mapping.methodology.checks import Scope, check_written
from mapping.values.scalars import shown_json

_HOMELESS = {origin: [it.name for it in FIELDS if not it.name_in(origin)] for origin in DIALECTS}


class Translation:
    def __init__(self, footprint: Footprint, target: Format, source: str, prefix: str) -> None:
        self.footprint, self.target = footprint, target
        self.version = DIALECTS[target.origin].follows
        self.title = DIALECTS[target.origin].title
        self.native = footprint.origin == target.origin
        """It was read from this format and version, so nothing needs converting."""
        self.basis = footprint.amount if target.basis == "amount" else ileap.v2_basis(footprint)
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
        value = shown_json(getattr(self.footprint, field))
        self.report(codes.LEFT_OUT, field, f"{value} is left out: {reason}.")

    def refuse(self, field: str, reason: str) -> None:
        self.changes[field] = None
        self.refused.add(field)
        self.report(codes.CANNOT_WRITE, field, f"{self.target.title} cannot be written: {reason}")

    def value(self, field: str) -> Any:
        return self.changes[field] if field in self.changes else getattr(self.footprint, field)

    def leave_out_homeless(self) -> None:
        for field in _HOMELESS[self.target.origin]:
            if field not in self.changes and self.value(field) not in (None, ""):
                self.leave_out(field, f"{self.title} has no such property")

    def check(self, scope: Scope) -> list[Finding]:
        """The methodology's findings on what is written, but for those that it has already."""
        origin = self.target.origin
        changes: dict[str, Any] = self.changes | dict.fromkeys(_HOMELESS[origin])
        written = self.footprint.changed(origin=origin, basis=self.basis, **changes)
        told = {(it.code, it.field) for it in self.findings}
        found = check_written(written, self.footprint, self.findings.source, scope)
        return [it for it in found if (it.code, it.field) not in told]
