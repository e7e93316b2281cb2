"""Footprints from files of any kind."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from mapping.cdm import read_cdm
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.inputs import Contents, read_contents
from mapping.findings import Finding, Severity
from mapping.pact import read_pact
from mapping.pact.codes import DEFAULT_USED
from mapping.record import Record
from mapping.settings import MappingSettings

_FOOTPRINT_TABLES = ("ProductFootprint", "DeprecatedProductCarbonFootprint")


class Reading:
    """The records of some inputs: PACT documents, then CDM rows. Each is mapped when reached."""

    def __init__(self, contents: Contents, settings: MappingSettings) -> None:
        self._contents, self._settings = contents, settings
        self.findings: list[Finding] = contents.findings
        """About files as a whole; complete from the start. An error is something left unread."""
        self.withdrawn: list[str] = contents.withdrawn
        """The keys of rows that give no record, and whose footprints must not stay published."""

    def __iter__(self) -> Iterator[Record]:
        records = self._records()
        is_at_risk = self._settings.defaults and self._settings.company_name
        return map(self._warn_of_our_defaults, records) if is_at_risk else records

    def _warn_of_our_defaults(self, record: Record) -> Record:
        """Another company may be one of our group, so only the user knows if it is a supplier."""
        footprint = record.footprint
        filled = [each.field for each in record.findings if each.code == DEFAULT_USED.name]
        if (
            filled
            and footprint
            and not self._settings.is_ours(footprint.company_name, footprint.company_ids)
        ):
            message = (
                f'Its company is "{footprint.company_name}", and our [mapping.defaults] gave it '
                f"{', '.join(filled)}. If that is a supplier, ask it for the values."
            )
            record.findings.append(codes.OUR_DEFAULTS.at(record.source, "", message))
        return record

    def _records(self) -> Iterator[Record]:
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
    if not len(contents.documents) and not any(tables) and not contents.withdrawn:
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
