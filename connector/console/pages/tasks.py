"""The page of a task: waiting, then its result."""

from typing import TypeVar

from fastapi import APIRouter, HTTPException, Response
from starlette.responses import FileResponse

from connector.console.downloads import Download
from connector.console.tasks import Task
from connector.console.visit import Visit, Visiting

T = TypeVar("T")
router = APIRouter()
_PATIENCE = 3
"""Seconds. Most tasks end sooner, and then no waiting page is seen."""
_GONE = "This result is no longer kept. Start again from its page."


@router.get("/tasks/{task_id}")
def task_page(visit: Visiting, task_id: str) -> Response:
    task = _task(visit, task_id)
    if not task.finished.wait(_PATIENCE):
        response = visit.page("working.html", task=task)
        response.headers["Refresh"] = "1"
        return response
    if task.result is None:
        title = f"{task.title} did not work"
        return visit.page("problem.html", title=title, message=task.error, back=task.back)
    with visit.home.store.reading() as db:
        edition = visit.edition(db)
    return visit.page(task.result.template, task=task, result=task.result.value, edition=edition)


@router.get("/tasks/{task_id}/file")
def task_file(visit: Visiting, task_id: str) -> Response:
    download = result_of(visit, task_id, Download)
    if not download.path.exists():
        raise HTTPException(404, "No footprint could be written, so there is no file.")
    return FileResponse(download.path, filename=download.name)


def result_of(visit: Visit, task_id: str, kind: type[T]) -> T:
    result = _task(visit, task_id).result
    if result is None or not isinstance(result.value, kind):
        raise HTTPException(404, _GONE)
    return result.value


def _task(visit: Visit, task_id: str) -> Task:
    task = visit.console.tasks.get(task_id)
    if task is None:
        raise HTTPException(404, _GONE)
    return task
