"""Writes the host's audit entries behind its replies, a few times a second."""

import logging
import threading
from collections import deque

from connector.errors import StoreError
from connector.store import Store
from connector.store.audit import AuditEntry

_log = logging.getLogger("connector.host")
_INTERVAL = 0.25
_MOST_WAITING = 50_000
_BATCH = 5000


class AuditTrail:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting: deque[AuditEntry] = deque()
        self._flushing, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="audit", daemon=True)

    def record(self, entry: AuditEntry) -> None:
        """Raises `StoreError` rather than let footprints go out unrecorded for long."""
        if len(self._waiting) >= _MOST_WAITING:
            raise StoreError("The audit log cannot be written, so nothing more is served.")
        self._waiting.append(entry)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def flush(self) -> None:
        with self._flushing:
            while count := min(len(self._waiting), _BATCH):
                entries = [self._waiting.popleft() for _ in range(count)]
                try:
                    with self._store.writing() as db:
                        db.audit.add(*entries)
                except BaseException:
                    self._waiting.extendleft(reversed(entries))
                    raise
                if count < _BATCH:
                    return

    def _run(self) -> None:
        failing, last = False, False
        while not last:
            last = self._stopping.wait(_INTERVAL)
            try:
                self.flush()
                failing = False
            except StoreError as error:
                if last or not failing:
                    _log.error("%d audit entries are not written. %s", len(self._waiting), error)
                failing = True
