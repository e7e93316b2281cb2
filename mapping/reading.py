"""Footprints from files of any kind."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from mapping.changes import fingerprint
from mapping.codes import DEFAULT_USED
from mapping.documents import Unread, as_record, read_document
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


class Reading:
    """The records of some inputs: PACT documents, then CDM rows. Each is mapped when reached."""

    def __init__(self, contents: Contents, settings: MappingSettings) -> None:
        self._contents, self._settings = contents, settings
        self.findings: list[Finding] = contents.findings
        """About files as a whole; complete from the start. An error is something left unread."""
        self.withdrawn: list[str] = contents.withdrawn
        """The keys of rows that give no record, and whose footprints must not stay published."""

    def __iter__(self) -> Iterator[Record]:
        return map(self._reviewer({}), map(as_record, self.unread()))

    def without_rivals(self) -> Iterator[Record]:
        """The records, with every document refused that another contradicts under the same id.

        `convert` passes such documents on, but nothing says which of them to publish.
        """
        return map(self.reviewer(), map(as_record, self.unread()))

    def unread(self) -> Iterator[Record | Unread]:
        """With `as_record` and then a `reviewer`, this is `without_rivals` in steps."""
        for source, document in self._contents.documents:
            yield Unread(document, source, self._settings)
        if self._contents.tables:
            yield from loaded(FORMATS["cdm"].reader)(self._contents.tables, self._settings)

    def reviewer(self) -> Callable[[Record], Record]:
        return self._reviewer(self._rivals())

    def _reviewer(self, rivals: dict[int, str]) -> Callable[[Record], Record]:
        """Takes every record in order, and adds what only the input as a whole can tell."""
        documents, places = self._contents.documents, count()
        is_at_risk = self._settings.defaults and self._settings.company_name
        first: dict[int, int] = {}

        def review(record: Record) -> Record:
            place, footprint = next(places), record.footprint
            if footprint and place < len(documents):
                # In v2, each version of a footprint keeps its id.
                earlier = first.setdefault(hash((footprint.id, footprint.version or 0)), place)
                if earlier != place and place not in rivals:
                    message = f"{documents[earlier][0]} has this id too. Keep one, or change an id."
                    record.findings.append(codes.REPEATED_ID.at(record.source, "id", message))
            if is_at_risk:
                self._warn_of_our_defaults(record)
            if place in rivals:
                message = f"{rivals[place]} has this id too, and other values. Keep only one."
                rival = codes.REPEATED_ID.at(record.source, "id", message)
                record.findings.append(replace(rival, severity=Severity.ERROR))
                record.footprint = None
            return record

        return review

    def _rivals(self) -> dict[int, str]:
        """By a document's place, the source of one that contradicts it."""
        documents = self._contents.documents
        first: dict[int, int] = {}
        alike: set[int] = set()
        for place, (source, document) in enumerate(documents):
            if key := Unread(document, source, self._settings).id:
                earlier = first.setdefault(hash(key), place)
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

    def _warn_of_our_defaults(self, record: Record) -> None:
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
