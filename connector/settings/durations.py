"""Lengths of time as people write them: `30s`, `15m`, `12h`, `14d`."""

import re
from datetime import timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def parse_duration(text: Any) -> timedelta:
    """Raises `ValueError`."""
    if isinstance(text, timedelta):
        return text
    if text in ("0", 0):
        return timedelta()
    found = re.fullmatch(r"(\d{1,5}) ?([smhdw])", str(text).strip().lower())
    if not found:
        raise ValueError(f'{text!r} is not a length of time such as "30s", "15m", "12h" or "14d"')
    return timedelta(seconds=int(found[1]) * _SECONDS[found[2]])


Duration = Annotated[timedelta, BeforeValidator(parse_duration)]
