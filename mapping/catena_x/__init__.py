"""Catena-X PCF documents (io.catenax.pcf). Versions 4 to 9 are read, and 9 is written."""
