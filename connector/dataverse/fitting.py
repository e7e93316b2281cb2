"""CDM values as the environment's own columns can hold them."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo
from decimal import Decimal
from typing import Any

from connector.dataverse import codes
from connector.dataverse.metadata import TEXT_TYPES, Attribute, Entity
from mapping.cdm.columns import Type
from mapping.cdm.extras import EXTRA_COLUMNS
from mapping.cdm.rows import Cell, Values
from mapping.decimals import EXACT, plain, trimmed
from mapping.findings import Findings
from mapping.footprint import JsonObject
from mapping.times import format_time

_NEVER_ZERO = ("pcfexcludingbiogenic", "unitaryproductamount", "conversionfactor")


def fit(entity: Entity, values: Values, zone: tzinfo, findings: Findings) -> JsonObject:
    """By CDM name, as the Web API takes and returns them. Each change or loss is a finding."""
    cells = {}
    for name, value in values.items():
        attribute = entity.attributes.get(name)
        if attribute and not attribute.column.key:
            cells[name] = _cell(attribute, value, zone, findings)
    if lost := [entity.missing[name] for name in values if name in entity.missing]:
        is_extra = any(name in EXTRA_COLUMNS and name in entity.missing for name in values)
        message = f"{entity.logical_name} lacks {', '.join(lost)}, so values were not written. " + (
            "`dataverse setup` adds such columns." if is_extra else "Run `dataverse test`."
        )
        findings.add(codes.NOT_WRITTEN, "", message)
    return {name: cell for name, cell in cells.items() if cell is not None}


def shortened(text: str, length: int | None) -> str:
    """Dataverse counts in UTF-16, where an emoji is two."""
    if length is None or 2 * len(text) <= length:
        return text
    return text.encode("utf-16-le")[: 2 * max(length, 0)].decode("utf-16-le", "ignore")


def _cell(attribute: Attribute, value: Cell, zone: tzinfo, findings: Findings) -> Any:
    if attribute.type in TEXT_TYPES:
        return _text(attribute, value, findings)
    if isinstance(value, date):
        return _time(attribute, value, zone, findings)
    if attribute.column.type is Type.DECIMAL:
        return _number(attribute, Decimal(value), findings)
    return value


def _text(attribute: Attribute, value: Cell, findings: Findings) -> str | None:
    if isinstance(value, Decimal):
        text = plain(value)
    elif isinstance(value, datetime):
        text = format_time(value)
    else:
        text = str(value).lower() if isinstance(value, bool) else str(value)
    if (short := shortened(text, attribute.length)) == text:
        return text
    cause = f"it takes {attribute.length:,} characters, and the value has more"
    if attribute.column.name in EXTRA_COLUMNS:  # Part of a list or a number would be a wrong one.
        message = f"{cause}, so it was left out. Make the column longer."
        findings.add(codes.NOT_WRITTEN, attribute.logical_name, message)
        return None
    findings.add(codes.CUT, attribute.logical_name, f"{cause}, so its end was cut off.")
    return short.rstrip()


def _number(attribute: Attribute, number: Decimal, findings: Findings) -> Decimal:
    places = attribute.column.places if attribute.places is None else attribute.places
    rounded = trimmed(number.quantize(Decimal(1).scaleb(-places), context=EXACT))
    if rounded != number:
        code, outcome = codes.ROUNDED if rounded else codes.ROUNDED_TO_ZERO, "became"
        if not rounded and attribute.column.name in _NEVER_ZERO:
            code, outcome = codes.TOO_SMALL, "would become"
        message = (
            f"{plain(number)} {outcome} {plain(rounded)}: the column keeps {places} decimal places."
        )
        findings.add(
            code, attribute.logical_name, f"{message} An administrator can raise that to 10."
        )
    return rounded


def _time(attribute: Attribute, value: date, zone: tzinfo, findings: Findings) -> str:
    if not isinstance(value, datetime):
        if attribute.date_only:
            return value.isoformat()
        if attribute.in_utc:
            with suppress(OverflowError):
                return format_time(datetime.combine(value, time(), zone))
        return format_time(datetime.combine(value, time(), UTC))
    kept = value.replace(microsecond=0)
    if attribute.date_only:
        kept = datetime.combine(value, time(), UTC)
    text = kept.date().isoformat() if attribute.date_only else format_time(kept)
    if kept != value:
        message = f"{format_time(value)} became {text}, which is all that the column keeps."
        findings.add(codes.ROUNDED, attribute.logical_name, message)
    return text
