"""One footprint as CDM, v2 and v3, the way that `export` writes each."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from connector.console.downloads import StoredFootprint
from connector.sync.exporting import outgoing
from mapping import jsontext
from mapping.cdm import CdmWriter
from mapping.decimals import plain
from mapping.findings import Finding
from mapping.footprint import FIELDS, Field, Footprint, Kind, Version
from mapping.formats import FORMATS
from mapping.pact import write_pact
from mapping.settings import MappingSettings

_NUMBERS = (Kind.NUMBER, Kind.FIGURE, Kind.PERCENT, Kind.RATING)
Cell = tuple[str, str]
"""A value and its column or property; or no value, and why."""


@dataclass(frozen=True, slots=True)
class Rendition:
    key: str
    """Its name among the download formats."""
    title: str
    value: dict[str, Any] | None
    """None if that form cannot express the footprint."""
    findings: list[Finding]

    @property
    def text(self) -> str:
        return jsontext.dumps(self.value, indent=2).decode()

    def cell(self, field: Field, stated: bool) -> Cell:
        path = field.cdm if self.key == "xlsx" else field.name_in(FORMATS[self.key].origin)
        if not self.value:
            return "", "not written"
        if not path:
            return "", "no standard column" if self.key == "xlsx" else "no such property"
        found: Any = self.value["ProductFootprint"][0] if self.key == "xlsx" else self.value
        for name in path.split("."):
            found = found.get(name) if isinstance(found, dict) else None
        if found is None:
            return "", "left out" if stated else "not stated"
        return plain(found) if isinstance(found, Decimal) else str(found), name


def renditions_of(entry: StoredFootprint, settings: MappingSettings) -> list[Rendition]:
    item = outgoing(entry, "cdm")
    cdm = CdmWriter(settings).write(item.footprint, "", item.partner)
    tables = Rendition("xlsx", "CDM", cdm.rows or None, cdm.findings)
    return [tables, _pact(entry, 2, settings), _pact(entry, 3, settings)]


def compared(footprint: Footprint, renditions: list[Rendition]) -> dict[str, list[Cell]]:
    """The numbers, by field: they are where the forms differ in basis, sign and scale."""
    stated = {f: getattr(footprint, f.name) is not None for f in FIELDS if f.kind in _NUMBERS}
    rows = {f.name: [each.cell(f, stated[f]) for each in renditions] for f in stated}
    return {name: cells for name, cells in rows.items() if any(value for value, _ in cells)}


def _pact(entry: StoredFootprint, version: Version, settings: MappingSettings) -> Rendition:
    served = outgoing(entry, f"pact{version}").document
    value, findings = (
        (jsontext.loads(served), []) if served else write_pact(entry.footprint, version, settings)
    )
    return Rendition(f"pact{version}", f"PACT v{version}", value, findings)
