"""Timestamps as PACT writes them: ISO 8601, in UTC."""

import re
from datetime import UTC, datetime, timedelta

_EXTENDED = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?"
)
_MINUTE = timedelta(minutes=1)


def parse_time(text: str) -> datetime:
    """In UTC. A date alone is midnight, and no offset means UTC. Raises `ValueError`."""
    text = text.strip().upper()
    if not _EXTENDED.fullmatch(text):
        raise ValueError("it is not an ISO 8601 time such as 2025-01-31T00:00:00Z")
    moment = datetime.fromisoformat(text)
    try:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError:
        raise ValueError("it is outside the years 1 to 9999") from None


def utc_offset(text: str) -> int:
    """In minutes, of a text that `parse_time` takes."""
    return (datetime.fromisoformat(text.strip().upper()).utcoffset() or timedelta()) // _MINUTE


def format_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
