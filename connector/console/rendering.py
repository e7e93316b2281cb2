"""Templates to HTML. Every value is escaped, so a partner's text stays text."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.responses import HTMLResponse

from connector.console.chart import spans
from connector.console.matching import NEVER, meanings
from connector.console.wording import for_console
from connector.phrases import counted
from connector.printable import printable
from connector.sync import Report
from mapping.decimals import trimmed
from mapping.emissions.lines import kilograms
from mapping.findings import Finding, Severity
from mapping.footprint import label_of
from mapping.identifiers import bare_code
from mapping.repeats import Alike

_SPANS = (
    ("day", timedelta(days=1)),
    ("hour", timedelta(hours=1)),
    ("minute", timedelta(minutes=1)),
)


def render(template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    return HTMLResponse(_TEMPLATES.get_template(template).render(values), status)


def address(*parts: object, **query: object) -> str:
    """A path within the console. Empty query values are left out."""
    path = "/" + "/".join(quote(str(part), safe="") for part in parts)
    given = urlencode({name: value for name, value in query.items() if value})
    return f"{path}?{given}" if given else path


def footprint_address(footprint_id: str, partner: str | None = None) -> str:
    side = ("received", partner) if partner else ("footprints",)
    return address(*side, footprint_id)


def _number(value: Decimal | int) -> str:
    """Every digit: the console rounds nothing."""
    return format(trimmed(Decimal(value)), ",f")


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%b} {moment.year}"


def _time(moment: datetime) -> str:
    return f"{_day(moment)}, {moment:%H:%M} UTC"


def _relative(moment: datetime, now: datetime) -> str:
    for noun, span in _SPANS:
        if count := abs(moment - now) // span:
            return f"{counted(count, noun)} ago" if moment < now else f"in {counted(count, noun)}"
    return "just now" if moment <= now else "in a moment"


def _by_row(report: Report, severity: str) -> tuple[dict[str, list[Finding]], list[Alike], int]:
    """Of that severity: the rare findings by their place, those that repeat, and the count."""
    groups = report.repeats.at(Severity(severity))
    rows: dict[str, list[Finding]] = {}
    for finding in (finding for alike in groups if not alike.more for finding in alike.examples):
        rows.setdefault(finding.source, []).append(finding)
    by_place = dict(sorted(rows.items(), key=lambda row: _natural(row[0])))
    return by_place, [alike for alike in groups if alike.more], sum(a.count for a in groups)


def _natural(place: str) -> str:
    """Sorts row 9 before row 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), place)


def _as_text(value: object) -> object:
    """Shows control characters and direction overrides, which could make a figure misread."""
    if value is None:
        return ""
    if isinstance(value, str) and not isinstance(value, Markup) and not value.isprintable():
        return "\n".join(map(printable, re.split(r"\r?\n", value.replace("\t", " "))))
    return value


_TEMPLATES = Environment(
    loader=PackageLoader("connector.console"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_as_text,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(
    address=address,
    footprint_address=footprint_address,
    spans=spans,
    meanings=meanings,
    never=NEVER,
    day_length=timedelta(days=1),
)
_TEMPLATES.filters.update(
    number=_number,
    counted=counted,
    day=_day,
    time=_time,
    relative=_relative,
    label=label_of,
    code=bare_code,
    advice=for_console,
    kilograms=kilograms,
    by_row=_by_row,
    as_options=lambda names: [(name, name) for name in names],
)
