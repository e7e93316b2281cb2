"""Emissions. The files come in as an upload, so their columns can be matched."""

from fastapi import APIRouter, HTTPException, Response

from connector.console.downloads import Download
from connector.console.pages.tasks import result_of
from connector.console.tasks import Result
from connector.console.uploads import Effect
from connector.console.visit import Notice, Visiting
from mapping.emissions.side_files import write_details

router = APIRouter(prefix="/emissions")


@router.get("")
def form(visit: Visiting) -> Response:
    return visit.page("emissions.html", year=visit.home.clock().year - 1)


@router.post("/{task_id}/workbook")
def workbook(visit: Visiting, task_id: str) -> Response:
    effect = result_of(visit, task_id, Effect)
    if (inventory := effect.inventory) is None:
        raise HTTPException(404, "Nothing was calculated, so there is no workbook.")
    with visit.home.store.reading() as db:
        if effect.edition != visit.edition(db):
            return visit.tell(f"/tasks/{task_id}", Notice("No workbook was written.", "bad"))

    def write() -> Result:
        details = Download(f"emissions-{inventory.period.start}.xlsx")
        write_details(inventory, details.path)
        return Result("download.html", details)

    return visit.start("Writing the workbook", f"/tasks/{task_id}", write, f"workbook {task_id}")
