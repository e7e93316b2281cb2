"""Asking a supplier for footprints."""

import uuid
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.partners import Partner
from connector.store.requests import Request
from connector.sync.lookup import known_products, suppliers_products
from connector.sync.partners import client_for, find_partner
from mapping.identifiers import distinct_urns
from mapping.pact.criteria import Criteria


def ask(home: Home, name: str, wanted: Iterable[Criteria], comment: str = "") -> list[Request]:
    """Stores one request for each criteria, since an answer may come before our call returns.

    A product id may be a bare code.
    """
    with home.store.writing() as db:
        partner = find_partner(db, name)
        client_for(home, partner).close()
        urns_for = suppliers_products(known_products(db, partner.id))
        asked = []
        for criteria in wanted:
            if not criteria:
                raise UsageError("Say what to ask for, such as --product ID.")
            urns = distinct_urns(urn for code in criteria.product_ids for urn in urns_for(code))
            with_urns = replace(criteria, product_ids=urns)
            asked.append(add_request(db, partner, with_urns, comment, home.clock()))
        return asked


def add_request(
    db: Transaction, partner: Partner, criteria: Criteria, comment: str, now: datetime
) -> Request:
    request = db.requests.add(
        criteria,
        partner_id=partner.id,
        incoming=False,
        event_id=str(uuid.uuid4()),
        wanted=str(criteria),
        comment=comment,
        asked_at=now,
    )
    db.outbox.add(partner.id, "request", now, request_id=request.id)
    return request
