"""Footprints from files of any kind."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from mapping.cdm import read_cdm
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.inputs import Contents, read_contents
from mapping.findings import Finding, Severity
from mapping.pact import read_pact
from mapping.record import Record
from mapping.settings import MappingSettings

_FOOTPRINT_TABLES = ("ProductFootprint", "DeprecatedProductCarbonFootprint")


class Reading:
    """The records of some inputs: PACT documents, then CDM rows. Each is mapped when reached."""

    def __init__(self, contents: Contents, settings: MappingSettings) -> None:
        self._contents, self._settings = contents, settings
        self.findings: list[Finding] = contents.findings
        """About files as a whole; complete from the start. An error is something left unread."""

    def __iter__(self) -> Iterator[Record]:
        documents = self._contents.documents
        first: dict[str, int] = {}
        for place, (source, document) in enumerate(documents):
            record = read_pact(document, source, self._settings)
            if footprint := record.footprint:
                # In v2, each version of a footprint keeps its id.
                earlier = first.setdefault(f"{footprint.id} {footprint.version or 0}", place)
                if earlier != place:
                    message = f"{documents[earlier][0]} has this id too. Keep one, or change an id."
                    record.findings.append(codes.REPEATED_ID.at(source, "id", message))
            yield record
        if self._contents.tables:
            yield from read_cdm(self._contents.tables, self._settings)


def read_inputs(paths: Iterable[Path], settings: MappingSettings) -> Reading:
    """Reads files, folders and zips as one input. `-` is standard input.

    Raises `InputError` at once, and never while iterating, if an input cannot be read or none is
    about footprints.
    """
    paths = list(paths)
    contents = read_contents(paths, settings)
    tables = [contents.tables[name] for name in _FOOTPRINT_TABLES if name in contents.tables]
    if not len(contents.documents) and not any(tables):
        named = ", ".join(map(str, paths))
        if not tables and not contents.has_empty_list:
            raise InputError(_no_footprints(named, contents))
        contents.findings.append(codes.NO_FOOTPRINTS.at(named, "", "It lists no footprints."))
    return Reading(contents, settings)


def _no_footprints(named: str, contents: Contents) -> str:
    reasons = [
        str(finding)
        for finding in contents.findings
        if finding.severity is Severity.ERROR or finding.code == codes.UNKNOWN_TABLE.name
    ]
    if contents.tables:
        reasons.append(
            f"{named}: found {', '.join(contents.tables)}, but no footprints. "
            "Add the ProductFootprint table to the inputs."
        )
    return "\n".join(reasons[-10:]) or f"{named}: it holds no footprints."
