"""The store, host, client and jobs that exchange footprints with partners."""
