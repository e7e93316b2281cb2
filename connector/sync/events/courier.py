"""Delivers the outbox in the background of a running host."""

import logging
import threading
import time

from connector.errors import StoreError
from connector.home import Home
from connector.sync.events.answering import settle_requests
from connector.sync.events.delivery import deliver
from mapping.findings import errors

_log = logging.getLogger("connector.delivery")
_TICK = 0.5
_GRACE = 10


class Courier:
    """Each partner gets a thread of its own, so one that is down delays no other."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._wanted, self._stopping = threading.Event(), threading.Event()
        self._threads: dict[int, threading.Thread] = {}
        self._main = threading.Thread(target=self._run, name="courier", daemon=True)

    def start(self) -> None:
        self._main.start()

    def wake(self) -> None:
        self._wanted.set()

    def stop(self) -> None:
        """A call that outlasts the grace period is made again when its lease runs out."""
        self._stopping.set()
        self.wake()
        deadline = time.monotonic() + _GRACE
        self._main.join(_GRACE)
        for thread in list(self._threads.values()):
            thread.join(max(0, deadline - time.monotonic()))

    def _run(self) -> None:
        complaint = None
        while not self._stopping.is_set():
            self._wanted.clear()
            try:
                self._dispatch()
                complaint = None
            except Exception as error:
                if str(error) != complaint:
                    _log.error("%s", error, exc_info=not isinstance(error, StoreError))
                complaint = str(error)
            self._wanted.wait(_TICK)

    def _dispatch(self) -> None:
        settle_requests(self._home)
        with self._home.store.reading() as db:
            due = db.outbox.partners_due(self._home.clock())
        for partner_id in due:
            if partner_id not in self._threads or not self._threads[partner_id].is_alive():
                thread = threading.Thread(target=self._deliver, args=(partner_id,), daemon=True)
                thread.start()
                self._threads[partner_id] = thread

    def _deliver(self, partner_id: int) -> None:
        try:
            with self._home.store.reading() as db:
                partner = db.partners.get(partner_id)
            result = deliver(self._home, partner, go_on=lambda: not self._stopping.is_set())
        except StoreError as error:
            _log.error("%s", error)
            return
        if result.error:
            _log.warning("%s: %s Calls that wait: %d.", partner.name, result.error, result.waiting)
        if result.sent:
            _log.info("%s: events sent: %d.", partner.name, result.sent)
        if counts := +result.fetched.counts:
            told = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
            codes = {finding.code for finding in errors(result.fetched.findings)}
            _log.info("%s: fetched %s. %s", partner.name, told, " ".join(sorted(codes)))
