"""The store, host, client and jobs that exchange footprints with partners."""

__all__ = ["errors", "home"]
