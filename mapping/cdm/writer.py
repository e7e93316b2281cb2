"""Footprints to ProductFootprint rows and the rows that they look up."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from mapping.cdm import codes
from mapping.cdm.cells import fits, range_of
from mapping.cdm.extras import received_key, received_mark
from mapping.cdm.figures import CONTENT_DOUBT, CONTENTS, DIRECT, FOOTPRINT
from mapping.cdm.notation import format_sources, parse_sources
from mapping.cdm.options import STANDARD_COLUMNS, STANDARDS, STATUSES, option_for
from mapping.cdm.outgoing import OutgoingRow
from mapping.cdm.rows import Values
from mapping.cdm.schema import TABLES
from mapping.cdm.write_figures import write_figures, write_number
from mapping.cdm.write_related import RelatedRows, unique_name
from mapping.findings import Finding, errors
from mapping.footprint import FIELDS, Footprint, Kind
from mapping.settings import MappingSettings

_COLUMNS = FOOTPRINT.by_name
_EXTRA_ONLY = tuple(
    field.name
    for field in FIELDS
    if not field.cdm
    and field.kind is not Kind.FIGURE
    and field.name not in ("company_ids", "product_ids", "product_classifications")
)


@dataclass(frozen=True, slots=True)
class CdmRows:
    rows: dict[str, list[Values]]
    """By table, ProductFootprint first. Empty if one of the findings is an error."""
    findings: list[Finding]


class CdmWriter:
    """Gives each row that footprints share (a unit, an account) once. It remembers only keys."""

    def __init__(self, settings: MappingSettings, plain: bool = False) -> None:
        """`plain` leaves the extra columns out, and reports what is lost by that."""
        self._settings, self._plain = settings, plain
        self._given: set[str] = set()
        self._doubt_told = settings.carbon_content_unit is not None

    def write(self, footprint: Footprint, source: str = "", partner: str | None = None) -> CdmRows:
        """With `partner`, the row's key is of our making, and the row is marked as received."""
        row = OutgoingRow(footprint, source, self._settings, self._plain)
        key = footprint.id.lower() if partner is None else received_key(partner, footprint.id)
        if key in self._given:
            message = f"{footprint.id} was written already, and a table takes a key once."
            row.add(codes.DUPLICATE, "id", message)
        row.values[FOOTPRINT.key.name] = key
        row.values["name"] = unique_name(footprint.product_name, key)
        if partner is not None:
            row.values["origincorrelationid"] = received_mark(partner, footprint.id)
            row.extra("id", footprint.id, "the row's key is ours, not the partner's id")
        _write_life_cycle(row)
        related = RelatedRows(row, key, partner).rows
        write_figures(row)
        _write_direct(row)
        _write_methods(row)
        for name in _EXTRA_ONLY:
            row.extra(name, getattr(footprint, name))
        _report_unknown(row)
        if refusals := errors(row.findings):
            return CdmRows({}, refusals)
        self._tell_doubt(row)
        return CdmRows(self._new({FOOTPRINT.name: [row.values]} | related), list(row.findings))

    def _new(self, tables: dict[str, list[Values]]) -> dict[str, list[Values]]:
        new: dict[str, list[Values]] = {}
        for table, rows in tables.items():
            for values in rows:
                key = str(values[TABLES[table].key.name])
                if key not in self._given:
                    self._given.add(key)
                    new.setdefault(table, []).append(values)
        return new

    def _tell_doubt(self, row: OutgoingRow) -> None:
        stated = [name for name in CONTENTS if getattr(row.footprint, name)]
        if stated and not self._doubt_told and not row.footprint.carbon_content_in_doubt:
            self._doubt_told = True
            row.add(codes.CONTENT_UNIT, stated[0], CONTENT_DOUBT)


def _write_life_cycle(row: OutgoingRow) -> None:
    footprint = row.footprint
    row.put("status", option_for(_COLUMNS["footprintstatus"], footprint.status, STATUSES))
    if footprint.created:
        row.put("created", row.day("created", footprint.created))
        # Dataverse keeps its own times, so even midnight is worth the extra column.
        row.extra("created", footprint.created, None)
    if footprint.version is None:
        row.put("version", 0)
        row.add(
            codes.FILLED,
            "version",
            "CDM requires a version and the footprint has none, so it is 0.",
        )


def _write_direct(row: OutgoingRow) -> None:
    for field in DIRECT:
        name, value = field.name, getattr(row.footprint, field.name)
        if value is None:
            continue
        column = _COLUMNS[str(field.cdm)]
        if column.options:
            row.put(name, option_for(column, value))
            if column.name not in row.values:
                row.add(codes.LEFT_OUT, name, f'CDM has no option "{value}", so it was left out.')
        elif isinstance(value, str):
            row.put(name, row.whole_text(name, column))
        elif isinstance(value, datetime):
            row.put(name, row.day(name, value))
        elif isinstance(value, Decimal):
            write_number(row, name, value)
        elif fits(column, value):
            row.put(name, value)
        else:
            row.misfit(name, value, f"{value} is outside CDM's range of {range_of(column)}")


def _write_methods(row: OutgoingRow) -> None:
    footprint = row.footprint
    reports = footprint.ipcc_reports or ()
    options = [option_for(_COLUMNS["characterizationfactors"], report) for report in reports]
    earliest = min(filter(None, options), default=None)
    row.put("ipcc_reports", earliest)
    if len(reports) > 1 or earliest is None:
        row.extra("ipcc_reports", reports, "CDM takes one IPCC report, from AR4 to AR6")

    standards = tuple(dict.fromkeys(footprint.standards or ()))
    known = [each for each in standards if each in STANDARDS.values()]
    for column, standard in zip(STANDARD_COLUMNS, known, strict=False):
        row.values[column] = option_for(_COLUMNS[column], standard, STANDARDS) or 0
    if others := [each for each in standards if each not in known]:
        row.extra("standards", standards, f"CDM has no option for {', '.join(others)}")

    if sources := footprint.factor_sources:
        whole = format_sources(sources)
        text = row.text("factor_sources", _COLUMNS["secondaryemissionfactorsources"], whole)
        row.put("factor_sources", text)
        if parse_sources(text or "")[0] != tuple(replace(each, unknown=None) for each in sources):
            row.extra(
                "factor_sources", sources, "names and versions cannot be told apart in CDM's text"
            )


def _report_unknown(row: OutgoingRow) -> None:
    footprint = row.footprint
    paths = [
        f"{parent}.{name}".lstrip(".")
        for parent, properties in (footprint.unknown or {}).items()
        for name in properties
    ]
    for path in paths:
        row.findings.add(
            codes.LEFT_OUT, path, "PACT does not define it, so CDM has no place for it."
        )
    for name in ("rules", "factor_sources", "audit"):
        value = getattr(footprint, name)
        for part in value if isinstance(value, tuple) else filter(None, [value]):
            for unknown in part.unknown or ():
                row.add(
                    codes.LEFT_OUT, name, f'PACT does not define "{unknown}", so it was left out.'
                )
