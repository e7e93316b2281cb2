"""The form, filled in as far as another file goes."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from mapping.cdm import CdmWriter, read_cdm
from mapping.cdm.extras import BARCODE, YEAR, columns_for
from mapping.cdm.related import Related
from mapping.cdm.rows import Cell, Row, Tables
from mapping.documents import read_document
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.excel.template import form_targets
from mapping.files.intake import Contents
from mapping.files.tables.headers import Target
from mapping.files.tables.names import FOOTPRINTS
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid
from mapping.settings import MappingSettings

_BOOKKEEPING = {FOOTPRINTS.key.name, "version", "specversion", "companyType", "statecode", YEAR}


def form_rows(
    contents: Contents, source: Path, settings: MappingSettings
) -> tuple[list[dict[str, Cell | None]], list[Finding]]:
    """A cell that could not be read stays empty, and is among the findings."""
    findings, rows = list(contents.findings), []
    for tables in _as_tables(contents, settings, findings):
        related = Related(tables)
        for row in tables.get(FOOTPRINTS.name, ()):
            findings += row.findings
            rows.append(filled := _filled(row, related, findings))
            if not any("company" in name for name in row.headers) and not filled["Company"]:
                # `import` takes a table with no such column as ours, and skips an empty cell.
                filled["Company"] = settings.company_name
    if not rows:
        raise InputError("\n".join([f"{source}: it holds no footprints.", *map(str, findings[:5])]))
    return rows, findings


def _as_tables(
    contents: Contents, settings: MappingSettings, findings: list[Finding]
) -> Iterator[Tables]:
    """The form is per unit, as CDM is, so whatever is usable goes through CDM's writer."""
    records = [read_document(text, source, settings) for source, text in contents.documents]
    rows = contents.tables.get(FOOTPRINTS.name, ())
    if any(name.startswith("property_") for row in rows for name in row.values):
        records += read_cdm(contents.tables, settings)
    else:
        yield contents.tables
    for record in records:
        findings += errors(record.findings)
        if record.footprint:
            written = CdmWriter(settings).write(record.footprint, record.source).rows
            yield {name: [Row(it, record.source) for it in made] for name, made in written.items()}


def _filled(row: Row, related: Related, findings: list[Finding]) -> dict[str, Cell | None]:
    doubtful = {finding.field for finding in errors(row.findings)}
    values = {n: cell for n, cell in row.values.items() if row.headers.get(n) not in doubtful}
    if str(year := values.get(YEAR)).isdigit() and 1900 < int(str(year)) < 2100:
        start = date(int(str(year)), 1, 1)
        period = {
            "referenceperiodstart": start,
            "referenceperiodend": start.replace(start.year + 1),
        }
        values = {**period, **values}
    if barcode := values.pop(BARCODE, None):
        ids = columns_for("product_ids")[-1]
        values[ids] = ";".join(map(str, filter(None, (values.get(ids), barcode))))
    targets = form_targets()
    placed = {it.link.name if it.link else it.column.name for it in targets.values()}
    for name in values.keys() - placed - _BOOKKEEPING:
        message = "The form has no column for it, so it was left out."
        findings.append(codes.UNKNOWN_COLUMN.at(row.source, row.headers.get(name, name), message))
    return {header: _cell(values, target, related) for header, target in targets.items()}


def _cell(values: dict[str, Cell], target: Target, related: Related) -> Cell | None:
    column, link = target.column, target.link
    cell = values.get(link.name if link else column.name)
    tables = link.tables if link else column.targets
    found = [row for table in tables if cell for row in related.matches(table, cell)]
    if link:
        cell = found[0].values.get(column.name) if found else None
    elif found and as_uuid(str(cell)):
        cell = found[0].values.get("name")
    return column.options.get(cell, cell) if isinstance(cell, int) else cell
