"""Files, to and from rows and documents."""

from mapping.files.inputs import TableSet, read_tables, web_api_rows
from mapping.files.outputs import write_tables
from mapping.files.text import decode_text

__all__ = ["TableSet", "decode_text", "read_tables", "web_api_rows", "write_tables"]
