"""Translation between CDM tables and PACT documents. No network and no database."""
