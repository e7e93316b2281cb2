"""The steps of the demo that are more than one call."""

import csv
import shutil
import time
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from connector.admin.history import History, history
from connector.demo.pair import Pair
from connector.errors import ConnectorError
from connector.fixtures import FIXTURES
from connector.store.requests import Request
from connector.sync import Report, ask, import_files
from connector.sync.parts.listing import import_parts
from connector.sync.parts.requesting import Asked, request_parts
from connector.sync.received.files import receive
from mapping.cdm.rows import Cell
from mapping.files.excel.template import write_template
from mapping.pact.criteria import Criteria

T = TypeVar("T")
PURCHASES = FIXTURES / "emissions" / "purchases.csv"
_PART, _SAWMILL = "4711", "Birchfield Sawmill"
_PATIENCE = 60
_SAVING = Decimal("0.12")


def copy_sample(pair: Pair) -> Path:
    return Path(shutil.copytree(FIXTURES / "demo", pair.folder / "export"))


def edit_and_push(pair: Pair, export: Path) -> History:
    """Lowers the first row's figures and imports it. The two hosts do the rest by themselves."""
    path = export / "ProductFootprint.csv"
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for column in ("pcfexcludingbiogenic", "pcfincludingbiogenic", "fossilghgemissions"):
        rows[0][column] = str(Decimal(rows[0][column]) - _SAVING)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    (change,) = import_files(pair.supplier, [export]).headline_changes

    def arrived() -> History | None:
        with pair.buyer.store.reading() as db:
            return (
                history(db, change.id, "supplier")
                if db.received.ids_starting(change.id, 1)
                else None
            )

    return _wait_for(arrived, "The successor")


def request_one(pair: Pair) -> Request:
    """Asks for the last product that the supplier has, and waits for the answer."""
    with pair.supplier.store.reading() as db:
        product = [s.product_ids[0] for s in db.own.summaries() if 3 in s.versions][-1:]
        product = product or next(db.own.summaries()).product_ids[:1]
    (request,) = ask(
        pair.buyer, "supplier", [Criteria(product_ids=tuple(product))], "For our report."
    )

    def answered() -> Request | None:
        with pair.buyer.store.reading() as db:
            found = db.requests.get(request.id)
        return found if found and found.state != "waiting" else None

    return _wait_for(answered, "The answer")


def _wait_for(look: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + _PATIENCE
    while (found := look()) is None:
        if time.monotonic() > deadline:
            raise ConnectorError(f"{what} did not reach the buyer within {_PATIENCE} seconds.")
        time.sleep(0.05)
    return found


def ask_by_email(pair: Pair) -> tuple[Asked, Report]:
    """Lists a part of a supplier with no host, asks for it, and fills in the form as it would."""
    listed = pair.folder / "parts.csv"
    listed.write_text(
        f"Part number,Supplier,Description,Unit\n{_PART},{_SAWMILL},Pallet,piece\n", "utf-8"
    )
    import_parts(pair.buyer, [listed])
    (asked,) = request_parts(pair.buyer, [], pair.folder / "requests")
    returned = pair.folder / "returned form.xlsx"
    answer: dict[str, Cell | None] = {
        "Product or item": "Pallet",
        "Customer's part number": _PART,
        "Unit": "piece",
        "PCF excluding biogenic (kgCO2e)": Decimal("4.2"),
        "Reference period start": date(2025, 1, 1),
        "Reference period end": date(2026, 1, 1),
    }
    write_template(returned, [answer])
    return asked, receive(pair.buyer, _SAWMILL, [returned])


def all_purchases(pair: Pair) -> list[Path]:
    pallets = pair.folder / "pallets.csv"
    pallets.write_text(f"Part number,Quantity,Unit,Date\n{_PART},100,piece,2026-03-02\n", "utf-8")
    return [PURCHASES, pallets]
