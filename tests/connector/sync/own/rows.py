"""Rows as a spreadsheet has them, and what an import made of them."""

import csv

from connector.sync import import_files
from tests.network import product

KEY, ORIGIN = "sustainabilityproductfootprintId", "origincorrelationid"
EXPORTS = [
    *(
        ("cdm", name, plain)
        for name in ("o.xlsx", "o.csv", "o.json", "o")
        for plain in (False, True)
    ),
    ("pact2", "v2.json", False),
    ("pact3", "v3.json", False),
    ("pact3", "v3.jsonl", False),
]


def row(figure="2", *, name="PCF 2024", products=(1,), place="DE", key=None, origin=None, **more):
    cells = {
        KEY: key,
        "name": name,
        ORIGIN: origin,
        "footprintstatus": "Active",
        "sustainabilityproductitem": "Resin",
        "pact_productids": ";".join(map(product, products)),
        "pact_productcategorycpc": "34710",
        "declaredunit": "kg",
        "unitaryproductamount": "1",
        "referenceperiodstart": "2024-01-01",
        "referenceperiodend": "2025-01-01",
        "countryregioncode": place,
        "pcfexcludingbiogenic": figure,
        "pcfincludingbiogenic": figure,
        "fossilghgemissions": figure,
        "fossilcarboncontent": "0",
        "biogeniccarboncontent": "0",
        "characterizationfactors": "AR6",
        "crosssectoralstandardsused1": "ISO Standard 14067",
        "exemptedemissionspercent": "0",
        "packagingemissionsincluded": "false",
        "primarydatashare": "50",
    }
    return {column: cell for column, cell in (cells | more).items() if cell is not None}


def write_rows(path, *rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for each in rows for name in each)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def take(us, *rows, **options):
    path = write_rows(us.network.folder / "ProductFootprint.csv", *rows)
    return import_files(us.home, [path], **options)


def outcomes(report):
    return dict(+report.counts)


def found(report, code):
    return [finding.message for finding in report.findings if finding.code == code]


def figures(footprints):
    return sorted(float(each.per_unit(each.pcf_excluding_biogenic)) for each in footprints)


def active(us):
    return figures(each for each in us.own() if each.status == "Active")


def seen_by(us, name):
    with us.home.store.reading() as db:
        ids = {each.id for each in db.shares.visible(db.partners.named(name))}
    return figures(each for each in us.own() if each.id in ids)
