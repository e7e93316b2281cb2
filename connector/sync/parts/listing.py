"""Storing the parts list, and a person's links from parts to products."""

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from connector.errors import UsageError
from connector.home import Home
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.parts import StoredPart
from connector.sync.lookup import received_footprint
from connector.sync.partners import find_partner, partner_name
from connector.sync.reports import Report
from mapping.cdm.codes import INVALID
from mapping.cdm.read_parts import TABLE, read_parts
from mapping.errors import InputError
from mapping.files.inputs import read_contents
from mapping.files.io.sources import shown_path
from mapping.identifiers import code_key
from mapping.parts import Part
from mapping.settings import MappingSettings

_LISTED = [it.name for it in fields(Part) if it.name not in ("supplier", "product", "footprint")]


def import_parts(
    home: Home,
    paths: Sequence[Path],
    *,
    settings: MappingSettings | None = None,
    whole: bool = False,
    every_finding: bool = False,
    dry_run: bool = False,
    within: Path | None = None,
) -> tuple[Report, list[str]]:
    """Also gives the new partners' names. If the list is `whole`, parts that it lacks are removed.

    An empty cell leaves a stored value as it is, so a list with few columns loses nothing.
    """
    settings, report = settings or home.settings.mapping, Report("parts", every_finding)
    contents = read_contents(paths, settings, within, TABLE)
    if TABLE not in contents.tables:
        named = ", ".join(shown_path(path, within) for path in paths)
        raise InputError(f'{named}: a parts list needs the columns "Part number" and "Supplier".')
    report.extend(contents.findings)
    with home.store.trying() if dry_run else home.store.writing() as db:
        suppliers = _Suppliers(home, db)
        stored = {(it.partner_id, code_key(it.number)): it for it in db.parts.all()}
        saved: dict[tuple[int, str], Part] = {}
        for part, findings in read_parts(contents.tables, settings):
            report.extend(findings)
            if part and not partner_name(part.supplier):
                message = f'"{part.supplier}" cannot name a supplier. Write its name.'
                report.add(INVALID.at(f"Part {part.number}", "Supplier", message))
            if not (part and partner_name(part.supplier)):
                report.counts["refused"] += 1
                continue
            key = (suppliers.id_of(part.supplier), code_key(part.number))
            given = {name: value for name in _LISTED if (value := getattr(part, name)) is not None}
            old = saved.get(key) or stored.get(key)
            saved[key] = replace(old, **given) if old else part
            report.counts[
                "new" if not old else "unchanged" if saved[key] == old else "changed"
            ] += 1
        db.parts.save([(partner_id, part) for (partner_id, _), part in saved.items()])
        if whole and report.ok:
            gone = [part for key, part in stored.items() if key not in saved]
            db.parts.remove(gone)
            report.counts["deprecated"] = len(gone)
    return report, suppliers.added


class _Suppliers:
    def __init__(self, home: Home, db: Transaction) -> None:
        self._home, self._db, self.added = home, db, list[str]()
        self._ids = {partner.name.casefold(): partner.id for partner in db.partners.all()}

    def id_of(self, supplier: str) -> int:
        """An unknown supplier becomes a partner with no URL, who sees nothing."""
        name, db, now = partner_name(supplier), self._db, self._home.clock()
        if name.casefold() not in self._ids:
            self._ids[name.casefold()] = key = db.partners.enter(name, now)
            db.audit.add(AuditEntry(now, "partner-added", key, "from the parts list"))
            self.added.append(name)
        return self._ids[name.casefold()]


def link_part(
    home: Home,
    number: str,
    *,
    product: str | None = None,
    footprint: str | None = None,
    supplier: str | None = None,
) -> StoredPart:
    """An empty `product` takes the link away."""
    if (product is None) == (footprint is None):
        raise UsageError("Give either --product or --footprint.")
    with home.store.writing() as db:
        parts = [it for it in db.parts.all() if code_key(it.number) == code_key(number)]
        if not parts:
            raise UsageError(f'The parts list has no part "{number}". `parts list` shows them.')
        sellers = ", ".join(part.supplier for part in parts)
        entry = None if footprint is None else received_footprint(db, footprint, supplier)
        if seller := entry.partner if entry else supplier:
            parts = [it for it in parts if it.partner_id == find_partner(db, seller).id]
        if len(parts) != 1:
            fix = (
                "Say which with --supplier." if parts else f"It cannot have a product of {seller}."
            )
            raise UsageError(f"{number} is bought from {sellers}. {fix}")
        links = {
            "product": (product or "").strip() or None,
            "footprint": entry.footprint.id if entry else None,
        }
        db.parts.update(parts[0], **links)
        detail = f"{parts[0].number}: {links['product'] or links['footprint'] or 'no link'}"
        db.audit.add(AuditEntry(home.clock(), "part-linked", parts[0].partner_id, detail))
        return parts[0]
