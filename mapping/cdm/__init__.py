"""CDM tables."""
