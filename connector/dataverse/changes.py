"""Reads a table: all of it, or what has changed since a delta link."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from connector.client import BadReply, Refused
from connector.client.urls import shown_url
from connector.dataverse.api import ROOT, Dataverse
from connector.dataverse.metadata import Entity
from mapping import jsontext
from mapping.decimals import trimmed
from mapping.footprint import JsonObject

ETAG = "@odata.etag"


@dataclass(slots=True)
class Changes:
    whole: bool
    """The rows are the entire table, so any other row is gone."""
    rows: dict[str, bytes] = field(default_factory=dict)
    """By key: the JSON of each new or changed row, without its empty cells."""
    deleted: set[str] = field(default_factory=set)
    link: str | None = None
    """Where the next read starts. None without change tracking."""


def query(api: Dataverse, entity: Entity) -> str:
    """A delta link is good only for the query that it came from."""
    # Dataverse moves an overridden date into `createdon`, and keeps the time of the import here.
    wanted = [a for name, a in entity.attributes.items() if name != "overriddenCreatedOn"]
    columns = sorted(attribute.property_name for attribute in wanted)
    return f"{api.url}{ROOT}{entity.entity_set}?$select={','.join(columns)}"


def read_changes(api: Dataverse, entity: Entity, link: str | None) -> Changes:
    """Falls back from the link to a tracked read of the whole table, and then to a plain one."""
    start = query(api, entity)
    if entity.tracked:
        for url in filter(None, (link, start)):
            try:
                return _read(api, entity, url, Changes(whole=url == start), track=True)
            except Refused as error:
                if error.transient:
                    raise
    return _read(api, entity, start, Changes(whole=True), track=False)


def pages(api: Dataverse, url: str, prefer: str = "") -> Iterator[JsonObject]:
    prefer = ",".join(filter(None, (f"odata.maxpagesize={api.settings.page_size}", prefer)))
    visited = set()
    while url not in visited:
        visited.add(url)
        yield (reply := api.get(url, prefer))
        if not (url := str(reply.get("@odata.nextLink") or "")):
            return
    raise BadReply(f"Dataverse gave the same next link twice for {shown_url(url)}.")


def _read(api: Dataverse, entity: Entity, url: str, changes: Changes, *, track: bool) -> Changes:
    for reply in pages(api, url, "odata.track-changes" * track):
        for row in api.items(reply):
            gone = row.get("reason") == "deleted"
            key = row.get("id" if gone else entity.key)
            if not isinstance(key, str):
                raise api.bad_reply(url)
            if gone:
                changes.deleted.add(key.lower())
            else:
                changes.rows[key.lower()] = jsontext.dumps(filled_cells(row))
        changes.link = str(reply.get("@odata.deltaLink") or "") or None
    if not changes.whole and changes.deleted & changes.rows.keys():
        # Deletions are listed last whenever they happened, so only a full read can tell.
        return _read(api, entity, query(api, entity), Changes(whole=True), track=track)
    return changes


def filled_cells(row: JsonObject) -> JsonObject:
    """Dataverse pads a decimal with zeros to its column's precision."""
    return {
        name: trimmed(cell) if isinstance(cell, Decimal) else cell
        for name, cell in row.items()
        if cell is not None and ("@" not in name or name == ETAG)
    }
