"""Stored footprints to files."""

from pathlib import Path

from connector.home import Home
from connector.store import Transaction
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.sync.partners import find_partner
from connector.sync.reports import Report
from mapping.formats import FormatName
from mapping.output import Outgoing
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


def outgoing(entry: OwnFootprint | ReceivedFootprint, to: FormatName) -> Outgoing:
    footprint = entry.footprint
    if isinstance(entry, ReceivedFootprint):
        # A PACT document speaks for the partner. A CDM row is ours, and is counted if it is active.
        footprint = footprint if to in ORIGINS.values() else entry.standing
        return Outgoing(footprint, f"{entry.partner} {footprint.id}", entry.partner)
    served = next((body for major, body in entry.bodies.items() if ORIGINS[major] == to), None)
    return Outgoing(footprint, footprint.id, document=served)
