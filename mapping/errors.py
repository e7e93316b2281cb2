"""The one exception of the mapping. Trouble with a single record is a finding instead."""


class InputError(Exception):
    """An input or output as a whole cannot be used. The message names the place and the cause."""
