"""Stored footprints to files."""

from collections.abc import Iterator
from pathlib import Path

from connector.home import Home
from connector.store import Transaction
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
        items = _own(db, to) if partner is None else _received(db, partner_id_of(db, partner))
        return write_footprints(items, to, path, home.settings.mapping, plain, sink)


def partner_id_of(db: Transaction, name: str) -> int | None:
    """None for "all". A removed partner's footprints stay under its name."""
    return None if name.lower() == "all" else find_partner(db, name, removed=True).id


def _own(db: Transaction, to: Format) -> Iterator[Outgoing]:
    for entry in db.own.footprints():
        served = None if to == "cdm" else entry.bodies.get(2 if to == "pact2" else 3)
        yield Outgoing(entry.footprint, entry.footprint.id, document=served)


def _received(db: Transaction, partner_id: int | None) -> Iterator[Outgoing]:
    for entry in db.received.footprints(partner_id):
        yield Outgoing(entry.footprint, f"{entry.partner} {entry.footprint.id}", entry.partner)
