"""Upload, match the columns, preview, confirm."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import IO, cast

from fastapi import APIRouter, Response
from starlette.datastructures import UploadFile

from connector.console import uploads
from connector.console.access import UPLOAD, UPLOAD_BYTES
from connector.console.downloads import Download, attachment
from connector.console.matching import NEVER, meanings, remembering
from connector.console.pages.tasks import result_of
from connector.console.tasks import Result
from connector.console.uploaded import Files, Kind, Upload
from connector.console.uploads import Effect
from connector.console.visit import MOST_FILES, Notice, Visit, Visiting
from connector.errors import UsageError
from connector.sync import Report
from connector.sync.partners import find_partner
from connector.sync.received.files import for_its_sender
from mapping.emissions import Period
from mapping.errors import InputError
from mapping.files.excel.filling import form_rows
from mapping.files.excel.report import write_report
from mapping.files.excel.template import write_template

router = APIRouter(prefix=UPLOAD)
_deciding = threading.Lock()


@router.get("")
def form(visit: Visiting) -> Response:
    with visit.home.store.reading() as db:
        return visit.page(
            "upload.html",
            megabytes=UPLOAD_BYTES // 1_000_000,
            most_files=MOST_FILES,
            suppliers=[partner.name for partner in db.partners.all()],
        )


@router.get("/template")
def template() -> Response:
    blank = Download("footprints.xlsx")
    write_template(blank.path)
    return attachment(blank.path.read_bytes(), blank.name)


@router.post("")
def take(visit: Visiting) -> Response:
    """`whose` is `ours`, `parts`, `activity` or `supplier:NAME`."""
    home, (kind, _, supplier) = visit.home, (visit.text("whose") or "ours").partition(":")

    def begin() -> Response:
        if kind not in ("ours", "parts", "activity", "supplier") or bool(supplier) != (
            kind == "supplier"
        ):
            raise UsageError("Say whose file it is.")
        options = {
            "encoding": visit.text("encoding"),
            "decimal_mark": visit.choice("decimal_mark", ("point", "comma")),
            "date_order": visit.choice("date_order", ("dmy", "mdy")),
        }
        given, folder = {name: value for name, value in options.items() if value}, Files()
        with home.store.reading() as db:
            sender = find_partner(db, supplier).name if supplier else None
        upload = Upload(
            folder=folder,
            paths=folder.keep(_files(visit, "files")),
            kind=cast(Kind, kind),
            options=home.settings.mapping.model_copy(update=given),
            supplier=sender,
            any_company=bool(visit.text("any_company")),
            period=_period(visit) if kind == "activity" else None,
            factors=next(iter(folder.keep(_files(visit, "factors"))), None),
        )
        if not upload.paths:
            raise UsageError("Choose a file first.")
        return _check(visit, upload)

    return visit.attempt(_start_of(kind), begin)


@router.post("/{task_id}/match")
def match(visit: Visiting, task_id: str) -> Response:
    def begin() -> Response:
        with _deciding:
            effect = _open(visit, task_id)
            upload = effect.upload
            samples, choices = {**upload.samples, **effect.unmatched}, meanings(upload.table)
            chosen = {
                header: visit.choice(f"column{number}", (NEVER, *choices))
                for number, header in enumerate(samples)
            }
            matches = {header: "" if it == NEVER else it for header, it in chosen.items() if it}
            response = _check(visit, replace(upload, matches=matches, samples=samples))
            effect.decided = True
        return response

    return visit.attempt(f"/tasks/{task_id}", begin)


@router.post("/{task_id}/again")
def again(visit: Visiting, task_id: str) -> Response:
    return _check(visit, _open(visit, task_id).upload)


@router.post("/{task_id}/remember")
def remember(visit: Visiting, task_id: str) -> Response:
    def save() -> Notice:
        _remember(visit, _open(visit, task_id).upload)
        return Notice("The matches are remembered, for uploads and for the sync job.")

    return visit.attempt(f"/tasks/{task_id}", save)


@router.post("/{task_id}/confirm")
def confirm(visit: Visiting, task_id: str) -> Response:
    home, key = visit.home, f"import {task_id}"

    def begin() -> Response:
        with _deciding:
            importing = any(task.key == key for task in visit.console.tasks.running())
            effect = result_of(visit, task_id, Effect) if importing else _open(visit, task_id)
            _remember(visit, effect.upload)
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
        report = uploads.preview(home, upload, every_finding=True).report
        write_report(for_its_sender(report) if upload.supplier else report.findings, workbook.path)
        return Result("download.html", workbook)

    return visit.start("Writing the findings", f"/tasks/{task_id}", write)


@router.post("/{task_id}/form")
def filled_form(visit: Visiting, task_id: str) -> Response:
    upload = _open(visit, task_id).upload

    def write() -> Result:
        rows, found = form_rows(upload.contents(), upload.paths[0], upload.settings)
        workbook = Download("footprints.xlsx", report := Report("form"))
        write_template(workbook.path, rows)
        report.counts["new"] = len(rows)
        report.extend(found)
        return Result("download.html", workbook)

    return visit.start("Filling in the template", f"/tasks/{task_id}", write)


def _files(visit: Visit, name: str) -> Iterator[tuple[str, IO[bytes]]]:
    for part in visit.form.getlist(name):
        if isinstance(part, UploadFile) and part.filename:
            yield part.filename, part.file


def _period(visit: Visit) -> Period:
    try:
        first, last = (date.fromisoformat(visit.text(name)) for name in ("first", "last"))
        return Period(first, last + timedelta(days=1))
    except (ValueError, OverflowError, InputError):
        raise UsageError("Give the period's first day and its last, in that order.") from None


def _start_of(kind: str) -> str:
    return "/emissions" if kind == "activity" else UPLOAD


def _check(visit: Visit, upload: Upload) -> Response:
    with visit.home.store.reading() as db:
        edition = visit.edition(db)

    def check() -> Result:
        try:
            return _result(replace(uploads.preview(visit.home, upload), edition=edition))
        except Exception:
            upload.folder.remove()
            raise

    title = "Calculating" if upload.period else "Checking the upload"
    return visit.start(title, _start_of(upload.kind), check)


def _remember(visit: Visit, upload: Upload) -> None:
    if upload.matches:
        visit.change_settings(remembering(upload.options, upload.supplier, upload.matches))


def _open(visit: Visit, task_id: str) -> Effect:
    effect = result_of(visit, task_id, Effect)
    if effect.decided or effect.stored:
        raise UsageError("That upload has been confirmed or discarded already.")
    return effect


def _result(effect: Effect) -> Result:
    return Result("inventory.html" if effect.upload.period else "import.html", effect)
