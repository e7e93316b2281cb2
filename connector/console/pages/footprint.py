"""One footprint, own or received."""

from collections.abc import Iterable

from fastapi import APIRouter, HTTPException, Response

from connector.admin.history import History, history
from connector.console.chart import chart_of
from connector.console.downloads import DOWNLOADS, attachment, write_download
from connector.console.rendering import footprint_address
from connector.console.renditions import compared, renditions_of
from connector.console.visit import Notice, Visit, Visiting
from connector.errors import UsageError
from connector.store import Transaction
from connector.store.catalogue import SOON
from connector.store.own import OwnFootprint
from connector.sync.own.withdrawing import withdraw
from mapping.changes import field_text
from mapping.decimals import multiply
from mapping.findings import Finding, Severity
from mapping.footprint import FIELDS, Footprint, Kind

router = APIRouter()


@router.get("/footprints/{footprint_id}")
@router.get("/received/{partner}/{footprint_id}")
def one(visit: Visiting) -> Response:
    with visit.home.store.reading() as db:
        found = _history(visit, db)
        entry, footprint = found.entry, found.footprint
        sender = None if isinstance(entry, OwnFootprint) else entry.partner
        partners = [] if sender else db.partners.all()
        covering = {p.name: db.shares.covering(p, entry.seq) for p in partners}
        withdrawn = not sender and db.own.is_withdrawn(entry.seq)
    renditions = renditions_of(entry, visit.home.settings.mapping)
    figure = footprint.pcf_excluding_biogenic
    per_unit = footprint.per_unit(figure)
    return visit.page(
        "footprint.html",
        history=found,
        entry=entry,
        footprint=footprint,
        sender=sender,
        findings=_by_code(entry.findings),
        per_unit=per_unit,
        rounded=multiply(per_unit, footprint.basis) != figure,
        whole=footprint.for_whole_product(figure),
        chart=chart_of(footprint),
        ratings=_ratings(footprint),
        percentages=[field.name for field in FIELDS if field.kind is Kind.PERCENT],
        fields={field.name: text for field in FIELDS if (text := field_text(footprint, field))},
        partners=partners,
        covering=covering,
        withdrawn=withdrawn,
        renditions=renditions,
        compared=compared(footprint, renditions),
        soon=SOON,
    )


@router.get("/footprints/{footprint_id}/file")
@router.get("/received/{partner}/{footprint_id}/file")
def file(visit: Visiting) -> Response:
    """Without a format, the document or row as it came."""
    with visit.home.store.reading() as db:
        entry = _history(visit, db).entry
    key, name = visit.choice("format", tuple(DOWNLOADS)), entry.footprint.id
    if key is None:
        return attachment(entry.document, f"{name}.original.json")
    download = write_download([entry], key, name, visit.home.settings.mapping)
    if download.report and download.report.counts["refused"]:
        raise UsageError("\n".join(map(str, download.report.findings)))
    return attachment(download.path.read_bytes(), download.name)


@router.post("/footprints/{footprint_id}/withdraw")
def take_back(visit: Visiting, footprint_id: str) -> Response:
    done = withdraw(visit.home, footprint_id, purge=bool(visit.text("purge")))
    return visit.tell(
        "/footprints" if done.purged else footprint_address(done.id), Notice(str(done))
    )


def _history(visit: Visit, db: Transaction) -> History:
    named = visit.request.path_params
    try:
        return history(db, named["footprint_id"], named.get("partner"))
    except UsageError:
        raise HTTPException(404, "No footprint has that id. Search the lists for it.") from None


def _by_code(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    """The gravest first."""
    alike: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: list(Severity).index(finding.severity)):
        alike.setdefault(finding.code, []).append(finding)
    return alike


def _ratings(footprint: Footprint) -> list[tuple[str, object, int]]:
    """Each with the worst of its scale. The two that v3 lacks are always from 1 to 3."""
    return [
        (field.name, rating, footprint.rating_scale if field.v3 else 3)
        for field in FIELDS
        if field.kind is Kind.RATING and (rating := getattr(footprint, field.name)) is not None
    ]
