"""Working through the outbox: leases, and retries with backoff."""

import logging
import math
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from connector.client import Refused, SignInError, Unreachable
from connector.errors import ConnectorError, PartnerError, StoreError
from connector.home import Home
from connector.store.outbox import JITTER, LEASE, LONGEST_WAIT, Job
from connector.store.partners import Partner
from connector.sync.events.answering import settle_requests
from connector.sync.events.sending import Sender
from connector.sync.partners import chosen_partners, seconds, side_by_side
from connector.sync.reports import Report

_log = logging.getLogger("connector.delivery")
_FIRST_WAIT, _LONGEST_WAIT = 2, LONGEST_WAIT.total_seconds()


@dataclass
class Delivery:
    partner: str
    fetched: Report
    """The footprints that the partner had announced."""
    sent: int = 0
    refused: int = 0
    """Our requests that the partner would not take."""
    waiting: int = 0
    failed: int = 0
    """Given up after 72 hours."""
    error: str | None = None

    @property
    def ok(self) -> bool:
        return not self.error and not self.failed and self.fetched.ok

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"fetched": self.fetched.as_json()}


def push(
    home: Home, names: Sequence[str] = (), *, early: bool = False, retry_failed: bool = False
) -> list[Delivery]:
    """Makes the calls that are due. `early` includes those that wait for their next attempt."""
    partners = chosen_partners(home, names)
    settle_requests(home)
    if early or retry_failed:
        with home.store.writing() as db:
            ids = [partner.id for partner in partners]
            db.outbox.hasten(ids, home.clock())
            if retry_failed:
                db.outbox.revive(ids, home.clock())
    return side_by_side(lambda partner: deliver(home, partner), partners)


def deliver(
    home: Home,
    partner: Partner,
    *,
    fetches: bool = True,
    go_on: Callable[[], bool] = lambda: True,
    deadline: float = math.inf,
) -> Delivery:
    result = Delivery(partner.name, Report(partner.name))
    began = home.clock()
    with closing(Sender(home, partner, result.fetched, deadline)) as sender:
        while go_on() and seconds(home) < deadline:
            with home.store.writing() as db:
                job = db.outbox.claim(partner.id, home.clock(), due_by=began, fetches=fetches)
            if job is None:
                break
            try:
                with _renewing(home, job):
                    done = sender.make(job)
            except StoreError:
                raise
            except Exception as error:
                result.error = _postpone(home, job, error)
                continue
            with home.store.writing() as db:
                db.outbox.finish(job, home.clock(), done.remark)
                db.audit.add(*done.audit)
            result.sent += done.sent
            result.refused += done.refused
    with home.store.reading() as db:
        counts = db.outbox.counts()
    result.waiting = counts.get((partner.id, "due"), 0)
    result.failed = counts.get((partner.id, "failed"), 0)
    return result


def backoff(attempts: int) -> timedelta:
    """After that many failures: about 2 seconds, then doubling up to an hour."""
    seconds = min(_FIRST_WAIT * 2 ** min(attempts - 1, 20), _LONGEST_WAIT)
    return timedelta(seconds=seconds * random.uniform(1 - JITTER, 1 + JITTER))


def _postpone(home: Home, job: Job, error: Exception) -> str:
    message = str(error)
    if not isinstance(error, ConnectorError):
        # Left leased, it would come back every few seconds and hold up the jobs behind it.
        _log.exception("A call to %s failed unexpectedly.", job.partner)
        message = f"Unexpected {type(error).__name__}: see the log."
    now, wait = home.clock(), backoff(job.attempts + 1)
    if isinstance(error, Refused):
        wait = max(wait, timedelta(seconds=min(error.retry_after or 0, _LONGEST_WAIT)))
    partner_is_down = (
        isinstance(error, Unreachable | SignInError)
        or (isinstance(error, Refused) and error.status in (429, 502, 503, 504))
        or (isinstance(error, ConnectorError) and not isinstance(error, PartnerError))
    )
    with home.store.writing() as db:
        db.outbox.postpone(job, now, now + wait, message, others_too=partner_is_down)
    return message


@contextmanager
def _renewing(home: Home, job: Job) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 3):
            with suppress(StoreError), home.store.writing() as db:
                db.outbox.renew(job, home.clock())

    threading.Thread(target=renew, name="lease", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
