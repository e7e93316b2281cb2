"""Brings each figure to its column's unit, from whatever the sheet says that it is in."""
