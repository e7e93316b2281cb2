"""What happened to a value on its way through, said to the person who must act on it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Severity(StrEnum):
    ERROR = "error"
    """The record cannot be used."""
    WARNING = "warning"
    """A value was changed, derived or lost, or breaks a methodology rule."""
    NOTE = "note"
    """Worth knowing."""


@dataclass(frozen=True, slots=True)
class Finding:
    severity: Severity
    code: str
    source: str
    """The file and its row or index, such as `footprints.xlsx row 14`."""
    field: str
    """The column or property as the input spells it; empty for the record as a whole."""
    message: str

    def __reduce__(self) -> tuple[Any, ...]:
        """A frozen dataclass's own way takes several times as long."""
        return Finding, (self.severity, self.code, self.source, self.field, self.message)

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.source, self.field and f'"{self.field}"')))
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True, slots=True)
class Code:
    """A kind of finding. Each package lists its own in `codes.py`, and the manual prints them."""

    name: str
    severity: Severity
    meaning: str

    def at(self, source: str, field: str, message: str) -> Finding:
        return Finding(self.severity, self.name, source, field, message)


class Findings(list[Finding]):
    """The findings about one record."""

    def __init__(self, source: str = "") -> None:
        super().__init__()
        self.source = source

    def add(self, code: Code, field: str, message: str) -> None:
        self.append(code.at(self.source, field, message))


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is Severity.ERROR]


def keep_first(
    finding: Finding, kept: list[Finding], counts: Counter[tuple[Severity, str]], most: float
) -> None:
    """Counts it, and keeps it unless `most` of its code came before, so that memory is bounded."""
    kind = (finding.severity, finding.code)
    counts[kind] += 1
    if counts[kind] <= most:
        kept.append(finding)


def without_advice(message: str, unwanted: str) -> str:
    """Without the sentences that match the pattern, and without "or set it under [mapping]"."""
    sentences = re.split(r"(?<=\.) (?=[A-Z`])", message)
    shortened = (re.sub(r",? or [^.]*\[mapping.*", ".", it) for it in sentences)
    return " ".join(it for it in shortened if not re.search(unwanted, it)) or message
