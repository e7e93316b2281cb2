"""Upload, preview, confirm."""

import threading

from fastapi import APIRouter, Response
from starlette.datastructures import UploadFile

from connector.console import uploads
from connector.console.access import UPLOAD, UPLOAD_BYTES
from connector.console.downloads import Download, attachment
from connector.console.pages.tasks import result_of
from connector.console.tasks import Result
from connector.console.uploads import Effect, Upload
from connector.console.visit import MOST_FILES, Notice, Visit, Visiting
from connector.errors import UsageError
from mapping.files.excel.report import write_report
from mapping.files.excel.template import write_template

router = APIRouter(prefix=UPLOAD)
_deciding = threading.Lock()


@router.get("")
def form(visit: Visiting) -> Response:
    return visit.page("upload.html", megabytes=UPLOAD_BYTES // 1_000_000, most_files=MOST_FILES)


@router.get("/template")
def template() -> Response:
    blank = Download("footprints.xlsx")
    write_template(blank.path)
    return attachment(blank.path.read_bytes(), blank.name)


@router.post("")
def take(visit: Visiting) -> Response:
    home = visit.home

    def begin() -> Response:
        options = {
            "encoding": visit.text("encoding"),
            "decimal_mark": visit.choice("decimal_mark", ("point", "comma")),
            "date_order": visit.choice("date_order", ("dmy", "mdy")),
        }
        given = {name: value for name, value in options.items() if value}
        files = (part for part in visit.form.getlist("files") if isinstance(part, UploadFile))
        upload = Upload(
            ((file.filename, file.file) for file in files if file.filename),
            home.settings.mapping.model_copy(update=given),
            any_company=bool(visit.text("any_company")),
        )

        def check() -> Result:
            try:
                return _result(uploads.preview(home, upload))
            except Exception:
                upload.folder.remove()
                raise

        return visit.start("Checking the upload", UPLOAD, check)

    return visit.attempt(UPLOAD, begin)


@router.post("/{task_id}/confirm")
def confirm(visit: Visiting, task_id: str) -> Response:
    home, key = visit.home, f"import {task_id}"

    def begin() -> Response:
        with _deciding:
            importing = any(task.key == key for task in visit.console.tasks.running())
            effect = result_of(visit, task_id, Effect) if importing else _open(visit, task_id)
            response = visit.start(
                "Importing", UPLOAD, lambda: _result(uploads.confirm(home, effect)), key
            )
            effect.decided = True
        return response

    return visit.attempt(UPLOAD, begin)


@router.post("/{task_id}/discard")
def discard(visit: Visiting, task_id: str) -> Response:
    def forget() -> Notice:
        with _deciding:
            effect = _open(visit, task_id)
            effect.decided = True
        effect.upload.folder.remove()
        return Notice("The upload was discarded. Nothing was stored.")

    return visit.attempt(UPLOAD, forget)


@router.post("/{task_id}/findings")
def findings(visit: Visiting, task_id: str) -> Response:
    home, upload = visit.home, _open(visit, task_id).upload

    def write() -> Result:
        workbook = Download("findings.xlsx")
        effect = uploads.preview(home, upload, every_finding=True)
        write_report(effect.report.findings, workbook.path)
        return Result("download.html", workbook)

    return visit.start("Writing the findings", f"/tasks/{task_id}", write)


def _open(visit: Visit, task_id: str) -> Effect:
    effect = result_of(visit, task_id, Effect)
    if effect.decided or effect.stored:
        raise UsageError("That upload has been confirmed or discarded already.")
    return effect


def _result(effect: Effect) -> Result:
    return Result("import.html", effect)
