"""What a check is made of."""

from collections.abc import Callable
from dataclasses import dataclass, field

from connector.conformance.results import Level
from connector.conformance.subject import Subject
from mapping.footprint import Version

Run = Callable[[Subject], str | None]
"""Raises `Failure` or `Skip`, or passes, perhaps with a word on what it saw."""
CONVENTION = "PACT's conformance test cases"
"""The ground of what PACT's own tool demands and the specification does not."""


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    clauses: dict[Version, str]
    """It applies to these versions."""
    should: tuple[Version, ...]
    needs_events: bool
    run: Run

    def id(self, version: Version) -> str:
        return f"v{version}.{self.name}"

    def level(self, version: Version) -> Level:
        return "SHOULD" if version in self.should else "MUST"


@dataclass
class Group:
    """Checks on one subject. Their clauses are headings of the specification."""

    prefix: str
    heading: str
    v2: str | None = None
    v3: str | None = None
    needs_events: bool = False
    members: list[Check] = field(default_factory=list)

    def add(
        self,
        name: str,
        title: str,
        *,
        should: tuple[Version, ...] = (),
        only: Version | None = None,
        v2: str | None = None,
        v3: str | None = None,
    ) -> Callable[[Run], Run]:
        """A MUST in the group's versions and on its clauses, unless the options say otherwise."""
        given: dict[Version, str | None] = {3: v3 or self.v3, 2: v2 or self.v2}
        clauses = {key: text for key, text in given.items() if text and only in (None, key)}

        def register(run: Run) -> Run:
            name_in_full = f"{self.prefix}.{name}"
            self.members.append(Check(name_in_full, title, clauses, should, self.needs_events, run))
            return run

        return register
