"""Footprints from files of any kind."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import msgspec

from mapping.changes import fingerprint
from mapping.codes import DEFAULT_USED
from mapping.documents import read_document
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.inputs import read_contents
from mapping.files.intake import Contents
from mapping.files.io.sources import shown_path
from mapping.findings import Finding, Severity
from mapping.formats import FORMATS, loaded
from mapping.record import Record
from mapping.settings import MappingSettings

_FOOTPRINT_TABLES = ("ProductFootprint", "DeprecatedProductCarbonFootprint")


class _Identified(msgspec.Struct):
    id: str


_ID = msgspec.json.Decoder(_Identified)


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

    def without_rivals(self) -> Iterator[Record]:
        """The records, with every document refused that another contradicts under the same id.

        `convert` passes such documents on, but nothing says which of them to publish.
        """
        rivals = self._rivals()
        for place, record in enumerate(self):
            if place in rivals:
                message = f"{rivals[place]} has this id too, and other values. Keep only one."
                kept = [each for each in record.findings if each.code != codes.REPEATED_ID.name]
                rival = codes.REPEATED_ID.at(record.source, "id", message)
                record.findings = [*kept, replace(rival, severity=Severity.ERROR)]
                record.footprint = None
            yield record

    def _rivals(self) -> dict[int, str]:
        """By a document's place, the source of one that contradicts it."""
        documents = self._contents.documents
        first: dict[int, int] = {}
        alike: set[int] = set()
        for place, (_, document) in enumerate(documents):
            with suppress(msgspec.DecodeError, ValueError, RecursionError):
                earlier = first.setdefault(hash(_ID.decode(document).id.lower()), place)
                alike.update((earlier, place) if earlier != place else ())
        editions: dict[object, dict[int, str]] = {}
        for place in sorted(alike):
            if it := read_document(documents[place][1], "", self._settings).footprint:
                # A v2 and a v3 document of one footprint never say quite the same.
                edition = (it.id, it.origin, it.version or 0, it.status, it.company_name)
                editions.setdefault(edition, {})[place] = fingerprint(it)
        return {
            place: documents[next(p for p in prints if prints[p] != prints[place])][0]
            for prints in editions.values()
            if len(set(prints.values())) > 1
            for place in prints
        }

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
        first: dict[int, int] = {}
        for place, (source, document) in enumerate(documents):
            record = read_document(document, source, self._settings)
            if footprint := record.footprint:
                # In v2, each version of a footprint keeps its id.
                earlier = first.setdefault(hash((footprint.id, footprint.version or 0)), place)
                if earlier != place:
                    message = f"{documents[earlier][0]} has this id too. Keep one, or change an id."
                    record.findings.append(codes.REPEATED_ID.at(source, "id", message))
            yield record
        if self._contents.tables:
            yield from loaded(FORMATS["cdm"].reader)(self._contents.tables, self._settings)


def read_inputs(
    paths: Iterable[Path], settings: MappingSettings, *, within: Path | None = None
) -> Reading:
    """Reads files, folders and zips as one input. `-` is standard input.

    Raises `InputError` at once, and never while iterating, if an input cannot be read or none is
    about footprints. Findings name the files from the folder `within`, if that is given.
    """
    paths = list(paths)
    contents = read_contents(paths, settings, within)
    tables = [contents.tables[name] for name in _FOOTPRINT_TABLES if name in contents.tables]
    if not len(contents.documents) and not any(tables) and not contents.withdrawn:
        named = ", ".join(shown_path(path, within) for path in paths)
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
