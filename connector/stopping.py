"""What asks a process to end."""

import signal
import sys

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
"""Ctrl+C, a service manager, and on Windows Ctrl+Break."""


def exit_when_asked() -> None:
    """For a process that runs until it is stopped, which is then no failure."""
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: sys.exit(0))
