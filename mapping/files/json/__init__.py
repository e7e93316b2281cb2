"""JSON and JSON Lines, with footprints or tables."""
