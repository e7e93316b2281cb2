"""All the findings of a run, kept on disk: a large input has several for each footprint."""

from collections.abc import Iterable, Iterator

from mapping.files.io.spool import Spool
from mapping.findings import Finding, Severity


class FindingLog:
    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self.totals = dict.fromkeys(Severity, 0)
        self._batches = Spool[list[tuple[Severity, str, str, str, str]]]()
        self.extend(findings)

    def extend(self, findings: Iterable[Finding]) -> None:
        if batch := [(f.severity, f.code, f.source, f.field, f.message) for f in findings]:
            self._batches.append(batch)
            for severity, *_ in batch:
                self.totals[severity] += 1

    def __iter__(self) -> Iterator[Finding]:
        return (Finding(*parts) for batch in self._batches for parts in batch)
