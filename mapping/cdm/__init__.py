"""CDM tables to footprints, and back."""

from mapping.cdm.reader import read_cdm
from mapping.cdm.writer import CdmRows, CdmWriter

__all__ = ["CdmRows", "CdmWriter", "read_cdm"]
