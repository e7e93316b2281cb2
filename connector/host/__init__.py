"""The PACT API."""
