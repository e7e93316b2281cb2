"""A partner's footprint that cannot be used."""

from fastapi import APIRouter, HTTPException, Response

from connector.console.downloads import attachment
from connector.console.visit import Number, Visit, Visiting
from connector.store.quarantine import Quarantined
from mapping import jsontext

router = APIRouter(prefix="/quarantine")


@router.get("/{number}")
def one(visit: Visiting, number: Number) -> Response:
    held = _held(visit, number)
    try:
        text = jsontext.dumps(jsontext.loads(held.document), indent=2)
    except jsontext.JsonError:
        text = held.document
    return visit.page("quarantine.html", held=held, text=text.decode(errors="replace"))


@router.get("/{number}/file")
def file(visit: Visiting, number: Number) -> Response:
    return attachment(_held(visit, number).document, f"quarantine-{number}.json")


def _held(visit: Visit, number: int) -> Quarantined:
    with visit.home.store.reading() as db:
        held = db.quarantine.get(number)
    if held is None:
        raise HTTPException(404, f"The quarantine has no number {number}.")
    return held
