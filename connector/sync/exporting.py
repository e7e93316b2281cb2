"""Stored footprints to files."""

from pathlib import Path

from connector.home import Home
from connector.store import Transaction
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.sync.partners import find_partner
from connector.sync.reports import Report
from mapping.writing import Format, Outgoing, Written, write_footprints


def export(
    home: Home,
    to: Format,
    path: Path | None,
    *,
    partner: str | None = None,
    plain: bool = False,
    report: Report | None = None,
) -> Written:
    """Our own, or those received from a partner or from "all". Deprecated ones are included.

    The findings go to `report` if there is one.
    """
    sink = report.extend if report else None
    with home.store.reading() as db:
        entries = (
            db.received.footprints(partner_id_of(db, partner))
            if partner is not None
            else db.own.footprints()
        )
        items = (outgoing(entry, to) for entry in entries)
        return write_footprints(items, to, path, home.settings.mapping, plain, sink)


def partner_id_of(db: Transaction, name: str) -> int | None:
    """None for "all". A removed partner's footprints stay under its name."""
    return None if name.lower() == "all" else find_partner(db, name, removed=True).id


def outgoing(entry: OwnFootprint | ReceivedFootprint, to: Format) -> Outgoing:
    footprint = entry.footprint
    if isinstance(entry, ReceivedFootprint):
        # A PACT document speaks for the partner. A CDM row is ours, and is counted if it is active.
        footprint = entry.standing if to == "cdm" else footprint
        return Outgoing(footprint, f"{entry.partner} {footprint.id}", entry.partner)
    served = None if to == "cdm" else entry.bodies.get(2 if to == "pact2" else 3)
    return Outgoing(footprint, footprint.id, document=served)
