"""The parts list: by supplier, one supplier's parts, and one part's suppliers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Self

from fastapi import APIRouter, HTTPException, Response

from connector.console.chart import spans
from connector.console.downloads import attachment
from connector.console.pages.footprints import search_words
from connector.console.rendering import address
from connector.console.scratch import Scratch
from connector.console.tasks import Result
from connector.console.visit import Notice, Visit, Visiting
from connector.errors import UsageError
from connector.store import Transaction
from connector.store.catalogue import Search
from connector.sync import push
from connector.sync.job import SyncResult
from connector.sync.partners import find_partner
from connector.sync.parts.coverage import Coverage, Standing, State, counts, coverage, shares
from connector.sync.parts.listing import link_part
from connector.sync.parts.requesting import can_be_called, request_parts
from mapping.footprint import Footprint
from mapping.identifiers import code_key

router = APIRouter()
_SHOWN, _OFFERED = 200, 20
_GROUPS: dict[str, tuple[State, ...]] = {
    "answered": ("covered", "expiring", "held"),
    "waiting": ("requested",),
    "missing": ("missing", "expired"),
}


@dataclass(frozen=True, slots=True)
class Tally:
    supplier: str
    total: int
    answered: int
    waiting: int
    missing: int
    percent: Decimal | None
    percent_of_spend: Decimal | None

    @classmethod
    def of(cls, supplier: str, standings: Sequence[Standing]) -> Self:
        states = counts(standings)
        answered, waiting, missing = (sum(states[it] for it in each) for each in _GROUPS.values())
        return cls(supplier, len(standings), answered, waiting, missing, *shares(standings))


def covered(visit: Visit, db: Transaction) -> Coverage:
    return visit.recalled(db, "coverage", lambda: coverage(visit.home, db))


@router.get("/parts")
def by_supplier(visit: Visiting) -> Response:
    with visit.home.store.reading() as db:
        found = covered(visit, db)
    tallies = [Tally.of(*each) for each in found.by_supplier().items()]
    columns = ("supplier", "total", "answered", "waiting", "missing", "percent")
    return visit.page(
        "parts.html",
        whole=Tally.of("", found.parts),
        tallies=visit.sorted(tallies, {name: name for name in columns}),
        found=_narrowed(visit, found.parts)[: _SHOWN + 1] if visit.text("q") else None,
        shown=_SHOWN,
    )


@router.get("/parts/{name}")
def of_supplier(visit: Visiting, name: str) -> Response:
    with visit.home.store.reading() as db:
        found, partner = covered(visit, db), find_partner(db, name)
    standings = found.by_supplier().get(partner.name, [])
    columns = {"part": "part.number", "state": "state", "figure": "footprint.per_unit"}
    listed = visit.sorted(_narrowed(visit, standings), columns)
    return visit.page(
        "supplier.html",
        tally=Tally.of(partner.name, standings),
        listed=listed[:_SHOWN],
        total=len(listed),
        open=sum(standing.is_open for standing in standings),
        has_host=can_be_called(partner),
        suggested={
            it.footprint: it.part for it in found.suggestions if it.supplier == partner.name
        },
        unmatched=[it for it in found.unmatched if it.partner == partner.name],
        lacking=[it.part for it in standings if not it.footprint][:_SHOWN],
    )


@router.post("/parts/{name}/ask")
def ask(visit: Visiting, name: str) -> Response:
    """Gives the form or the e-mail, or calls the supplier's host."""
    home, back = visit.home, address("parts", name)

    def begin() -> Response:
        drafts = Scratch()
        asked = request_parts(home, [name], drafts.path)
        if not asked:
            raise UsageError(f"No part of {name} is missing or expiring.")
        if path := asked[0].email if visit.text("email") else asked[0].form:
            return attachment(Path(path).read_bytes(), Path(path).name)
        return visit.start(
            f"Calling {name}",
            back,
            lambda: Result("synced.html", SyncResult(deliveries=push(home, [name]))),
        )

    return visit.attempt(back, begin)


@router.get("/part")
def one(visit: Visiting) -> Response:
    key, linking = code_key(visit.text("number")), visit.text("supplier")
    with visit.home.store.reading() as db:
        standings = [it for it in covered(visit, db).parts if code_key(it.part.number) == key]
        if not standings:
            raise HTTPException(404, "The parts list has no such part.")
        footprints = {
            it.part.supplier: entry.footprint
            for it in standings
            if it.footprint
            for entry in db.received.by_ids(it.part.partner_id, [it.footprint.id]).values()
        }
        offered = None
        if linking:
            search = Search(
                now=visit.home.clock(),
                received=True,
                partner=find_partner(db, linking),
                status="Active",
                words=search_words(visit.text("q")),
            )
            offered = db.catalogue.page(search, _OFFERED)
    figures = {name: it.per_unit(it.pcf_excluding_biogenic) for name, it in footprints.items()}
    comparable = len({it.declared_unit for it in footprints.values()}) == 1
    return visit.page(
        "part.html",
        standings=standings,
        footprints=footprints,
        bars=spans(figures) if comparable and len(figures) > 1 else {},
        periods={_months_of(it) for it in footprints.values()},
        linking=linking,
        offered=offered,
    )


@router.post("/part/link")
def link(visit: Visiting) -> Response:
    """With no footprint, it ends the link."""
    number, supplier, chosen = map(visit.text, ("number", "supplier", "footprint"))

    def save() -> Notice:
        ended = None if chosen else ""
        link_part(visit.home, number, product=ended, footprint=chosen or None, supplier=supplier)
        return Notice(f"{number} is {'linked' if chosen else 'no longer linked'}.")

    return visit.attempt(address("parts", supplier), save)


def _months_of(footprint: Footprint) -> tuple[str, str]:
    """Some end a year on 31 December and some on 1 January."""
    start, end = footprint.reference_start, footprint.reference_end - timedelta(days=2)
    return f"{start + timedelta(days=1):%Y-%m}", f"{end:%Y-%m}"


def _narrowed(visit: Visit, standings: list[Standing]) -> list[Standing]:
    states = _GROUPS.get(visit.choice("state", tuple(_GROUPS)))
    words = search_words(visit.text("q").casefold())

    def matches(it: Standing) -> bool:
        text = f"{it.part.number} {it.part.description or ''} {it.part.supplier_number or ''}"
        return all(word in text.casefold() for word in words)

    return [it for it in standings if (not states or it.state in states) and matches(it)]
