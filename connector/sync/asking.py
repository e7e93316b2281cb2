"""Asking a supplier for footprints."""

import re
import uuid
from collections.abc import Iterable
from pathlib import Path

from connector.errors import UsageError
from connector.home import Home
from connector.settings import check_urn
from connector.store.requests import Request
from connector.sync.partners import client_for, find_partner
from mapping.files import decode_text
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


def read_product_ids(path: Path) -> list[str]:
    """A URN on each line, as a text editor or a spreadsheet saves it. A heading is passed over."""
    text, _ = decode_text(path.read_bytes(), str(path))
    urns: dict[str, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        cell = re.sub(r"^[\s\"',;]+|[\s\"',;]+$", "", line)
        if not cell or cell.startswith("#"):
            continue
        if not urns and not re.search(r"urn:|^\S*\d\S*$", cell, re.IGNORECASE):
            continue
        try:
            if re.search(r"[\s\"]|[,;]urn:", cell, re.IGNORECASE):
                raise ValueError("it must hold one product id and nothing else")
            urns.setdefault(cell.casefold(), check_urn(cell))
        except ValueError as error:
            raise UsageError(f"{path} line {number}: {error}.") from None
    if not urns:
        raise UsageError(f"{path} has no product ids. Write one URN on each line.")
    return list(urns.values())
