"""Two real connectors on loopback, for seeing the whole exchange at once."""

from connector.demo.pair import Pair, two_companies

__all__ = ["Pair", "two_companies"]
