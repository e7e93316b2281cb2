"""From a sheet of any file type to typed, joined CDM rows."""
