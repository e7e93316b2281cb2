"""Stored footprints to files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.own import Published
from connector.store.partners import Partner
from connector.store.received import ReceivedFootprint
from connector.store.repository import chunks
from connector.sync.partners import find_partner
from connector.sync.reports import Report
from mapping.codes import NOT_IN_VERSION
from mapping.documents import read_document
from mapping.findings import Finding, errors
from mapping.footprint import Footprint, Version
from mapping.formats import FormatName
from mapping.identifiers import code_key, is_urn
from mapping.output import Outgoing
from mapping.settings import MappingSettings
from mapping.vocabulary import ORIGINS
from mapping.writing import Written, write_footprints


def export(
    home: Home,
    to: FormatName,
    path: Path | None,
    *,
    partner: str | None = None,
    plain: bool = False,
    report: Report | None = None,
    viewer: str | None = None,
    products: Sequence[str] = (),
    active: bool = False,
) -> Written:
    """Our own, or those received from a partner or from "all". Deprecated ones are included.

    With a `viewer`, it is just what the host would show that partner, and is audited as a fetch.
    The findings go to `report` if there is one.
    """
    if viewer and partner:
        raise UsageError("Give --from or --for, not both: what we receive is never shared.")
    given: dict[str, int] = {}

    def tell(findings: list[Finding]) -> None:
        for error in errors(findings):
            given.pop(error.source, None)
        (report.extend if report else told.extend)(findings)

    told: list[Finding] = []
    with home.store.reading() as db:
        entries: Iterable[Published | ReceivedFootprint] = db.own.published(_versions(to))
        if partner is not None:
            counting = db.reviews.counting(home.settings.review.hold)
            entries = counting.among(db.received.footprints(partner_id_of(db, partner)))
        elif viewer:
            entries = _shown_to(db, looking := find_partner(db, viewer), to, tell)

        def items() -> Iterator[Outgoing]:
            for entry in entries:
                standing = (
                    entry.standing if isinstance(entry, ReceivedFootprint) else entry.footprint
                )
                if (not active or standing.status == "Active") and _is_of(standing, products):
                    given.update({standing.id: entry.seq} if viewer else {})
                    yield outgoing(entry, to)

        sink = tell if report or viewer else None
        written = write_footprints(items(), to, path, home.settings.mapping, plain, sink)
    written.findings += told
    if viewer:
        detail = f"export as {to}" + (f" to {path.name}" if path else "")
        with home.store.writing() as db:
            for seqs in chunks(given.values()):
                db.audit.add(AuditEntry(home.clock(), "served", looking.id, detail, seqs))
    return written


def _shown_to(
    db: Transaction, viewer: Partner, to: FormatName, tell: Callable[[list[Finding]], None]
) -> Iterator[Published]:
    """Each is read back from what is served, since the store may hold more than that."""
    if viewer.revoked_at:
        raise UsageError(f"{viewer.name}'s access is revoked, so the host would show it nothing.")
    wanted = _versions(to) or [3, 2]
    for some in chunks(db.shares.visible(viewer)):
        entries = db.own.by_ids(visible.id for visible in some)
        for entry in (entries[visible.id] for visible in some):
            bodies = (entry.bodies[major] for major in wanted if major in entry.bodies)
            body = next(bodies, None)
            if body and (served := read_document(body, "", MappingSettings()).footprint):
                yield replace(entry, footprint=served)
            elif not body:
                message = (
                    f"PACT v{wanted[0]} cannot express {entry.footprint.product_name}, so it is "
                    f"left out. Write v{min(entry.bodies, default=3)} for it."
                )
                tell([NOT_IN_VERSION.at(entry.footprint.id, "", message)])


def _versions(to: FormatName) -> list[Version]:
    return [major for major, name in ORIGINS.items() if name == to]


def _is_of(footprint: Footprint, products: Sequence[str]) -> bool:
    return not products or any(
        urn.casefold() == code.casefold() if is_urn(code) else code_key(urn) == code_key(code)
        for code in products
        for urn in footprint.product_ids
    )


def partner_id_of(db: Transaction, name: str) -> int | None:
    """None for "all". A removed partner's footprints stay under its name."""
    return None if name.lower() == "all" else find_partner(db, name, removed=True).id


def outgoing(entry: Published | ReceivedFootprint, to: FormatName) -> Outgoing:
    footprint = entry.footprint
    if isinstance(entry, ReceivedFootprint):
        # A PACT document speaks for the partner. A CDM row is ours, and is counted if it is active.
        footprint = footprint if to in ORIGINS.values() else entry.standing
        return Outgoing(footprint, f"{entry.partner} {footprint.id}", entry.partner)
    served = next((body for major, body in entry.bodies.items() if ORIGINS[major] == to), None)
    return Outgoing(footprint, footprint.id, document=served)
