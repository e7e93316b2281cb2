"""The schema, its migrations, and all SQL."""

from connector.store.store import Store, Transaction

__all__ = ["Store", "Transaction"]
