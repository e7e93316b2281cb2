"""What asks a process to end."""

import signal

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
"""Ctrl+C, a service manager, and on Windows Ctrl+Break."""
