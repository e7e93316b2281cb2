"""Whether the host is running. It says so in the store, which works across machines too."""

import threading
from contextlib import suppress

from connector.errors import ConnectorError
from connector.home import Home
from connector.store import Transaction

_INTERVAL = 60


def beat_until(stopping: threading.Event, home: Home) -> threading.Thread:
    def note(moment: int) -> None:
        # A busy database must not end the thread.
        with suppress(ConnectorError), home.store.writing() as db:
            db.counters.set("host", moment)

    def run() -> None:
        while not stopping.is_set():
            note(int(home.clock().timestamp()))
            stopping.wait(_INTERVAL)
        note(1)

    thread = threading.Thread(target=run, name="pulse", daemon=True)
    thread.start()
    return thread


def host_is_running(home: Home, db: Transaction) -> bool:
    return home.clock().timestamp() - db.counters.get("host") < 3 * _INTERVAL


def host_has_stopped(home: Home, db: Transaction) -> bool:
    """Not if it has never run."""
    return bool(db.counters.get("host")) and not host_is_running(home, db)
