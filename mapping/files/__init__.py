"""Files, to and from rows and documents."""

from mapping.files.inputs import TableSet, read_tables, web_api_rows
from mapping.files.io.text import decode_text
from mapping.files.outputs import write_tables

__all__ = ["TableSet", "decode_text", "read_tables", "web_api_rows", "write_tables"]
