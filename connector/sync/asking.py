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
    """A URN on each line, as a text editor or a spreadsheet saves it. A heading is passed over.

    A URN may hold `,` and `;`. They part columns only in a CSV file, or if the heading has them.
    """
    text, _ = decode_text(path.read_bytes(), str(path))
    separators = set(",;\t" if path.suffix.lower() == ".csv" else "\t")
    urns: dict[str, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        parting = re.escape("".join(separators))
        cells = re.findall(rf'"[^"]*"|[^"{parting}]+', line)
        cells = [re.sub(r"^[\s\0',;\"]+|[\s\0',;\"]+$", "", cell) for cell in cells]
        if not (cells := list(filter(None, cells))) or cells[0].startswith("#"):
            continue
        if not urns and not any(re.search(r"urn:|^\S*\d\S*$", c, re.IGNORECASE) for c in cells):
            separators |= set(line) & set(",;")
            continue
        cell, *others = [cell for cell in cells if "urn:" in cell.lower()] or cells[:1]
        try:
            if others or re.search(r"\s|[,;]urn:", cell, re.IGNORECASE):
                raise ValueError("it must hold one product id, with no space in it")
            urns.setdefault(cell.casefold(), check_urn(cell))
        except ValueError as error:
            raise UsageError(f"{path} line {number}: {error}.") from None
    if not urns:
        raise UsageError(f"{path} has no product ids. Write one URN on each line.")
    return list(urns.values())
