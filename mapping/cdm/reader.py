"""ProductFootprint rows, with the rows that they look up, to footprints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal

from mapping import jsontext
from mapping.cdm import codes
from mapping.cdm.basis import has_v3_headline, settle_basis
from mapping.cdm.cells import Cells
from mapping.cdm.draft import Draft, adds_to
from mapping.cdm.extras import V3_HEADLINE, columns_for, is_received_mark
from mapping.cdm.figures import CONTENT_DOUBT, DIRECT, FOOTPRINT
from mapping.cdm.legacy import LEGACY_TABLE, merge_legacy
from mapping.cdm.options import STATUSES
from mapping.cdm.read_company import company_ids, read_company
from mapping.cdm.read_figures import (
    apply_unit,
    apply_weight,
    convert_contents,
    needs_weight,
    read_figures,
    read_unit,
    unlabelled_contents,
)
from mapping.cdm.read_geography import read_geography
from mapping.cdm.read_methods import read_methods
from mapping.cdm.read_plain import fill_usual, is_unanswered, read_year
from mapping.cdm.read_product import item_weight, read_product
from mapping.cdm.related import Related, name_folded, same_values, values_hash
from mapping.cdm.row_ids import RowIds
from mapping.cdm.rows import Row, Tables
from mapping.cdm.stand_ins import once_mended
from mapping.cdm.units import Units
from mapping.codes import MALFORMED_URN
from mapping.defaults import apply_defaults
from mapping.findings import Findings, errors
from mapping.footprint import FIELDS, Footprint
from mapping.identifiers import as_uuid, malformed_urns
from mapping.key_index import KeyIndex
from mapping.methodology.checks import check_headline
from mapping.methodology.figures import totals_differ_by_version
from mapping.record import Record, RowIdentity
from mapping.settings import MappingSettings

_KEY = FOOTPRINT.key.name
_TELLING = (
    *(_KEY, "pact_id", "origincorrelationid", "name"),
    *("sustainabilityproductitem", "sustainabilityproduct"),
)
_REQUIRED = {
    "status": ("footprintstatus", 'Write "Active" or "Inactive", or set it in [mapping.defaults].'),
    "company_name": ("company", "Name the company. Only your own rows need none, after init."),
    "product_ids": ("sustainabilityproductitem", "Name the product."),
    "product_name": ("sustainabilityproductitem", "Name the product."),
    "declared_unit": ("declaredunit", 'Write a unit, such as "kg".'),
    "amount": ("unitaryproductamount", "Write how many units the product contains."),
    "reference_start": (
        "referenceperiodstart",
        'Write the first day that the data is for, or give its year in a column "Year".',
    ),
    "reference_end": ("referenceperiodend", "Write the day after the last that the data is for."),
    "pcf_excluding_biogenic": ("pcfexcludingbiogenic", "Write the kgCO2e of one unit."),
}
_ID_COLUMNS = {"company_ids": "company", "product_ids": "sustainabilityproductitem"}
_V3_TOTAL = (
    "it is carried unchanged, but v3 leaves out only the uptake of biogenic CO2, while v2 and CDM "
    "leave out its emissions too. This product has biogenic or land figures."
)
_PERIODS = (
    ("reference_start", "reference_end", "referenceperiodend"),
    ("validity_start", "validity_end", "validityperiodend"),
)


def read_cdm(tables: Tables, settings: MappingSettings) -> Iterator[Record]:
    """A record for each ProductFootprint row, in order. A bad row never stops the others."""
    return _Reader(tables, settings).records()


class _Reader:
    def __init__(self, tables: Tables, settings: MappingSettings) -> None:
        self._tables, self._settings = tables, settings
        self._related = Related(tables)
        self._units = Units(self._related, settings)
        self._doubt_told = settings.carbon_content_unit is not None
        self._suppliers_settings = settings.for_suppliers()
        self._ids = RowIds(tables.get(FOOTPRINT.name, []))

    def records(self) -> Iterator[Record]:
        rows = self._tables.get(FOOTPRINT.name, [])
        alike = _alike(rows)
        repeats = _repeats(rows, alike)
        # The first of two rivals is no more right than the second, so ids are found beforehand.
        scout = _Reader(self._tables, self._settings)
        for group in alike:
            distinct = [place for place in group if repeats.get(place, []) is not None]
            for place in distinct if len(distinct) > 1 else ():
                scout._record(rows[place], place)
        self._ids = scout._ids
        for place, row in enumerate(rows):
            if (again := repeats.get(place, [])) is not None:
                record = self._record(row, place)
                message = f"it repeats {row.source}, and was read once."
                record.findings += [codes.REPEATED.at(each, "", message) for each in again]
                yield record
        for row in () if rows else self._tables.get(LEGACY_TABLE, ()):
            message = "this row has only figures. Add the ProductFootprint table that looks it up."
            finding = codes.LOOKUP.at(row.source, "", message)
            yield Record(source=row.source, footprint=None, findings=[finding])

    def _record(self, row: Row, place: int) -> Record:
        record = Record(source=row.source, footprint=None, headers=row.headers)
        cells = Cells(FOOTPRINT.name, row, self._related, record.findings, {})
        legacy = merge_legacy(cells)
        key, origin = as_uuid(str(cells.get(_KEY))), cells.get("origincorrelationid")
        record.identity = RowIdentity(key, cells.get("name"), origin)
        record.received = is_received_mark(origin)
        draft = Draft(cells, self._suppliers_settings if record.received else self._settings)
        record.unanswered = is_unanswered(draft)
        record.company = read_company(draft)
        if company := draft.values.get("company_name"):
            record.owner = company, draft.values["company_ids"]
        items = read_product(draft)
        is_global = read_geography(draft)
        read_methods(draft, legacy)
        read_figures(draft)
        convert_contents(draft)
        unit = read_unit(draft, self._units)
        _read_life_cycle(draft)
        record.inactive = draft.values.get("status") == "Deprecated"
        for field in DIRECT:
            draft.settle(field.name, cells.get(str(field.cdm)))
        read_year(draft)
        record.ids_without_codes = draft.ids_without_codes
        self._ids.identify(draft, record, key, place)
        draft.values.update(draft.extras)
        weight = None
        if unit and needs_weight(draft, unit[1]):
            weight = draft.values["product_mass"] = item_weight(cells, items, self._units)
        _fill_gaps(draft, record, unit[1].factor if unit else Decimal(1), is_global)
        fill_usual(draft)
        settle_basis(draft)
        if unit:
            apply_unit(draft, *unit)
        _check(draft)
        for name, message in malformed_urns(draft.values):
            cells.add(
                MALFORMED_URN, draft.extra_columns.get(name) or _ID_COLUMNS.get(name, ""), message
            )
        if not errors(record.findings):
            if weight:
                apply_weight(draft, weight)
            self._tell_doubt(draft)
            record.footprint = Footprint(origin="cdm", **draft.values)
            if has_v3_headline(draft) and totals_differ_by_version(record.footprint):
                cells.add(codes.HEADLINE, V3_HEADLINE, _V3_TOTAL)
            doubts = Findings(record.source)
            check_headline(record.footprint, doubts)
            record.findings += (replace(it, field=_header(draft, it.field)) for it in doubts)
        else:
            record.once_mended = once_mended(draft)
        record.findings[:] = dict.fromkeys(record.findings)
        record.document = _document(cells.used)
        return record

    def _tell_doubt(self, draft: Draft) -> None:
        stated = [name for name in unlabelled_contents(draft) if draft.values.get(name)]
        if stated and not self._doubt_told:
            self._doubt_told = True
            draft.cells.add(codes.CONTENT_UNIT, stated[0].replace("_", ""), CONTENT_DOUBT)


def _alike(rows: Sequence[Row]) -> list[list[int]]:
    """The places of rows that may be one footprint, by the most telling cell of each."""
    groups: dict[int, list[int]] = {}
    labels = KeyIndex()
    for place, row in enumerate(rows):
        label = next((row.values[name] for name in _TELLING if name in row.values), "")
        if (first := labels.first(name_folded(label), place)) != place:
            groups.setdefault(first, [first]).append(place)
    return sorted(groups.values())


def _repeats(rows: Sequence[Row], alike: list[list[int]]) -> dict[int, list[str] | None]:
    """By the row's place: the sources of later rows that repeat it, or None for such a row."""
    repeats: dict[int, list[str] | None] = {}
    for group in alike:
        first: dict[int, int] = {}
        for place in group:
            row = rows[place]
            earlier = first.setdefault(values_hash(row), place)
            if earlier != place and not errors(row.findings) and same_values(rows[earlier], row):
                again = repeats.get(earlier) or []
                again.append(row.source)
                repeats[earlier], repeats[place] = again, None
    return repeats


def _read_life_cycle(draft: Draft) -> None:
    cells = draft.cells
    # A view often shows the reason for the state, and not the state.
    state = cells.get("statecode") or cells.get("statuscode")
    label = state if state == "Inactive" else cells.get("footprintstatus")
    if not label and state and "status" not in draft.extras:
        label = state
        cells.add(
            codes.FILLED, "footprintstatus", f"it is empty, so the row's state, {state}, was used."
        )
    draft.settle("status", STATUSES.get(label))

    overridden, created = cells.get("overriddenCreatedOn"), cells.get("createdOn")

    def agree(_: datetime, extra: datetime) -> bool:
        # `createdOn` alone says when the row was made, which may be long after its footprint.
        return not overridden or any(
            each and adds_to(each, extra) for each in (overridden, created)
        )

    # A file for import has the original date in `overriddenCreatedOn`. Dataverse moves it to
    # `createdOn`, and keeps the time of the import in its place. Either way it is the earlier.
    draft.settle("created", min(filter(None, (overridden, created)), default=None), agree)


def _fill_gaps(draft: Draft, record: Record, basis: Decimal, is_global: bool) -> None:
    values = draft.values = {name: it for name, it in draft.values.items() if it is not None}
    if not draft.settings.defaults:
        return
    if is_global:
        values["region"] = "Global"
    found = Findings(record.source)
    scale = values.get("rating_scale", 3)
    apply_defaults(values, draft.settings, found, basis=basis, rating_scale=scale)
    record.findings += found
    if is_global:
        del values["region"]
    if "company_name" in values and "company_ids" not in values:
        values["company_ids"] = company_ids(draft, values["company_name"], None, record.company)


def _check(draft: Draft) -> None:
    cells, values = draft.cells, draft.values
    for name, (column, fix) in _REQUIRED.items():
        if name in values:
            continue
        others = columns_for(name)
        if cells.unreadable.isdisjoint((column, *others)):
            column = next((c for c in (column, *others) if c in cells.row.headers), column)
            if column == V3_HEADLINE:
                fix = "Write the kgCO2e of the whole amount."
            cause = "it is empty" if column in cells.row.headers else "there is no such column"
            if column in cells.values:
                cause = "the row that it looks up has no name"
            cells.add(codes.MISSING, column, f"{cause}. {fix}")
    for start, end, column in _PERIODS:
        if end not in values:
            continue
        last: datetime = values[end]
        if column not in cells.values:
            column = draft.extra_columns.get(end, column)
        if start in values and last < values[start]:
            message = f"{last.date()} is before the start, {values[start].date()}. Correct one."
            cells.add(codes.INVALID, column, message)
        elif (last.month, last.day, last.time()) == (12, 31, time()):
            message = f"PACT leaves out the last day. To include {last.date()}, end on 1 January."
            cells.add(codes.PERIOD_END, column, message)


def _document(used: dict[str, list[Row]]) -> bytes:
    tables: dict[str, list[object]] = {}
    for table, rows in used.items():
        # A row that is used twice may have come as two copies.
        distinct = (row for place, row in enumerate(rows) if row not in rows[:place])
        tables[table] = [row.original or row.values for row in distinct]
    return jsontext.dumps(tables)


def _header(draft: Draft, column: str) -> str:
    """The table's own header for a real column, or for the extra one that stood in for it."""
    field = next((field.name for field in FIELDS if field.cdm == column), "")
    return draft.cells.header(draft.extra_columns.get(field, column))
