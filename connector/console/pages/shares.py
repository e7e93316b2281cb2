"""Sharing and unsharing, from a partner's page or a footprint's."""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Response

from connector.console.rendering import address, footprint_address
from connector.console.visit import Notice, Visit, Visiting
from connector.errors import UsageError
from connector.phrases import counted
from connector.sync.lookup import own_footprint, own_product
from connector.sync.own.sharing import Sharing, share, unshare
from connector.sync.partners import find_partner
from mapping.identifiers import code_key, is_urn

router = APIRouter(prefix="/partners/{name}")


@router.post("/share")
def add(visit: Visiting, name: str) -> Response:
    def begin() -> Notice:
        value = visit.text("what")
        if ticked := visit.texts("product"):
            return _told(name, share(visit.home, name, products=ticked), "more")
        if not (value or visit.text("everything")):
            raise UsageError("Tick a product, or give a part number or a footprint's id.")
        wanted: dict[str, Any] = (
            _named(_kind_of(visit, value), value) if value else {"everything": True}
        )
        return _told(name, share(visit.home, name, **wanted), "more")

    return visit.attempt(_back(visit, name), begin)


@router.post("/unshare")
def end(visit: Visiting, name: str) -> Response:
    def finish() -> Notice:
        if visit.text("everything"):
            return _told(name, unshare(visit.home, name, everything=True), "fewer")
        with visit.home.store.reading() as db:
            shares = {str(each.id): each for each in db.shares.of(find_partner(db, name))}
        if not (ended := shares.get(visit.text("share"))):
            raise UsageError("That share has been ended already.")
        return _told(name, unshare(visit.home, name, **_named(ended.kind, ended.value)), "fewer")

    return visit.attempt(_back(visit, name), finish)


def _kind_of(visit: Visit, value: str) -> str:
    """A code that no footprint has is more likely a name, or a slip."""
    if is_urn(value):
        return "product"
    with visit.home.store.reading() as db:
        held = db.own.product_ids_holding(
            [own_product(db, value, visit.home.settings.mapping.domain)]
        )
    if any(code_key(urn) == code_key(value) for urn in held):
        return "product"
    with suppress(UsageError), visit.home.store.reading() as db:
        own_footprint(db, value)
        return "footprint"
    raise UsageError(
        f'"{value[:200]}" is neither the number of a product nor the id of a footprint of ours. '
        "To share by name, find the footprint under Our footprints, and share it from its page."
    )


def _named(kind: str, value: str) -> dict[str, Any]:
    return {f"{kind}s": [value]}


def _back(visit: Visit, name: str) -> str:
    shown = visit.text("from_footprint")
    return footprint_address(shown) if shown else address("partners", name)


def _told(name: str, result: Sharing, direction: str) -> Notice:
    text = f"{name} sees {counted(result.visible, 'footprint')} ({result.changed:,} {direction})."
    return Notice(text, "warn" if result.warnings else "good", result.warnings)
