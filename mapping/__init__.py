"""Translation between CDM tables and PACT documents. No network and no database."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapping.errors import InputError
from mapping.findings import Finding, Severity

if TYPE_CHECKING:
    from mapping.footprint import Footprint
    from mapping.reading import read_inputs
    from mapping.settings import MappingSettings
    from mapping.writing import Outgoing, write_footprints

__all__ = [
    "Finding",
    "Footprint",
    "InputError",
    "MappingSettings",
    "Outgoing",
    "Severity",
    "read_inputs",
    "write_footprints",
]

_MODULES = {
    "Footprint": "footprint",
    "MappingSettings": "settings",
    "Outgoing": "writing",
    "read_inputs": "reading",
    "write_footprints": "writing",
}


def __getattr__(name: str) -> Any:
    """Loads the heavier names when first used, since even `--help` imports this package."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
