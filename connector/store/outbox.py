"""Calls that we owe to partners. Any process may make them, under a lease.

A time that lies further ahead than any wait could have put it comes from a wrong clock, and holds
nothing back.
"""

import uuid
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import ColumnElement, and_, case, func, literal, or_, select, true

from connector.store.repository import Repository, chunks, columns_for
from connector.store.schema import outbox, partners

JobKind = Literal["published", "answer", "request", "fetch"]
"""`fetch` gets the footprints that a partner announced. The others send an event."""

PATIENCE = timedelta(hours=72)
LEASE = timedelta(seconds=15)
LONGEST_WAIT = timedelta(hours=1)
JITTER = 0.25
"""A wait is longer or shorter by up to this part of it."""
IDS_IN_A_JOB = 500

_DUE = outbox.c.state == "due"
_RELEASED = {"lease": None, "leased_until": None}


@dataclass(frozen=True, slots=True)
class Job:
    id: int
    partner_id: int
    partner: str
    kind: JobKind
    uuid: str
    footprint_ids: list[str] | None
    request_id: int | None
    state: Literal["due", "done", "failed"]
    queued_at: datetime
    due_at: datetime
    give_up_at: datetime
    attempts: int
    lease: str | None
    error: str | None


def _free(now: datetime) -> ColumnElement[bool]:
    # The margin is for another machine whose clock is a little ahead of ours.
    until = outbox.c.leased_until
    return or_(until.is_(None), until <= now, until > now + 4 * LEASE)


def _ready(now: datetime, due_by: datetime) -> ColumnElement[bool]:
    given_up_early = (outbox.c.state == "failed") & (outbox.c.give_up_at > now)
    waited = or_(
        outbox.c.due_at <= min(due_by, now),
        (outbox.c.attempts == 0) & (outbox.c.due_at > now),
        outbox.c.due_at > now + LONGEST_WAIT * (1 + JITTER),
    )
    return and_(or_(_DUE & waited, given_up_early), _free(now))


def _of(partner_ids: Collection[int] | None) -> ColumnElement[bool]:
    return true() if partner_ids is None else outbox.c.partner_id.in_(partner_ids)


class Outbox(Repository):
    def add(self, partner_id: int, kind: JobKind, now: datetime, **subject: Any) -> None:
        row = {"partner_id": partner_id, "kind": kind, "uuid": str(uuid.uuid4()), "state": "due"}
        times = {"queued_at": now, "due_at": now, "give_up_at": now + PATIENCE, "attempts": 0}
        self._insert(outbox, [row | times | subject])

    def add_batched(
        self, partner_id: int, kind: JobKind, now: datetime, ids: Iterable[str]
    ) -> None:
        for chunk in chunks(ids, IDS_IN_A_JOB):
            self.add(partner_id, kind, now, footprint_ids=chunk)

    def partners_due(self, now: datetime) -> list[int]:
        query = select(outbox.c.partner_id).distinct()
        return list(self._execute(query.where(_ready(now, now))).scalars())

    def claim(
        self, partner_id: int, now: datetime, *, due_by: datetime, fetches: bool = True
    ) -> Job | None:
        query = (
            select(outbox.c.id)
            .where(outbox.c.partner_id == partner_id, _ready(now, due_by))
            .where(true() if fetches else outbox.c.kind != "fetch")
            .order_by(outbox.c.id)
            .limit(1)
            .with_for_update(skip_locked=True)
        )
        number = self._execute(query).scalar()
        if number is None:
            return None
        claimed = outbox.update().where(outbox.c.id == number)
        self._execute(claimed.values(state="due", lease=uuid.uuid4().hex, leased_until=now + LEASE))
        return self._where(outbox.c.id == number)[0]

    def renew(self, job: Job, now: datetime) -> None:
        self._update_held(job, leased_until=now + LEASE)

    def finish(self, job: Job, now: datetime, remark: str | None = None) -> None:
        done = {"state": "done", "finished_at": now, "attempts": job.attempts + 1, "error": remark}
        self._execute(outbox.update().where(outbox.c.id == job.id).values(done | _RELEASED))

    def postpone(
        self, job: Job, now: datetime, until: datetime, error: str, *, others_too: bool
    ) -> None:
        """Until then, or for good once its time is up. `others_too`: the partner's other jobs.

        Its time runs from the first attempt that fails.
        """
        deadline, fresh = outbox.c.give_up_at, literal(now + PATIENCE, outbox.c.give_up_at.type)
        first = outbox.c.attempts == 0
        values = {
            "state": case((~first & (deadline <= now), "failed"), else_="due"),
            "give_up_at": case((first | (deadline > fresh), fresh), else_=deadline),
            "due_at": until,
            "attempts": outbox.c.attempts + 1,
            "error": error,
        }
        self._update_held(job, **values, **_RELEASED)
        if others_too:
            theirs = outbox.c.partner_id == job.partner_id
            waiting = outbox.update().where(theirs, _ready(now, now))
            self._execute(waiting.values(values))

    def _update_held(self, job: Job, **values: Any) -> None:
        self._execute(outbox.update().filter_by(id=job.id, lease=job.lease).values(values))

    def hasten(self, partner_ids: Collection[int] | None, now: datetime) -> None:
        waiting = outbox.update().where(_DUE, _of(partner_ids), outbox.c.due_at > now)
        self._execute(waiting.values(due_at=now))

    def revive(self, partner_ids: Collection[int] | None, now: datetime) -> int:
        """Gives failed jobs another 72 hours."""
        failed = outbox.update().where(outbox.c.state == "failed", _of(partner_ids))
        again = failed.values(state="due", due_at=now, give_up_at=now + PATIENCE, attempts=0)
        return self._execute(again).rowcount

    def cancel(self, partner_id: int, now: datetime, reason: str) -> None:
        unfinished = outbox.update().where(_of([partner_id]), outbox.c.state != "done")
        self._execute(unfinished.values(state="done", finished_at=now, error=reason))

    def unfinished(self, limit: int | None = None) -> list[Job]:
        """The failed ones first."""
        return self._where(outbox.c.state.in_(["failed", "due"]), limit)

    def failed(self) -> list[Job]:
        return self._where(outbox.c.state == "failed")

    def fetches_due(self, partner_id: int) -> list[Job]:
        return self._where(and_(_DUE, _of([partner_id]), outbox.c.kind == "fetch"))

    def strike(self, job: Job, ids: Collection[str]) -> None:
        """Takes these footprints, which are in lower case, out of the job."""
        left = [key for key in job.footprint_ids or () if key.lower() not in ids]
        self._execute(
            outbox.update().filter_by(id=job.id, uuid=job.uuid).values(footprint_ids=left)
        )

    def count_due(self, partner_id: int, kind: JobKind) -> int:
        query = select(func.count()).where(_DUE, _of([partner_id]), outbox.c.kind == kind)
        return self._execute(query).scalar_one()

    def counts(self) -> dict[tuple[int, str], int]:
        """Of unfinished jobs, by partner id and state."""
        key = outbox.c.partner_id, outbox.c.state
        query = select(*key, func.count()).where(outbox.c.state.in_(["failed", "due"]))
        return {(row[0], row[1]): row[2] for row in self._execute(query.group_by(*key))}

    def _where(self, condition: ColumnElement[bool], limit: int | None = None) -> list[Job]:
        query = select(*columns_for(Job, outbox, partner=partners.c.name))
        query = query.join_from(outbox, partners).where(condition)
        rows = self._execute(query.order_by(outbox.c.state.desc(), outbox.c.id).limit(limit))
        return [Job(*row) for row in rows]
