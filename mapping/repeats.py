"""Sums up findings that say the same of many rows, so that they do not bury the rare one."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from mapping.findings import Finding, Severity

_EXAMPLES = {Severity.ERROR: 10, Severity.WARNING: 3, Severity.NOTE: 1}
_PLACES = 5
_GROUPS_OF_EACH_CODE = 25
"""A partner chooses the names of unknown properties, and so could open any number of groups."""
_VALUE = re.compile(r'"[^"]*"|urn:\S*|(?<![\w.])(?!v[23]\b)[\w.]*[0-9][\w.:-]*')

Kind = tuple[Severity, str, str, str]


@dataclass(slots=True)
class Alike:
    """Findings with one code about one column, whose messages differ at most in their values."""

    examples: list[Finding] = field(default_factory=list)
    """The first few, each with another message."""
    more: int = 0
    places: list[str] = field(default_factory=list)
    """Those of the first few others."""

    @property
    def count(self) -> int:
        return len(self.examples) + self.more

    @property
    def elsewhere(self) -> str:
        """Such as `row 3, row 4, ...`. The file is named where it is not the last example's."""
        source = self.examples[-1].source
        file = re.sub(r"(?:[a-z]+ [0-9A-Z]+|\S+)$", "", source)
        places = [place.removeprefix(file) for place in dict.fromkeys(self.places) if place]
        return ", ".join(places + ["..."] * (bool(places) and self.more > len(self.places)))


@dataclass
class Repeats:
    """Takes any number of findings in bounded memory."""

    groups: dict[Kind, Alike] = field(default_factory=dict)
    _opened: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "Repeats":
        repeats = cls()
        for finding in findings:
            repeats.add(finding)
        return repeats

    def add(self, finding: Finding) -> None:
        alike = self._group(finding)
        examples = alike.examples
        if len(examples) < _EXAMPLES[finding.severity] and not any(
            (finding.message, finding.field) == (each.message, each.field) for each in examples
        ):
            examples.append(finding)
            return
        alike.more += 1
        if len(alike.places) < _PLACES:
            alike.places.append(finding.source)

    def at(self, severity: Severity) -> list[Alike]:
        """The most frequent first."""
        groups = (alike for kind, alike in self.groups.items() if kind[0] == severity)
        return sorted(groups, key=lambda alike: -alike.count)

    def _group(self, finding: Finding) -> Alike:
        kind = rest = (finding.severity, finding.code, "", "")
        if finding.severity is not Severity.NOTE:
            kind = (finding.severity, finding.code, finding.field, _wording(finding.message[:500]))
        if kind not in self.groups:
            self._opened[finding.code] += 1
            if self._opened[finding.code] > _GROUPS_OF_EACH_CODE:
                kind = rest
            return self.groups.setdefault(kind, Alike())
        return self.groups[kind]


@lru_cache(maxsize=1024)
def _wording(message: str) -> str:
    return _VALUE.sub("", message)
