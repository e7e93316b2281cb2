"""CDM tables to footprints, and back."""

from typing import TYPE_CHECKING

from mapping.lazy import names_from

if TYPE_CHECKING:
    from mapping.cdm.reader import read_cdm
    from mapping.cdm.writer import CdmRows, CdmWriter

__all__ = ["CdmRows", "CdmWriter", "read_cdm"]

_MODULES = {"read_cdm": "reader", "CdmRows": "writer", "CdmWriter": "writer"}
__getattr__ = names_from(__name__, _MODULES)
