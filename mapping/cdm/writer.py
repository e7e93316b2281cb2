"""Footprints to ProductFootprint rows and the rows that they look up."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from mapping.cdm import codes
from mapping.cdm.cells import fits, range_of
from mapping.cdm.extras import is_received_mark, received_key, received_mark
from mapping.cdm.figures import CONTENT_DOUBT, CONTENTS, DIRECT, FOOTPRINT
from mapping.cdm.notation import format_sources, parse_sources
from mapping.cdm.options import STANDARD_COLUMNS, STANDARDS, STATUSES, option_for
from mapping.cdm.outgoing import OutgoingRow
from mapping.cdm.rows import Values
from mapping.cdm.schema import TABLES
from mapping.cdm.write_figures import write_figures, write_number
from mapping.cdm.write_related import RelatedRows, unique_name
from mapping.findings import Finding, errors
from mapping.footprint import FIELDS, SPELLINGS, Footprint, Kind
from mapping.key_index import KeyIndex
from mapping.record import RowIdentity
from mapping.settings import MappingSettings

_COLUMNS = FOOTPRINT.by_name
_EXTRA_ONLY = tuple(
    field.name
    for field in FIELDS
    if not field.cdm
    and field.kind is not Kind.FIGURE
    and field.name not in ("company_ids", "product_ids", "product_classifications")
)
_NEW_ROW = RowIdentity(None, None, None)
_REBUILT = (
    "the rows that it looks up were made anew under other keys, here and for every later row. "
    "Loaded into the system that they came from, they would stand beside the originals."
)


@dataclass(frozen=True, slots=True)
class CdmRows:
    rows: dict[str, list[Values]]
    """By table, ProductFootprint first. Empty if one of the findings is an error."""
    findings: list[Finding]


class Drafted(NamedTuple):
    """A footprint's rows, whatever was written before them."""

    key: str
    rows: dict[str, list[Values]]
    findings: list[Finding]
    named: tuple[str, str, str]
    """Its source, what that calls an id, and its id."""
    once: list[Finding]
    """What only the first footprint that it is true of is told."""


class CdmWriter:
    """Gives each row that footprints share (a unit, an account) once. It remembers only keys."""

    def __init__(self, settings: MappingSettings, plain: bool = False) -> None:
        """`plain` leaves the extra columns out, and reports what is lost by that."""
        self._settings, self._plain = settings, plain
        self._given = KeyIndex()
        self._told: set[str] = set()

    def write(
        self,
        footprint: Footprint,
        source: str = "",
        partner: str | None = None,
        identity: RowIdentity | None = None,
    ) -> CdmRows:
        """With `partner`, the row's key is of our making, and the row is marked as received.

        With `identity`, it keeps the key, name and origin id of the row that it was read from.
        """
        drafted = draft(self._settings, self._plain, footprint, source, partner, identity)
        return self.finish(drafted)

    def finish(self, drafted: Drafted) -> CdmRows:
        """What depends on the footprints before it."""
        key, rows, findings, (source, field, own_id), once = drafted
        if self._given.places(key):
            message = f"{own_id} was written already, and a table takes a key once."
            findings = [codes.DUPLICATE.at(source, field, message), *findings]
        if refusals := errors(findings):
            return CdmRows({}, refusals)
        findings = findings + [it for it in once if it.code not in self._told]
        self._told.update(it.code for it in once)
        return CdmRows(self._new(rows), findings)

    def _new(self, tables: dict[str, list[Values]]) -> dict[str, list[Values]]:
        new: dict[str, list[Values]] = {}
        for table, rows in tables.items():
            for values in rows:
                key = values[TABLES[table].key.name]
                if not self._given.places(key):
                    self._given.add(key)
                    new.setdefault(table, []).append(values)
        return new


def draft(
    settings: MappingSettings,
    plain: bool,
    footprint: Footprint,
    source: str,
    partner: str | None,
    identity: RowIdentity | None,
) -> Drafted:
    row = OutgoingRow(footprint, source, settings, plain)
    key = _write_identity(row, partner, identity or _NEW_ROW)
    _write_life_cycle(row)
    related = RelatedRows(row, key, partner).rows
    write_figures(row)
    _write_direct(row)
    _write_methods(row)
    for name in _EXTRA_ONLY:
        row.extra(name, getattr(footprint, name))
    _report_unknown(row)
    findings = list(row.findings)
    row.findings.clear()
    stated = [name for name in CONTENTS if getattr(footprint, name)]
    if stated and settings.carbon_content_unit is None and not footprint.carbon_content_in_doubt:
        row.add(codes.CONTENT_UNIT, stated[0], CONTENT_DOUBT)
    if identity:
        row.findings.add(codes.REBUILT, "", _REBUILT)
    named = source, SPELLINGS[footprint.origin]["id"], footprint.id
    return Drafted(key, {FOOTPRINT.name: [row.values]} | related, findings, named, [*row.findings])


def _write_identity(row: OutgoingRow, partner: str | None, identity: RowIdentity) -> str:
    """Gives the row's key."""
    own_id, origin = row.footprint.id, identity.origin
    if partner is not None:
        key, origin = received_key(partner, own_id), received_mark(partner, own_id)
    elif origin and is_received_mark(origin):
        key = identity.key or received_key(origin, own_id)
    else:
        key = own_id.lower()
    row.values[FOOTPRINT.key.name] = key
    name = identity.name or unique_name(row.footprint.product_name, key)
    for column, text in (("name", name), ("origincorrelationid", origin)):
        if text:
            length = _COLUMNS[column].length or len(text)
            row.values[column] = text[:length]
            if len(text) > length:
                message = f"{len(text):,} characters were cut to the {length} that CDM takes."
                row.findings.add(codes.CUT, column, message)
    if key != own_id.lower():
        row.extra("id", own_id, "the row's key is ours, not the partner's id")
    return key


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
