"""Sends notices in the background of a running host, so that a push is told without a sync."""

import logging
import threading

from connector.admin.notices import notify
from connector.home import Home

_log = logging.getLogger("connector.host")
_INTERVAL: float = 300


def announce_until(stopping: threading.Event, home: Home) -> None:
    def run() -> None:
        while not stopping.wait(_INTERVAL):
            try:
                for trouble in notify(home):
                    _log.warning("%s", trouble)
            except Exception:
                _log.exception("Notices could not be sent. They are kept.")

    if home.settings.notify.urls:
        threading.Thread(target=run, name="notices", daemon=True).start()
