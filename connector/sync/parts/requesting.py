"""Asking each supplier for what is open, in the way that it can answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path

from connector.home import Home
from connector.phrases import counted
from connector.store import Transaction
from connector.store.partners import Partner
from connector.sync.events.asking import add_request
from connector.sync.lookup import known_products, suppliers_products
from connector.sync.partners import file_name, find_partner
from connector.sync.parts.coverage import Standing, coverage
from mapping.cdm.related import Related
from mapping.cdm.rows import Cell
from mapping.cdm.units import UnitError, Units
from mapping.files.excel.template import write_template
from mapping.files.io.atomic import replacing
from mapping.identifiers import BUYERS_CODE, distinct_urns, urn
from mapping.pact.criteria import Criteria

_XLSX = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ADDRESS = re.compile(r"[A-Za-z0-9.+_'-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+")
_LISTED_IN_THE_MAIL = 20


@dataclass(frozen=True, slots=True)
class Asked:
    supplier: str
    parts: list[dict[str, str | int | None]]
    """Each one's number, and the days that it has waited."""
    events: int = 0
    form: str | None = None
    email: str | None = None


def request_parts(home: Home, names: Sequence[str], folder: Path) -> list[Asked]:
    """A host's events wait in the outbox. No e-mail is sent: a draft is written beside each
    form.
    """
    with home.store.reading() as db:
        wanted = {find_partner(db, name).name for name in names}
        found = coverage(home, db, suggest=False)
    asked = []
    for supplier, standings in found.by_supplier().items():
        waiting = [standing for standing in standings if standing.is_open]
        if not waiting or (wanted and supplier not in wanted):
            continue
        parts: list[dict[str, str | int | None]] = [
            {"part": it.part.number, "waitedDays": it.waited(found.now)} for it in waiting
        ]
        with home.store.writing() as db:
            partner = db.partners.get(waiting[0].part.partner_id)
            if can_be_called(partner):
                asked.append(Asked(supplier, parts, _ask_host(home, db, partner, waiting)))
            else:
                asked.append(Asked(supplier, parts, 0, *_write_draft(home, waiting, folder)))
            for standing in waiting:
                if not standing.asked_at:
                    db.parts.update(standing.part, asked_at=found.now)
    return asked


def can_be_called(partner: Partner) -> bool:
    return bool(partner.url and partner.client_id and partner.sealed_secret)


def _ask_host(home: Home, db: Transaction, partner: Partner, waiting: list[Standing]) -> int:
    now, events = home.clock().replace(microsecond=0), 0
    urns_for = suppliers_products(known_products(db, partner.id))
    for standing in waiting:
        part = standing.part
        earlier = db.requests.get(part.request_id) if part.request_id else None
        if earlier and earlier.state == "waiting":
            continue
        code = part.product or part.supplier_number or part.number
        known = standing.footprint.product_ids if standing.footprint else ()
        urns = distinct_urns(known or (*urns_for(code), urn(BUYERS_CODE, part.number)))
        criteria = Criteria(product_ids=urns, statuses=("Active",), valid_on=now)
        comment = ", ".join(filter(None, (f"Our part {part.number}", part.description)))
        db.parts.update(part, request_id=add_request(db, partner, criteria, comment, now).id)
        events += 1
    return events


def _write_draft(home: Home, waiting: list[Standing], folder: Path) -> tuple[str, str]:
    folder.mkdir(parents=True, exist_ok=True)
    stem = file_name(waiting[0].part.supplier)
    form, draft = folder / f"{stem}.xlsx", folder / f"{stem}.eml"
    write_form(home, waiting, form)
    with replacing(draft) as stream:
        stream.write(email_draft(home, waiting, form))
    return str(form), str(draft)


def write_form(home: Home, waiting: list[Standing], path: Path) -> None:
    units = Units(Related({}), home.settings.mapping.model_copy(update={"units": {}}))

    def row(standing: Standing) -> dict[str, Cell | None]:
        part = standing.part
        try:
            # Our own name for a unit, such as a bag, would mean nothing to the supplier.
            unit = units.named_measure(part.unit)[0] if part.unit else None
        except UnitError:
            unit = None
        return {
            "Product or item": part.description or part.number,
            "Customer's part number": part.number,
            "Your part number": part.supplier_number,
            "Unit": unit,
            "Company": part.supplier,
        }

    write_template(path, map(row, waiting))


def email_draft(home: Home, waiting: list[Standing], form: Path) -> bytes:
    us, parts = " ".join(home.settings.company.name.split()), [it.part for it in waiting]
    # A draft that is made again within a day has probably not been sent yet.
    asked = (it.asked_at for it in waiting if it.asked_at and it.waited(home.clock()))
    first_asked = min(asked, default=None)
    lines = [" ".join(f"- {it.number} {it.description or ''}".split()) for it in parts]
    if len(lines) > _LISTED_IN_THE_MAIL:
        lines[_LISTED_IN_THE_MAIL:] = [f"- and {len(lines) - _LISTED_IN_THE_MAIL:,} more"]
    message = EmailMessage(SMTP)
    message["X-Unsent"] = "1"  # Outlook opens it as a draft.
    if address := next((it.email for it in parts if _ADDRESS.fullmatch(it.email or "")), None):
        message["To"] = address
    message["Subject"] = f"{'Reminder: c' if first_asked else 'C'}arbon footprints for {us}"
    again = f" We first asked on {first_asked.date()}." if first_asked else ""
    paragraphs = (
        f"Dear {parts[0].supplier},",
        f"We would like the product carbon footprint of {counted(len(parts), 'part')} that we buy "
        f"from you.{again}",
        "\n".join(lines),
        "Please fill in the attached form and send it back. Only the orange columns are required. "
        "If you have the footprints as PACT or Catena-X files, you can send those instead.",
        f"Kind regards,\n{us}\n",
    )
    message.set_content("\n\n".join(paragraphs))
    message.add_attachment(form.read_bytes(), "application", _XLSX, filename=form.name)
    return message.as_bytes()
