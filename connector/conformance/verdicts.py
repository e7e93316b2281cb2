"""How a check ends, other than by passing."""

from collections.abc import Sequence

import httpx

Evidence = httpx.Response | httpx.Request
"""A reply with its request, or a request alone."""


class Failure(Exception):
    def __init__(self, message: str, *evidence: Evidence) -> None:
        super().__init__(message)
        self.evidence = evidence


class Skip(Exception):
    """The check cannot run. The message says why."""


def require(condition: object, message: str, *evidence: Evidence) -> None:
    if not condition:
        raise Failure(message, *evidence)


def require_status(reply: httpx.Response, *allowed: int) -> None:
    wanted = " or ".join(map(str, allowed))
    message = f"The status is {reply.status_code}, not {wanted}."
    require(reply.status_code in allowed, message, reply)


def some(names: Sequence[str]) -> str:
    """The first few, for a message."""
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(names[:3]) + more
