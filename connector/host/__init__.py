"""The PACT API that partners call."""

from connector.host.app import create_app

__all__ = ["create_app"]
