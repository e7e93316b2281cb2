"""Typed CDM rows for tests: one flat footprint row, of 10 kg of resin at 2 kgCO2e a kilogram."""

from datetime import date
from decimal import Decimal

from mapping.cdm import read_cdm
from mapping.cdm.rows import Row
from mapping.settings import MappingSettings

KEY = "0a1b2c3d-0000-4000-8000-000000000001"


def uuid(number):
    return f"0a1b2c3d-1111-4000-8000-{number:012d}"


def footprint_row(**changes):
    """None removes a column."""
    values = {
        "sustainabilityproductfootprintId": KEY,
        "name": "Resin 2025",
        "footprintstatus": 700610000,
        "company": "Acme",
        "pact_companyids": "urn:lei:acme",
        "sustainabilityproductitem": "Resin",
        "pact_productids": "urn:gtin:1",
        "declaredunit": "kg",
        "unitaryproductamount": Decimal(10),
        "referenceperiodstart": date(2025, 1, 1),
        "referenceperiodend": date(2026, 1, 1),
        "pcfexcludingbiogenic": Decimal(2),
    } | changes
    return {name: value for name, value in values.items() if value is not None}


def as_tables(tables):
    return {
        table: [
            Row(values, f"{table} row {number}", {name: name for row in rows for name in row})
            for number, values in enumerate(rows, 1)
        ]
        for table, rows in tables.items()
    }


def read_all(tables, **settings):
    return list(read_cdm(as_tables(tables), MappingSettings(**settings)))


def read(related=None, settings=None, **changes):
    tables = {"ProductFootprint": [footprint_row(**changes)]} | (related or {})
    (record,) = read_all(tables, **(settings or {}))
    return record


def found(outcome):
    """The code and the field of each of its findings."""
    return [(finding.code, finding.field) for finding in outcome.findings]
