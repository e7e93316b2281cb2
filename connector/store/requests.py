"""Requests for footprints: partners' to us, and ours to them."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import ColumnElement, func, or_, select

from connector.store.repository import Repository, columns_for
from connector.store.schema import outbox, partners, requests
from mapping.footprint import Version
from mapping.pact.criteria import Criteria

_WAITING = requests.c.state == "waiting"
_HELD = _WAITING & requests.c.incoming
_SKEW = timedelta(minutes=1)
"""How far the clocks of two machines may differ without either being wrong."""


@dataclass(frozen=True, slots=True)
class Request:
    id: int
    partner_id: int
    partner: str
    incoming: bool
    event_id: str
    version: Version | None
    """None for one of ours, which goes out in the partner's version."""
    criteria: Criteria | None
    """None if they were not understood."""
    wanted: str
    """The criteria in words."""
    comment: str
    state: Literal["waiting", "fulfilled", "rejected"]
    asked_at: datetime
    held_until: datetime | None
    answered_at: datetime | None
    footprint_ids: list[str] | None
    reason: str | None

    def is_from_the_future(self, now: datetime) -> bool:
        """Whether a clock that was ahead took it in."""
        return self.asked_at > now + _SKEW


class Requests(Repository):
    def add(self, criteria: Criteria | None, **values: Any) -> Request:
        pairs = None if criteria is None else criteria.query(3)
        insert = requests.insert().values(criteria=pairs, state="waiting", recheck=False, **values)
        number = self._execute(insert.returning(requests.c.id)).scalar_one()
        return self._where(requests.c.id == number)[0]

    def close(
        self,
        request: Request,
        now: datetime,
        footprint_ids: list[str] | None = None,
        reason: str | None = None,
    ) -> None:
        """As fulfilled if there are footprints, and otherwise as rejected."""
        self._execute(
            requests.update()
            .where(requests.c.id == request.id)
            .values(state="fulfilled" if footprint_ids else "rejected", answered_at=now)
            .values(footprint_ids=footprint_ids, reason=reason)
        )

    def get(self, number: int) -> Request | None:
        return next(iter(self._where(requests.c.id == number)), None)

    def with_event_id(self, event_id: str, *, incoming: bool) -> list[Request]:
        everyone = requests.c.partner_id.in_(select(partners.c.id))
        return self._where(
            everyone, requests.c.event_id == event_id, requests.c.incoming == incoming
        )

    def listed(self, *, incoming: bool, answered_since: datetime | None = None) -> list[Request]:
        """Those that wait, and those answered since then."""
        wanted = (
            _WAITING | (requests.c.answered_at >= answered_since) if answered_since else _WAITING
        )
        return self._where(requests.c.incoming == incoming, wanted)

    def count_open(self, partner_id: int) -> int:
        """The partner's requests that wait, or whose answer has not left yet."""
        held = select(func.count()).where(_HELD, requests.c.partner_id == partner_id)
        unsent = select(func.count()).select_from(outbox)
        unsent = unsent.filter_by(state="due", partner_id=partner_id, kind="answer")
        return self._execute(held).scalar_one() + self._execute(unsent).scalar_one()

    def held_counts(self) -> dict[int, int]:
        """Of partners' requests that wait for us, by partner id."""
        query = select(requests.c.partner_id, func.count()).where(_HELD)
        return dict(self._execute(query.group_by(requests.c.partner_id)).all())

    def flag_held(self) -> None:
        """Notes that more is shared than when the held requests were last matched."""
        self._execute(requests.update().where(_HELD, ~requests.c.recheck).values(recheck=True))

    def unflag(self, request: Request) -> None:
        self._execute(requests.update().where(requests.c.id == request.id).values(recheck=False))

    def hold_afresh(self, request: Request, now: datetime) -> Request:
        """For as long as it was to be held, but from now."""
        until = now + ((request.held_until or request.asked_at) - request.asked_at)
        held = requests.update().where(requests.c.id == request.id)
        self._execute(held.values(asked_at=now, held_until=until))
        return replace(request, asked_at=now, held_until=until)

    def to_settle(self, now: datetime, limit: int) -> list[Request]:
        """Held requests that are flagged, whose time has run out, or that are from the future."""
        untimely = or_(requests.c.held_until <= now, requests.c.asked_at > now + _SKEW)
        return self._where(_HELD, or_(requests.c.recheck, untimely), limit=limit)

    def _where(self, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Request]:
        query = select(*columns_for(Request, requests, partner=partners.c.name))
        query = query.join_from(requests, partners).where(*conditions)
        return [
            Request(
                **{**row._mapping, "criteria": row.criteria and Criteria.from_pairs(row.criteria)}
            )
            for row in self._execute(query.order_by(requests.c.id).limit(limit))
        ]
