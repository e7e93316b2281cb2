"""Translation between CDM tables and PACT documents. No network and no database."""

from typing import TYPE_CHECKING

from mapping.errors import InputError
from mapping.findings import Finding, Severity
from mapping.lazy import names_from

if TYPE_CHECKING:
    from mapping.converting import convert
    from mapping.footprint import Footprint
    from mapping.output import Outgoing
    from mapping.reading import read_inputs
    from mapping.settings import MappingSettings
    from mapping.writing import write_footprints

__all__ = [
    "Finding",
    "Footprint",
    "InputError",
    "MappingSettings",
    "Outgoing",
    "Severity",
    "convert",
    "read_inputs",
    "write_footprints",
]

_MODULES = {
    "Footprint": "footprint",
    "MappingSettings": "settings",
    "Outgoing": "output",
    "convert": "converting",
    "read_inputs": "reading",
    "write_footprints": "writing",
}
__getattr__ = names_from(__name__, _MODULES)
