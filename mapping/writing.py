"""Footprints to files of any kind."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Literal

from mapping import jsontext
from mapping.cdm import CdmWriter
from mapping.cdm.rows import Values
from mapping.files import codes
from mapping.files.excel.writer import MAX_TEXT
from mapping.files.io.atomic import replacing
from mapping.files.outputs import (
    DOCUMENT_FORMATS,
    TABLE_FORMATS,
    output_format,
    write_documents,
    write_pending,
)
from mapping.files.tables.links import RULE_MAPPING
from mapping.files.tables.names import FOOTPRINTS, under_headers
from mapping.files.tables.pending_tables import PendingTables
from mapping.findings import Finding, Severity
from mapping.footprint import Footprint, Version
from mapping.methodology.checks import check_written
from mapping.pact import write_pact
from mapping.pact.ids import IdCheck
from mapping.pact.writer import check_as_pact
from mapping.record import RowIdentity
from mapping.settings import MappingSettings

Format = Literal["pact2", "pact3", "cdm"]
Report = Callable[[list[Finding]], None]

MAX_LISTED = 50_000


@dataclass(frozen=True, slots=True)
class Outgoing:
    footprint: Footprint
    source: str = ""
    partner: str | None = None
    """Whom it was received from. In CDM it then gets a key of ours, and is marked."""
    document: bytes | None = None
    """Its JSON in the PACT version being written, to be used in place of a translation."""
    identity: RowIdentity | None = None
    """From its `Record`, so that a CDM row keeps its key, its name and any received mark."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """From its `Record`, so that findings name columns as its file does."""


@dataclass(slots=True)
class Written:
    count: int = 0
    refused: int = 0
    """Footprints that the format cannot express. Each has an error among the findings."""
    findings: list[Finding] = field(default_factory=list)
    """Every error. Past `MAX_LISTED` findings, the others are summed up in one for each code."""


def check_destination(to: Format, path: Path | None) -> str:
    """The path's format. Raises `InputError` if its ending is none that `to` is written in."""
    return output_format(path, TABLE_FORMATS if to == "cdm" else DOCUMENT_FORMATS)


def write_footprints(
    items: Iterable[Outgoing],
    to: Format,
    path: Path | None,
    settings: MappingSettings,
    plain: bool = False,
    report: Report | None = None,
) -> Written:
    """Streams them to `path`, or to standard output for None. Raises `InputError`.

    If every footprint is refused, a file at `path` is left as it was. `report`, if given, takes
    each footprint's findings as they arise, in place of `Written.findings`.
    """
    ending = check_destination(to, path)
    tally = _Tally(report)
    if to == "cdm":
        pending = _gather(items, CdmWriter(settings, plain=plain), ending == ".xlsx", tally)
        if tally.count or not tally.refused or path is None:
            write_pending(pending, path, settings.prefix)
    else:
        documents = _documents(items, 2 if to == "pact2" else 3, settings, tally)
        first = next(documents, None)
        if first or not tally.refused or path is None:
            with replacing(path) as stream:
                write_documents(stream, chain([first] if first else [], documents), ending)
    return tally.written()


class _Tally:
    def __init__(self, report: Report | None) -> None:
        self.count = self.refused = 0
        self._report = report or self._list
        self._listed: list[Finding] = []
        self._unlisted: Counter[tuple[Severity, str]] = Counter()

    def add(self, findings: list[Finding], written: bool) -> None:
        self.count += written
        self.refused += not written
        if findings:
            self._report(findings)

    def written(self) -> Written:
        sums = [
            Finding(severity, code, "", "", f"{count:,} more of this kind are not listed.")
            for (severity, code), count in self._unlisted.items()
        ]
        return Written(self.count, self.refused, self._listed + sums)

    def _list(self, findings: list[Finding]) -> None:
        for finding in findings:
            if len(self._listed) < MAX_LISTED or finding.severity is Severity.ERROR:
                self._listed.append(finding)
            else:
                self._unlisted[finding.severity, finding.code] += 1


def _documents(
    items: Iterable[Outgoing], version: Version, settings: MappingSettings, tally: _Tally
) -> Iterator[bytes]:
    check_id = IdCheck()
    for item in items:
        footprint, source, document = item.footprint, item.source, item.document
        if document is None:
            value, findings = write_pact(footprint, version, settings, source, methodology="all")
            document = None if value is None else jsontext.dumps(value)
        else:
            findings = check_as_pact(footprint, version, settings, source)
        if document is not None and version == 2:
            findings += check_id(footprint, source)
        tally.add(under_headers(findings, item.headers), document is not None)
        if document is not None:
            yield document


def _gather(
    items: Iterable[Outgoing], writer: CdmWriter, for_workbook: bool, tally: _Tally
) -> PendingTables:
    pending = PendingTables()
    pending.add({FOOTPRINTS.name: []})
    for item in items:
        result = writer.write(item.footprint, item.source, item.partner, item.identity)
        rows, findings = result.rows, list(result.findings)
        if for_workbook and (too_long := list(_too_long(rows, item.source))):
            findings += too_long
            # The writer gives a shared row only once, and a later footprint may need it.
            rows = {n: r for n, r in rows.items() if n not in (FOOTPRINTS.name, RULE_MAPPING)}
        if rows.get(FOOTPRINTS.name):
            written = replace(item.footprint, origin="cdm")
            findings += check_written(written, item.footprint, item.source, "all")
        pending.add(rows)
        tally.add(under_headers(findings, item.headers), bool(rows.get(FOOTPRINTS.name)))
    return pending


def _too_long(rows: dict[str, list[Values]], source: str) -> Iterator[Finding]:
    for row in rows.get(FOOTPRINTS.name, ()):
        for name, cell in row.items():
            if isinstance(cell, str) and len(cell) >= MAX_TEXT:
                message = (
                    f"It has {len(cell):,} characters, and a workbook's cell holds {MAX_TEXT:,}. "
                    "Write CSV or JSON, or pass --plain."
                )
                yield codes.TOO_LONG_FOR_CELL.at(source, name, message)
