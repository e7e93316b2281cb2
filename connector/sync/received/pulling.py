"""Pull: everything that a partner lists, in every version that it offers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from sys import intern

from connector.client import Listed, PactClient, Refused, SignInError, Unreachable
from connector.client.errors import BadReply, OutOfTime
from connector.client.listing import Page
from connector.errors import ConnectorError, PartnerError, StoreError
from connector.home import Home
from connector.phrases import quoted
from connector.store.encoding import digest
from connector.store.partners import Bookmark, Partner
from connector.store.received import Known
from connector.store.repository import chunks
from connector.sync import codes
from connector.sync.partners import chosen_partners, client_for, side_by_side
from connector.sync.received import unchanged
from connector.sync.received.receiving import Arrival, Receiver
from connector.sync.received.v2_only import LeftBehind
from connector.sync.reports import Report
from mapping.changes import fingerprint
from mapping.footprint import Version

_BATCH_BYTES = 4 * 2**20


def pull(home: Home, names: Sequence[str] = (), *, every_finding: bool = False) -> list[Report]:
    partners = [partner for partner in chosen_partners(home, names) if names or partner.pulls]
    return side_by_side(lambda partner: pull_partner(home, partner, every_finding), partners)


def pull_partner(
    home: Home, partner: Partner, every_finding: bool = False, deadline: float = math.inf
) -> Report:
    """A failure of the partner is the report's `error`, and what came before it is stored.

    With a deadline, it goes on where the last pull ran out of time.
    """
    start = partner.bookmark if deadline < math.inf else None
    run = _Pull(home, partner, Report(partner.name, every_finding), start)
    try:
        with client_for(home, partner, deadline=deadline) as client:
            versions = client.versions()
            if not start and (same := unchanged.pull(home, partner, client, versions)):
                return replace(same, every_finding=every_finding)
            run.read_lists(client, versions)
    except OutOfTime:
        run.ran_out_of_time()
    except StoreError:
        raise
    except ConnectorError as error:
        run.problems.append(str(error))
    return run.finish()


def _batch_size(items: Sequence[Listed]) -> int:
    """A batch is held parsed, which takes many times its size."""
    longest = max((len(item.document) for item in items), default=0)
    return min(1000, _BATCH_BYTES // (longest + 1) + 1)


class _Pull:
    def __init__(
        self, home: Home, partner: Partner, report: Report, start: Bookmark | None
    ) -> None:
        self._home, self._partner, self._report = home, partner, report
        self._receiver = Receiver(home, partner, report)
        self.problems: list[str] = []
        self._known: dict[str, Known] = {}
        self._were_not_listed: set[str] = set()
        self._tags: list[tuple[Version, str | None]] = []
        self._left_behind = LeftBehind()
        self._taken: dict[str, Known] = {}
        """By id: the best usable document so far."""
        self._listed_in_vain: set[str] = set()
        self._unusable: set[bytes] = set()
        self._versions: tuple[Version, ...] = ()
        self._start = start
        self._place = (start["version"], start["link"]) if start else None
        self._advanced = self._link_lapsed = False
        self._bookmark: Bookmark | None = None
        # A list that is read over several runs may shift meanwhile, so an absence proves nothing.
        self._in_doubt = start is not None

    def read_lists(self, client: PactClient, versions: tuple[Version, ...]) -> None:
        self._versions, partner_id = versions, self._partner.id
        with self._home.store.reading() as db:
            for key, state, listed in db.received.known(partner_id):
                self._known[key] = state
                if not listed:
                    self._were_not_listed.add(key)
            self._quarantined = db.quarantine.digests(partner_id)
            self._announced = db.outbox.fetches_due(partner_id)
        begun = self._start["version"] if self._start else None
        first = self._versions.index(begun) if begun in self._versions else 0
        for version in self._versions[first:]:
            v3_lacks_them = not (self.problems or self._in_doubt)
            try:
                for page in self._pages(client, version):
                    self._tags.append((version, page.tag))
                    if page.gap and page.gap not in self.problems:
                        self.problems.append(page.gap)
                    if page.doubt:
                        self._in_doubt = True
                        message = f"{page.doubt} Nothing is marked as no longer listed."
                        self._report.add(codes.LIST_IN_DOUBT.at(self._partner.name, "", message))
                    for items in chunks(page.documents, _batch_size(page.documents)):
                        self._take(items, version, v3_lacks_them)
            except (Unreachable, SignInError):
                raise
            except PartnerError as error:
                self.problems.append(str(error))
                if isinstance(error, Refused) and not error.transient and len(self._versions) > 1:
                    other = 2 if version == 3 else 3
                    self.problems.append(
                        f"If it offers only v{other}, run "
                        f"`partner set {quoted(self._partner.name)} --pact {other}`."
                    )

    def _pages(self, client: PactClient, version: Version) -> Iterator[Page]:
        link = self._place[1] if self._place and self._place[0] == version else None
        self._place, pages = (version, link), client.pages(version)
        if link:
            rest = client.pages_from(link)
            try:
                pages = chain([next(rest)], rest)
            except (Refused, BadReply):
                self._link_lapsed = True
        for page in pages:
            yield page
            if page.onward:
                self._place, self._advanced = (version, page.onward), True
        self._advanced = True

    def ran_out_of_time(self) -> None:
        advanced = self._advanced and not self._link_lapsed
        if self._place:
            version, link = self._place
            self._bookmark = {
                "version": version,
                "link": link,
                "advanced": advanced and not self.problems,
            }
        self.problems.append(
            "It is incomplete: its partner_time ran out. "
            + (
                "The next run goes on from there."
                if advanced
                else "This run got no further. `pull` has no such limit."
            )
        )

    def _take(self, items: list[Listed], version: Version, v3_lacks_them: bool) -> None:
        pending: list[Arrival] = []
        for item in items:
            if arrival := self._consider(item, version, pending):
                pending.append(arrival)
        if pending:
            with self._home.store.writing() as db:
                self._receiver.store(db, pending, listed=True, v3_lacks_them=v3_lacks_them)

    def _consider(self, item: Listed, version: Version, pending: list[Arrival]) -> Arrival | None:
        """None if there is nothing to store. Most of a routine pull ends here, unparsed."""
        revision = item.revision if version == 2 else 0
        taken = self._taken.get(item.id or "")
        if taken and (taken.version, taken.revision) > (version, revision):
            if taken.version > version:
                self._left_behind.passed_over(item.id or "", item.document)
            return None
        state = Known.of(version, revision, digest(item.document))
        if taken == state or state.digest in self._unusable:
            return None
        twice = taken is not None and (taken.version, taken.revision) == (version, revision)
        if item.id:
            known = self._known.get(item.id)
            if self._start and known and known.version > version:
                self._listed_in_vain.add(item.id)
                return None  # An earlier run has read v3's list.
            if known and (known.digest, known.version) == (state.digest, version) and not twice:
                self._taken[item.id] = known if known == state else state
                self._receiver.count(item.id, "unchanged")
                return None
        arrival = self._receiver.read(item, version)
        record, footprint = arrival.record, arrival.record.footprint
        if footprint and twice:
            first = self._first_state(footprint.id, pending)
            if first == (footprint.status, fingerprint(footprint)):
                return None
            message = "The list has this id twice, with different contents. The first was taken."
            record.findings.append(codes.GIVEN_TWICE.at(record.source, "id", message))
            record.footprint = None
        if record.footprint:
            self._taken[intern(record.footprint.id)] = state
            if version == 3 and 2 in self._versions:
                self._left_behind.taken_in_v3(record.footprint)
        else:
            self._unusable.add(state.digest)
        if item.id and item.id not in self._taken:
            self._listed_in_vain.add(item.id)
        return arrival

    def _first_state(self, footprint_id: str, pending: list[Arrival]) -> tuple[str, str] | None:
        unsaved = (a.record.footprint for a in reversed(pending) if a.id == footprint_id)
        footprint = next(filter(None, unsaved), None)
        if footprint is None:
            with self._home.store.reading() as db:
                entry = db.received.by_ids(self._partner.id, [footprint_id]).get(footprint_id)
            footprint = entry.footprint if entry else None
        return (footprint.status, fingerprint(footprint)) if footprint else None

    def finish(self) -> Report:
        report, partner, now = self._report, self._partner, self._home.clock()
        report.error = " ".join(self.problems) or None
        report.extend(self._left_behind.findings(partner.name))
        known = self._known
        absent = {key for key in known if not (key in self._taken or key in self._listed_in_vain)}
        back = self._were_not_listed - absent
        # One that a request brought and no list ever had is not missing from the list.
        gone = [key for key in known if key in absent and key not in self._were_not_listed]
        with self._home.store.writing() as db:
            db.received.mark_listed(partner.id, back, True)
            db.partners.update(
                partner.id, pulled_at=now, pull_error=report.error, bookmark=self._bookmark
            )
            if report.error:
                return report
            read_whole = () if self._in_doubt else self._versions
            gone = [key for key in gone if known[key].version in read_whole]
            db.received.mark_listed(partner.id, gone, False)
            db.partners.update(partner.id, pull_succeeded_at=self._receiver.began)
            # What was announced before the pull began has come with it.
            for job in self._announced:
                db.outbox.strike(job, self._taken.keys())
            mended = (
                key
                for key, (about, version) in self._quarantined.items()
                if key not in self._unusable
                and (version in read_whole or self._version_taken(about) == version)
            )
            db.quarantine.clear(partner.id, mended, now)
        for key in gone:
            message = "The partner no longer lists it. It is kept, and marked so."
            report.add(codes.UNLISTED.at(f"{partner.name} {key}", "", message))
        for key, taken in self._taken.items():
            stored = known.get(key)
            if stored and taken.version == stored.version == 2 and taken.revision < stored.revision:
                message = f"The list has version {taken.revision}, and {stored.revision} is stored."
                report.add(codes.OLDER_VERSION.at(f"{partner.name} v2 {key}", "version", message))
        if not (self._in_doubt or self._unusable or self._listed_in_vain):
            unchanged.remember(self._home, partner, self._tags, self._taken)
        return report

    def _version_taken(self, footprint_id: str | None) -> int | None:
        taken = self._taken.get(footprint_id or "")
        return taken.version if taken else None
