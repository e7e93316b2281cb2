"""The log of a running host, on standard error. No text in it can begin a line of its own."""

import json
import logging
import sys
import time
from datetime import UTC, datetime
from typing import Literal

from connector.printable import printable

LogFormat = Literal["text", "json"]
_QUIET_SECONDS = 10


def _moment(record: logging.LogRecord) -> str:
    moment = datetime.fromtimestamp(record.created, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        lines = [f"{_moment(record)} {record.levelname} {record.getMessage().rstrip()}"]
        if record.exc_info:
            lines += (f"  | {line}" for line in self.formatException(record.exc_info).split("\n"))
        return "\n".join(map(printable, lines))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": _moment(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage().rstrip(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


class _NoRepeats(logging.Filter):
    """An outage, or a stranger's malformed requests, would otherwise write a line for each call."""

    def __init__(self) -> None:
        super().__init__()
        self._since = time.monotonic()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING or record.exc_info:
            return True
        if time.monotonic() - self._since > _QUIET_SECONDS:
            self._since, self._seen = time.monotonic(), set()
        message = record.getMessage()
        is_new = message not in self._seen
        self._seen.add(message)
        return is_new


class _StandardError(logging.Handler):
    """Looks the stream up each time, since a progress display puts its own in its place."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(self.format(record) + "\n")
            sys.stderr.flush()
        except Exception:
            self.handleError(record)


def log_handler(log_format: LogFormat = "text") -> logging.Handler:
    handler = _StandardError()
    handler.setFormatter(_Json() if log_format == "json" else _Text())
    handler.addFilter(_NoRepeats())
    return handler


def start_logging(log_format: LogFormat = "text") -> None:
    logging.basicConfig(handlers=[log_handler(log_format)], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("connector").setLevel(logging.INFO)
