"""The health of partners, the outbox and the quarantine."""

from dataclasses import dataclass, field, fields
from datetime import datetime, timedelta
from typing import Any

from connector.admin.pulse import host_is_running
from connector.home import Home
from connector.store import Transaction
from connector.store.inbox import InboxEvent
from connector.store.partners import Partner
from connector.store.requests import Request
from connector.sync.received.codes import MISREAD
from mapping.findings import errors

RECENT = timedelta(days=7)
_MOST = 100
_CHANGES = ("figure-changed", "altered", "reread")


@dataclass(frozen=True, slots=True, kw_only=True)
class PartnerStatus:
    name: str
    url: str | None
    pact: int | None
    can_sign_in: bool
    shares: list[str]
    visible: int
    received: int
    quarantined: int
    waiting: int
    failed: int
    pulled_at: datetime | None
    pull_succeeded_at: datetime | None
    pull_error: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Status:
    own: dict[str, int]
    """By status."""
    partners: list[PartnerStatus]
    outbox: list[dict[str, Any]]
    quarantine: list[dict[str, Any]]
    """These two list the first hundred. `partners` has the whole counts."""
    requests: list[dict[str, Any]]
    """Ours that wait for an answer, or got it in the last week."""
    inbox: list[dict[str, Any]]
    """Partners' requests that wait for us."""
    event_warnings: list[InboxEvent]
    changes: list[dict[str, Any]]
    """Of the last week: partners' changed headline figures and altered footprints, and those of
    their footprints that an upgrade read anew."""
    misread: list[dict[str, Any]] = field(default_factory=list)
    """Active footprints that an earlier release misread, and that a person must put right."""
    host_running: bool = False


def status(home: Home) -> Status:
    since = home.clock() - RECENT
    with home.store.reading() as db:
        names = {partner.id: partner.name for partner in db.partners.all(removed=True)}
        outbox = [
            {"partner": job.partner, "kind": job.kind, "state": job.state, "attempts": job.attempts}
            | {"queued_at": job.queued_at, "due_at": job.due_at, "error": job.error}
            for job in db.outbox.unfinished(_MOST)
        ]
        quarantine = [
            {"number": held.id, "partner": held.partner, "id": held.footprint_id}
            | {"version": held.version, "since": held.stored_at, "findings": errors(held.findings)}
            for held in db.quarantine.open(_MOST)
        ]
        changes = [
            {"at": e.at, "partner": names[e.partner_id or 0], "kind": e.action, "detail": e.detail}
            | {"id": e.subject}
            for e in db.audit.entries(since=since, actions=_CHANGES, last=_MOST)
        ]
        misread = [
            {"id": each.id, "partner": each.partner, "product": each.product, "message": f.message}
            for each in db.readings.misread(_MOST)
            for f in each.findings
            if f.code == MISREAD.name
        ]
        ours = db.requests.listed(incoming=False, answered_since=since)
        return Status(
            own=db.own.counts(),
            partners=partner_statuses(db, home.clock()),
            outbox=outbox,
            quarantine=quarantine,
            requests=list(map(request_json, ours)),
            inbox=list(map(request_json, db.requests.listed(incoming=True))),
            event_warnings=db.inbox.latest(_MOST, warned_since=since),
            changes=changes,
            misread=misread,
            host_running=host_is_running(home, db),
        )


def partner_statuses(db: Transaction, now: datetime) -> list[PartnerStatus]:
    received, quarantined, jobs = db.received.counts(), db.quarantine.counts(), db.outbox.counts()
    return [
        PartnerStatus(
            name=partner.name,
            url=partner.url,
            pact=partner.version,
            can_sign_in=bool(db.credentials.of_partner(partner.id, now)),
            shares=_shares(db, partner),
            visible=db.shares.count(partner),
            received=received.get(partner.id, 0),
            quarantined=quarantined.get(partner.id, 0),
            waiting=jobs.get((partner.id, "due"), 0),
            failed=jobs.get((partner.id, "failed"), 0),
            pulled_at=partner.pulled_at,
            pull_succeeded_at=partner.pull_succeeded_at,
            pull_error=partner.pull_error,
        )
        for partner in db.partners.all()
    ]


def request_json(request: Request) -> dict[str, Any]:
    criteria = request.criteria.as_json() if request.criteria else None
    return {f.name: getattr(request, f.name) for f in fields(request)} | {"criteria": criteria}


def _shares(db: Transaction, partner: Partner) -> list[str]:
    named = [f"{share.kind} {share.value}" for share in db.shares.of(partner)]
    return ["all", *named] if partner.sees_all else named
