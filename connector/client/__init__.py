"""One partner's PACT API."""
