"""The order in which imports and pulls began, which no clock can be trusted with."""

from connector.store.counters import Counters


class Runs(Counters):
    """A run takes its number before it reads its source, and stores it with what it read.

    What bears a higher number was read later, and is not overwritten.
    """

    def begin(self) -> int:
        """A number higher than any before it. It needs a writing transaction."""
        number = self.upcoming()
        self.set("runs", number)
        return number

    def upcoming(self) -> int:
        """The number that `begin` would give, for a dry run."""
        return self.get("runs") + 1
