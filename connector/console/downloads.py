"""Chosen footprints to a file that the browser can save."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

from starlette.responses import Response

from connector.console.scratch import Scratch
from connector.store import Transaction
from connector.store.catalogue import Search
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.store.repository import chunks
from connector.sync import Report
from connector.sync.exporting import outgoing
from mapping.files.types import FILE_TYPES
from mapping.formats import FORMATS
from mapping.settings import MappingSettings
from mapping.writing import write_footprints

StoredFootprint = OwnFootprint | ReceivedFootprint
DOWNLOADS = {
    it.written[0][1:]: (it.download, "cdm", it.written[0]) for it in FILE_TYPES if it.download
} | {
    it.name: (f"{it.title} {it.endings[0][1:].upper()}", it.name, it.download)
    for it in FORMATS.values()
    if it.endings
}
"""Each one's title, what is written, and the file's ending."""


@dataclass
class Download:
    name: str
    report: Report | None = None
    """For footprints. Those that were written count as `new`."""
    scope: str = ""
    """Whose eyes it is for."""
    folder: Scratch = field(default_factory=Scratch)

    @property
    def path(self) -> Path:
        return self.folder.path / self.name


def write_download(
    entries: Iterable[StoredFootprint], key: str, stem: str, settings: MappingSettings
) -> Download:
    _, to, ending = DOWNLOADS[key]
    report = Report(stem)
    download = Download(stem + ending, report)
    items = (outgoing(entry, to) for entry in entries)
    written = write_footprints(items, to, download.path, settings, report=report.extend)
    report.counts.update({"new": written.count, "refused": written.refused})
    return download


def attachment(content: bytes, name: str) -> Response:
    """Saved, never shown: the bytes may be a partner's."""
    named = f'filename="{name}"' if quote(name) == name else f"filename*=utf-8''{quote(name)}"
    headers = {"Content-Disposition": f"attachment; {named}"}
    return Response(content, headers=headers, media_type="application/octet-stream")


def matching(db: Transaction, search: Search) -> Iterator[StoredFootprint]:
    for chunk in chunks(db.catalogue.keys(search)):
        for partner_id, keys in groupby(chunk, lambda key: key[0]):
            ids = [key for _, key in keys]
            found = db.received.by_ids(partner_id, ids) if partner_id else db.own.by_ids(ids)
            yield from (found[key] for key in ids)
