"""What each job of the outbox does. Shares are checked here again, as an event leaves."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import httpx
import msgspec

from connector.client import BadReply, PactClient, Refused, Unreachable
from connector.client.listing import listed
from connector.client.versions import VERSIONS, no_such_route
from connector.errors import PartnerError
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.outbox import Job
from connector.store.partners import EventSource, Partner
from connector.store.repository import chunks
from connector.store.requests import Request
from connector.store.shares import Visible
from connector.sync.events.answering import NOTHING_MATCHES
from connector.sync.partners import client_for
from connector.sync.received.receiving import Arrival, Receiver
from connector.sync.reports import Report
from mapping import jsontext
from mapping.footprint import JsonObject, Version
from mapping.pact.criteria import Criteria
from mapping.pact.events import EventKind, request_data, write_event


@dataclass
class Done:
    remark: str | None = None
    audit: list[AuditEntry] = field(default_factory=list)
    sent: int = 0
    refused: int = 0


class Sender:
    """To one partner, over one connection. A failure is raised, and the outbox tries again."""

    def __init__(self, home: Home, partner: Partner, report: Report, deadline: float) -> None:
        self._deadline = deadline
        self._home, self._partner, self._report = home, partner, report
        self._source: EventSource = partner.event_source or "base"
        self._refusals = 0
        """How many events have reached the partner and been refused for the first `source`."""

    def make(self, job: Job) -> Done:
        work: dict[str, Callable[[Job], Done]] = {
            "published": self._announce,
            "answer": self._answer,
            "request": self._ask,
            "fetch": self._fetch,
        }
        return work[job.kind](job)

    def close(self) -> None:
        if "_client" in self.__dict__:
            self._client.close()

    @cached_property
    def _client(self) -> PactClient:
        return client_for(self._home, self._partner, attempts=1, deadline=self._deadline)

    @cached_property
    def _versions(self) -> tuple[Version, ...]:
        try:
            return self._client.versions()
        except (Refused, BadReply) as error:
            if isinstance(error, Refused) and error.transient:
                raise
            return VERSIONS  # A customer may take events and have no list.

    def _announce(self, job: Job) -> Done:
        if not self._still_visible(job):
            return Done("Nothing in it is shared any more.")
        done, refusal = Done(), None
        told: set[str] = set()
        for version in self._versions:
            due = [
                v for v in self._still_visible(job) if version in v.versions and v.id not in told
            ]
            if not due:
                continue
            try:
                self._send(job, EventKind.PUBLISHED, version, {"pfIds": [v.id for v in due]})
            except Refused as error:
                if not _may_lack_version(error):
                    raise
                refusal = error
                continue
            told.update(visible.id for visible in due)
            seqs = [visible.seq for visible in due]
            done.audit.append(AuditEntry(self._home.clock(), "announced", job.partner_id, "", seqs))
            done.sent += 1
        if refusal and not done.sent:
            raise refusal
        return done

    def _still_visible(self, job: Job) -> list[Visible]:
        with self._home.store.reading() as db:
            return _visible(db, job, job.footprint_ids)

    def _answer(self, job: Job) -> Done:
        with self._home.store.reading() as db:
            request = _request(db, job)
            visible = _visible(db, job, request.footprint_ids)
            entries = db.own.by_ids(shown.id for shown in visible)
        version = request.version or 3
        data: JsonObject = {"requestEventId": request.event_id}
        if visible:
            data["pfs"] = [msgspec.Raw(entries[shown.id].bodies[version]) for shown in visible]
            seqs, detail = [shown.seq for shown in visible], f"v{version} request {request.id}"
            given = AuditEntry(self._home.clock(), "answered", job.partner_id, detail, seqs)
            refusals = self._refusals
            try:
                self._send(job, EventKind.FULFILLED, version, data)
            except PartnerError as error:
                if self._refusals > refusals or _may_have_arrived(error):
                    # Whatever it replied, the partner may have the footprints now.
                    with self._home.store.writing() as db:
                        db.audit.add(given._replace(detail=f"{detail}, not acknowledged"))
                raise
            return Done(None, [given], 1)
        if request.state == "fulfilled":
            with self._home.store.writing() as db:
                db.requests.close(request, self._home.clock(), reason=NOTHING_MATCHES)
        code = "NotFound" if version == 3 else "NoSuchFootprint"
        data["error"] = {"code": code, "message": request.reason or NOTHING_MATCHES}
        self._send(job, EventKind.REJECTED, version, data)
        return Done(sent=1)

    def _ask(self, job: Job) -> Done:
        with self._home.store.reading() as db:
            request = _request(db, job)
        if request.state != "waiting":
            return Done()
        for version in self._versions:
            data = request_data(request.criteria or Criteria(), request.comment, version)
            try:
                self._send(job, EventKind.REQUEST, version, data, request.event_id)
            except Refused as error:
                if _may_lack_version(error) and version != self._versions[-1]:
                    continue
                if error.status != 400:
                    raise
                # PACT lets a data owner refuse a request at once, and then no event follows.
                with self._home.store.writing() as db:
                    db.requests.close(request, self._home.clock(), reason=str(error))
                return Done(str(error), refused=1)
            break
        return Done(sent=1)

    def _fetch(self, job: Job) -> Done:
        receiver, missing = Receiver(self._home, self._partner, self._report), []
        failures: list[Refused | BadReply] = []
        got: set[str] = set()
        for chunk in chunks(job.footprint_ids or (), 100):
            arrivals = []
            try:
                for key in chunk:
                    found = self._get(receiver, key, failures)
                    arrivals += found
                    missing += [] if found else [key]
            finally:
                with self._home.store.writing() as db:
                    receiver.store(db, arrivals, v3_lacks_them=not failures)
                    # The host serves them, so a later list that lacks one has withdrawn it.
                    served = [a.record.footprint.id for a in arrivals if a.record.footprint]
                    db.received.mark_listed(job.partner_id, served, True)
                    if not failures:  # If time runs out, the next attempt goes on from here.
                        got.update(served)
                        db.outbox.strike(job, got)
        if failures:
            raise failures[0]
        return Done(f"The partner does not give: {', '.join(missing)}" if missing else None)

    def _get(
        self, receiver: Receiver, footprint_id: str, failures: list[Refused | BadReply]
    ) -> list[Arrival]:
        """From the first version that has it usable, with any that was not.

        A fault that may be this footprint's alone goes to `failures`, so that it stops no other.
        """
        arrivals = []
        for version in self._versions:
            try:
                document = self._client.fetch(footprint_id, version)
            except Refused as error:
                if error.status == 500 and not error.retry_after:
                    failures.append(error)
                elif error.status not in (400, 403):
                    raise
                continue
            except BadReply as error:
                failures.append(error)
                continue
            if document is not None:
                arrivals.append(receiver.read(listed(document), version))
                if arrivals[-1].record.footprint:
                    break
        return arrivals

    def _send(
        self, job: Job, kind: EventKind, version: Version, data: JsonObject, event_id: str = ""
    ) -> None:
        # Every attempt has the same id, unless an unshare in between has changed the content.
        content = jsontext.dumps([version, data]).decode()
        event_id = event_id or str(
            uuid.UUID(uuid.uuid5(uuid.UUID(job.uuid), content).hex, version=4)
        )
        base, time = self._home.settings.host.url, job.queued_at.replace(microsecond=0)

        def post(source: EventSource) -> None:
            url = base if source == "base" else f"{base}/{version}/events"
            event = write_event(kind, version, id=event_id, source=url, time=time, data=data)
            self._client.send(version, event)

        self._with_either_source(post)

    def _with_either_source(self, post: Callable[[EventSource], None]) -> None:
        """Hosts disagree on what `source` is, and answer the other kind with 400."""
        try:
            return post(self._source)
        except Refused as error:
            if error.status != 400 or no_such_route(error):
                raise
            first = error
        self._refusals += 1
        other: EventSource = "handler" if self._source == "base" else "base"
        try:
            post(other)
        except Refused as error:
            if error.transient:
                raise
            if str(error) == str(first):
                raise first from None
            both = f"{str(first).rstrip('.')}. With the {other} as the event's source, {error}"
            raise Refused(both, first.status, first.code) from None
        self._source = other
        with self._home.store.writing() as db:
            db.partners.update(self._partner.id, event_source=other)
            detail = f"event_source={other}, since it refused the other"
            db.audit.add(
                AuditEntry(self._home.clock(), "partner-changed", self._partner.id, detail)
            )
        return None


def _may_have_arrived(error: PartnerError) -> bool:
    unsent = isinstance(error.__context__, httpx.ConnectError | httpx.ConnectTimeout)
    return isinstance(error, Refused | BadReply | Unreachable) and not unsent


def _may_lack_version(error: Refused) -> bool:
    """A gateway may answer 403 for a route that it does not have."""
    return no_such_route(error) or error.status == 403


def _request(db: Transaction, job: Job) -> Request:
    request = db.requests.get(job.request_id or 0)
    assert request, "a foreign key holds it"
    return request


def _visible(db: Transaction, job: Job, ids: list[str] | None) -> list[Visible]:
    partner = db.partners.get(job.partner_id)
    return [] if partner.revoked_at else db.shares.visible(partner, ids or ())
