"""Files, to and from rows and documents."""

from typing import TYPE_CHECKING

from mapping.lazy import names_from

if TYPE_CHECKING:
    from mapping.files.inputs import TableSet, read_tables, web_api_rows
    from mapping.files.io.text import decode_text
    from mapping.files.outputs import write_tables

__all__ = ["TableSet", "decode_text", "read_tables", "web_api_rows", "write_tables"]

_MODULES = dict.fromkeys(__all__, "inputs") | {"decode_text": "io.text", "write_tables": "outputs"}
__getattr__ = names_from(__name__, _MODULES)
