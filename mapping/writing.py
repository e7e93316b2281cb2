"""Footprints to files of any kind."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from math import inf
from pathlib import Path

from mapping.files.outputs import output_for
from mapping.files.tables.names import under_headers
from mapping.files.types import TABLE_ENDINGS
from mapping.findings import Finding, Severity, keep_first
from mapping.formats import FormatName, format_named, loaded
from mapping.output import Outgoing, Output, Writer
from mapping.settings import MappingSettings

Report = Callable[[list[Finding]], None]

MAX_LISTED = 50_000


@dataclass(slots=True)
class Written:
    count: int = 0
    refused: int = 0
    """Footprints that the format cannot express. Each has an error among the findings."""
    findings: list[Finding] = field(default_factory=list)
    """Every error. Past `MAX_LISTED` findings with one code, the others are summed up in one."""


def check_destination(to: FormatName, path: Path | None) -> Output:
    """Raises `InputError` if the path's ending is none that `to` is written in."""
    written = format_named(to)
    what = f"{written.title} {'footprints' if written.endings else 'tables'}"
    return output_for(path, written.endings or TABLE_ENDINGS, what)


def write_footprints(
    items: Iterable[Outgoing],
    to: FormatName,
    path: Path | None,
    settings: MappingSettings,
    plain: bool = False,
    report: Report | None = None,
) -> Written:
    """Streams them to `path`, or to standard output for None. Raises `InputError`.

    If every footprint is refused, a file at `path` is left as it was. `report`, if given, takes
    each footprint's findings as they arise, in place of `Written.findings`.
    """
    tally = Tally(report)
    write_all(items, to, path, settings, plain, tally)
    return tally.written()


def write_all(
    items: Iterable[Outgoing],
    to: FormatName,
    path: Path | None,
    settings: MappingSettings,
    plain: bool,
    tally: "Tally",
) -> None:
    written = format_named(to)
    writer: Writer = loaded(written.writer)(written, check_destination(to, path), settings, plain)

    def translated() -> Iterator[bytes]:
        for item, (piece, findings) in writer.translate_all(items):
            tally.add(under_headers(findings, item.headers), piece is not None)
            if piece is not None:
                yield piece

    pieces = translated()
    first = list(islice(pieces, 1))
    if first or not tally.refused or path is None:
        writer.save(chain(first, pieces))


class Tally:
    def __init__(self, report: Report | None) -> None:
        self.count = self.refused = 0
        self.report = report or self._list
        self.of_reading: deque[list[Finding]] = deque()
        """Of each footprint that was read ahead, so that findings keep the order of the rows."""
        self._listed: list[Finding] = []
        self._counts: Counter[tuple[Severity, str]] = Counter()

    def add(self, findings: list[Finding], written: bool) -> None:
        if self.of_reading:
            self.report(self.of_reading.popleft())
        self.count += written
        self.refused += not written
        if findings:
            self.report(findings)

    def written(self) -> Written:
        sums = [
            Finding(
                severity, code, "", "", f"{count - MAX_LISTED:,} more of this kind are not listed."
            )
            for (severity, code), count in self._counts.items()
            if severity is not Severity.ERROR and count > MAX_LISTED
        ]
        return Written(self.count, self.refused, self._listed + sums)

    def _list(self, findings: list[Finding]) -> None:
        for finding in findings:
            most = inf if finding.severity is Severity.ERROR else MAX_LISTED
            keep_first(finding, self._listed, self._counts, most)
