"""What an import or a pull did."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, get_args

from mapping.changes import HeadlineChange
from mapping.findings import Finding, Severity, keep_first
from mapping.repeats import Repeats

Outcome = Literal["new", "changed", "deprecated", "unchanged", "refused", "skipped"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
_KEPT_OF_EACH_CODE = 100


@dataclass
class Report:
    name: str
    """The partner, or what was imported."""
    every_finding: bool = False
    """Otherwise only the first hundred with each code are kept, so that memory stays bounded."""
    counts: Counter[Outcome] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)
    finding_counts: Counter[tuple[Severity, str]] = field(default_factory=Counter)
    headline_changes: list[HeadlineChange] = field(default_factory=list)
    error: str | None = None
    """Why it stopped short."""
    repeats: Repeats = field(default_factory=Repeats)
    """Every finding summed up, kept or not."""
    gains: Counter[str] | None = None
    """By partner, how many of an import's new footprints it may see. None for what is no import."""
    recalled: bool = field(default=False, compare=False)
    """Whether the work was left out, since an earlier run had done just the same."""

    def add(self, *findings: Finding) -> None:
        self.extend(findings)

    def extend(self, findings: Iterable[Finding]) -> None:
        most = inf if self.every_finding else _KEPT_OF_EACH_CODE
        for finding in findings:
            self.repeats.add(finding)
            keep_first(finding, self.findings, self.finding_counts, most)

    @property
    def ok(self) -> bool:
        return not self.error and all(kind[0] is not Severity.ERROR for kind in self.finding_counts)

    def as_json(self) -> dict[str, Any]:
        gains = sorted((self.gains or {}).items())
        visible = [{"partner": name, "footprints": count} for name, count in gains]
        reported: dict[str, Any] = {
            "name": self.name,
            **{str(outcome): self.counts[outcome] for outcome in OUTCOMES},
            "headline_changes": self.headline_changes,
            "error": self.error,
            "findings": self.findings,
        }
        return reported | ({} if self.gains is None else {"visible_to": visible})
