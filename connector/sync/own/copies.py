"""Recognising what we have published when it comes back, in whichever format it was written."""

from collections.abc import Iterator
from dataclasses import replace

from connector.store.own import OwnFootprint
from connector.store.sources import Source, name_key
from connector.sync.own.candidates import Candidate
from mapping import jsontext
from mapping.cdm import CdmWriter, read_cdm
from mapping.cdm.rows import Row
from mapping.cdm.write_related import unique_name
from mapping.changes import fingerprint
from mapping.documents import read_back, read_document
from mapping.footprint import Footprint
from mapping.formats import FORMATS
from mapping.methodology.ileap import is_misread
from mapping.record import Record
from mapping.settings import MappingSettings


def has_written_name(record: Record) -> bool:
    """Whether the row has the name that we make up for a footprint on writing it to CDM."""
    key, name = record.identity.key if record.identity else None, record.name
    return bool(key and name and name.endswith(unique_name("", key)))


def is_exported_row(record: Record, source: Source) -> bool:
    """A row that we wrote is the source's own row once the source has come to bear its name."""
    return has_written_name(record) and name_key(record.name) != source.name


def is_export(candidate: Candidate, entry: OwnFootprint, source: Source) -> bool:
    """Whether it comes from an export of the entry, and not from the row or document behind it.

    The two can say just the same, and only the row's own return is a change back.
    """
    footprint, record = candidate.footprint, candidate.record
    if footprint.origin == "cdm":
        return is_exported_row(record, source)
    if footprint.id != source.key:
        return True
    if footprint.created != entry.footprint.created or record.document == entry.document:
        return False
    if footprint.origin != entry.footprint.origin:
        return True
    bodies = (body for major, body in entry.bodies.items() if footprint.origin == f"pact{major}")
    return any(_layout(body) == _layout(record.document) for body in bodies)


def _layout(document: bytes) -> list[str]:
    return list(jsontext.loads(document).get("pcf", ()))


def has_lifecycle_of(footprint: Footprint, published: Footprint) -> bool:
    """Whether it is as the footprint is now, or as it was before it was deprecated."""
    if footprint.follows == 3:
        return footprint.status in ("Active", published.status)
    if footprint.status != published.status:
        return footprint.status == "Active" and (footprint.version or 0) < (published.version or 0)
    return (footprint.version or 0, footprint.status_comment or "") == (
        published.version or 0,
        published.status_comment or "",
    )


def says_the_same(
    candidate: Candidate, entry: OwnFootprint, settings: MappingSettings, *, exported: bool = False
) -> bool:
    """Whether it is the entry as stored, or as a translation of it reads back.

    Links that it lacks do not count, since a successor's are of our making.
    """
    footprint, published = candidate.footprint, entry.footprint
    links = {key.lower() for key in published.preceding_ids or ()}
    if not links.issuperset(map(str.lower, footprint.preceding_ids or ())):
        return False
    wanted = _unlinked(footprint) if footprint.preceding_ids else candidate.fingerprint
    if wanted == _unlinked(published):
        return True
    if is_misread(published):
        return False  # Its v2 reads back as the same document, and its v3 is wrong all the same.
    readings = _read_back(candidate, entry, settings, exported)
    return any(wanted == _unlinked(each) for each in readings if each)


def _unlinked(footprint: Footprint) -> str:
    return fingerprint(replace(footprint, preceding_ids=None))


def _read_back(
    candidate: Candidate, entry: OwnFootprint, settings: MappingSettings, exported: bool
) -> Iterator[Footprint | None]:
    footprint, published = candidate.footprint, entry.footprint
    # A default that was set since is a change to a row, though not to an export.
    bare = settings.model_copy(update={"defaults": {}})
    either = (bare, settings) if exported and settings.defaults else (bare,)
    for version, body in entry.bodies.items():
        if footprint.origin == f"pact{version}":
            yield from (read_document(body, "", each, version).footprint for each in either)
    for other in FORMATS.values():
        if other.origin == footprint.origin and other.detection:
            yield from (read_back(published, other, each) for each in either)
    if footprint.origin != "cdm" or footprint.basis != 1:
        return
    written = has_written_name(candidate.record)
    # An export is in PACT's own units. A stored row that was in those too has nothing to lose.
    if written or published.origin != "cdm" or published.basis != 1:
        yield from (_through_cdm(published, each, plain=False) for each in either)
    if written:
        yield _through_cdm(published, settings, plain=True)


def _through_cdm(
    footprint: Footprint, settings: MappingSettings, *, plain: bool
) -> Footprint | None:
    tables = {
        table: [Row(values, "", {name: name for name in values}) for values in rows]
        for table, rows in CdmWriter(settings, plain).write(footprint).rows.items()
    }
    return next((record.footprint for record in read_cdm(tables, settings)), None)
