"""Asking a supplier for footprints."""

import uuid
from collections.abc import Iterable

from connector.errors import UsageError
from connector.home import Home
from connector.store.requests import Request
from connector.sync.partners import client_for, find_partner
from mapping.pact.criteria import Criteria


def ask(home: Home, name: str, wanted: Iterable[Criteria], comment: str = "") -> list[Request]:
    """Stores one request for each criteria, since an answer may come before our call returns."""
    now, asked = home.clock(), []
    with home.store.writing() as db:
        partner = find_partner(db, name)
        client_for(home, partner).close()
        for criteria in wanted:
            if not criteria:
                raise UsageError("Say what to ask for, such as --product URN.")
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
            asked.append(request)
    return asked
