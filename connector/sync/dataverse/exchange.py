"""Our footprints from Dataverse into the store, and suppliers' from the store into Dataverse."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from connector.dataverse import Outcome, read_records, write_footprints
from connector.dataverse.activity import activity_sheets
from connector.dataverse.metadata import FOOTPRINT, READ, SKU, WRITTEN
from connector.dataverse.planning import Action
from connector.dataverse.reading import is_inactive, pending_notes
from connector.errors import PartnerError
from connector.home import Home
from connector.store.repository import chunks
from connector.sync import reports
from connector.sync.dataverse.link import Link
from connector.sync.dataverse.steps import NAME
from connector.sync.own.importing import Importer
from connector.sync.reports import Report
from mapping.cdm.codes import CONTENT_UNIT
from mapping.cdm.extras import received_key
from mapping.files.tables.sheet import Sheet
from mapping.footprint import Footprint

_COUNTED_AS: dict[Action, reports.Outcome] = {
    "create": "new",
    "update": "changed",
    "deactivate": "deprecated",
    "unchanged": "unchanged",
    "refused": "refused",
}


def read(
    link: Link,
    *,
    any_company: bool = False,
    full: bool = False,
    dry_run: bool = False,
    every_finding: bool = False,
) -> Report:
    """Only changes cross the network, but every row is imported again from the copy.

    So a renamed product reaches its footprints, a refused row is reported until it is mended, and
    a run that died after saving its delta link is finished by the next.
    """
    home, report = link.home, Report(NAME, every_finding)
    importer = Importer(home, report, any_company=any_company, dry_run=dry_run)
    try:
        snapshot = link.look(READ, writing=False, full=full)
    except PartnerError as error:
        report.error = str(error)
        return report
    with home.store.reading() as db:
        created = db.dataverse.created()
    inactive = (k for k in snapshot.keys(FOOTPRINT) if is_inactive(snapshot.cells(FOOTPRINT, k)))
    report.extend(pending_notes(snapshot, created))
    importer.take(read_records(snapshot, home.settings.mapping, link.api.zone, created), inactive)
    with home.store.reading() as db:
        deleted = db.dataverse.keys(link.organization, FOOTPRINT, deleted=True)
        # An overlapping run may have dealt with a deletion before this one imported the row.
        gone = set(snapshot.keys(FOOTPRINT)) - db.dataverse.keys(link.organization, FOOTPRINT)
    importer.retire(sorted(deleted | gone))
    if not dry_run:
        with home.store.writing() as db:
            db.dataverse.forget_deleted(link.organization, FOOTPRINT, deleted)
    return report


def write(
    link: Link,
    *,
    dry_run: bool = False,
    every_finding: bool = False,
    on_change: Callable[[Outcome], None] | None = None,
) -> Report:
    """A failure of Dataverse as a whole is the report's `error`, and what came before it stands."""
    home, report = link.home, Report(NAME, every_finding)
    with home.store.reading() as db:
        if not db.received.counts():
            return report

    def remember(keys: list[str]) -> None:
        with home.store.writing() as db:
            db.dataverse.add_created(keys)

    try:
        for outcome in write_footprints(
            link.api,
            lambda: link.look((*WRITTEN, SKU), writing=True),
            lambda: _received(home),
            home.settings.mapping,
            before_creating=remember,
            dry_run=dry_run,
        ):
            report.counts[_COUNTED_AS[outcome.action]] += 1
            told = report.finding_counts[CONTENT_UNIT.severity, CONTENT_UNIT.name]
            report.extend(f for f in outcome.findings if not (told and f.code == CONTENT_UNIT.name))
            if on_change and outcome.operations:
                on_change(outcome)
    except PartnerError as error:
        report.error = str(error)
    return report


def activity(home: Home) -> Iterator[Sheet]:
    """For `emissions`. A supplier's footprint counts as the store has it, and not as its row."""
    with home.store.reading() as db:
        received = {received_key(*pair) for pair in db.received.ids()}
    with Link(home) as link:
        yield from activity_sheets(link.api, home.settings.mapping.prefix, received)


def _received(home: Home) -> Iterator[tuple[str, Footprint]]:
    with home.store.reading() as db:
        partner_ids = sorted(db.received.counts())
        counting = db.reviews.counting(home.settings.review.hold)
    for partner_id in partner_ids:
        with home.store.reading() as db:
            ids = sorted(key for key, _, _ in db.received.known(partner_id))
        # Short transactions: one held across calls to Dataverse could last for hours.
        for some in chunks(ids):
            with home.store.reading() as db:
                entries = db.received.by_ids(partner_id, some)
            for _, entry in sorted(entries.items()):
                review = counting.withheld.get(entry.seq)
                if counted := next(counting.among([entry]), None):
                    yield counted.partner, counted.standing
                elif review and review.state == "rejected":
                    # It may have been written before it was rejected.
                    yield entry.partner, replace(entry.footprint, status="Deprecated")
