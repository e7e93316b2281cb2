"""What a run of the checks found, and its JSON."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any, Literal

from mapping.footprint import Version

Level = Literal["MUST", "SHOULD"]
Status = Literal["pass", "fail", "skip"]


@dataclass(frozen=True, slots=True)
class Exchange:
    """As HTTP text, shortened, and with secrets removed."""

    request: str
    reply: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    id: str
    status: Status
    message: str
    level: Level
    pact: Version
    title: str
    clause: str
    seconds: float
    exchanges: tuple[Exchange, ...] = ()

    def details(self) -> list[str]:
        lines = [f"{self.level}: {self.title}", f"Clause: {self.clause}", self.message]
        for exchange in self.exchanges:
            lines += [f"> {line}" for line in exchange.request.split("\n")]
            if exchange.reply is not None:
                lines += [f"< {line}" for line in exchange.reply.split("\n")]
        return lines


@dataclass(frozen=True, slots=True)
class Report:
    url: str
    results: list[Result]

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.status == "fail"]

    @property
    def ok(self) -> bool:
        """No MUST has failed."""
        return all(result.level != "MUST" for result in self.failures)

    def summary(self) -> dict[str, int]:
        statuses = Counter(result.status for result in self.results)
        levels = Counter(result.level for result in self.failures)
        return {
            "passed": statuses["pass"],
            "failed_must": levels["MUST"],
            "failed_should": levels["SHOULD"],
            "skipped": statuses["skip"],
        }

    def as_json(self) -> dict[str, Any]:
        checks = [asdict(result) for result in self.results]
        return {"url": self.url, "ok": self.ok, "summary": self.summary(), "checks": checks}
