"""Records a release, for the tests beside this file: `python -m tests.release.record COMMIT`.

Run it in a checkout of that release, with the folder `COMMIT/inputs` filled. A recording is never
made again from later code, since it would then pin nothing.
"""

import base64
import hashlib
import json
import shutil
import sqlite3
import sys
from contextlib import ExitStack, chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import openpyxl

from connector.client import Criteria
from connector.sync import ask, import_files, pull
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner
from mapping import MappingSettings, jsontext, read_inputs
from mapping.changes import fingerprint
from tests.command_line import run
from tests.connector.dataverse.company import Company
from tests.network import Network, document, event, numbered, product
from tests.release import interface, reports
from tests.samples import v2_document

ROOT = Path(__file__).parents[2]
OWN_INPUTS = ("demo", "keyless.csv", "form.xlsx", "resin-v2.json", "resins-v3.json", "freight.json")
SECRETS = {("partners", "sealed_secret"), ("credentials", "secret_hash")}


def fingerprints(inputs):
    """By input: each footprint's id and fingerprint."""
    names = [*(name for name in OWN_INPUTS if name != "freight.json"), "corpus.jsonl"]
    return {
        name: [
            f"{record.footprint.id} {fingerprint(record.footprint)}"
            for record in read_inputs([inputs / name], MappingSettings())
        ]
        for name in names
    }


def migrations():
    files = sorted((ROOT / "connector/store/migrations/versions").glob("[0-9]*.py"))
    return {file.name: hashlib.sha256(file.read_text().encode()).hexdigest() for file in files}


def _fill_in_form(path):
    run("template", "-o", path, "--force")
    book = openpyxl.load_workbook(path)
    form, example = book.worksheets[:2]
    for cell in example[2]:
        form.cell(2, cell.column, cell.value)
    book.save(path)


def _host(listed):
    def reply(request):
        if request.url.path == "/auth/token":
            return httpx.Response(200, json={"access_token": "t", "token_type": "bearer"})
        if (documents := listed.get(request.url.path)) is None:
            return httpx.Response(404)
        return httpx.Response(200, json={"data": documents})

    return reply


def _fill_home(network):
    us = network.company("us")
    home = us.home
    earlier = Path("earlier.csv")
    earlier.write_text(Path("keyless.csv").read_text().replace(",4.5,", ",4.4,"))
    import_files(home, [earlier], any_company=True)
    us.publish(document(1, pcf={"pcfExcludingBiogenicUptake": "51"}))
    add_partner(home, "customer", url="https://customer.test", client_id="us", client_secret="x")
    share(home, "customer", footprints=[numbered(1)], products=["urn:gtin:4012345000016"])
    add_partner(home, "auditor")
    share(home, "auditor", everything=True)
    network.clock.advance(days=1)
    assert import_files(home, map(Path, OWN_INPUTS), any_company=True).ok

    customer = us.visitor("customer")
    customer.get("/3/footprints")
    us.app.state.context.audit.flush()
    us.start('[requests]\nhold = "5200w"\n')
    for number in (2, 99):
        request = event("request", {"productId": [product(number)]})
        assert customer.post("/3/events", json=request).status_code == 200

    home, unusable = us.home, document(14, pcf={"pcfExcludingBiogenicUptake": None})
    listed = {
        "/3/footprints": [document(11), document(12), unusable],
        "/2/footprints": [document(13, v2_document), document(16, v2_document)],
    }
    misread = {
        "/2/footprints": json.loads(Path("freight.json").read_text())["data"],
        "/3/footprints": [json.loads(Path("removals.json").read_text())],
    }
    for name, lists in (("supplier", listed), ("carrier", misread)):
        network.hosts[f"{name}.test"] = _host(lists)
        add_partner(home, name, url=f"https://{name}.test", client_id="us", client_secret="x")
        pull(home, [name])
    network.clock.advance(days=1)
    lower = {"pcfExcludingBiogenicUptake": "45", "pcfIncludingBiogenicUptake": "45"}
    listed["/3/footprints"] = [
        document(11, status="Deprecated"),
        document(15, productIds=[product(11)], precedingPfIds=[numbered(11)], pcf=lower),
        unusable,
    ]
    listed["/2/footprints"][0] = document(13, v2_document, version=1, comment="Corrected")
    pull(home, ["supplier"])
    ask(home, "supplier", [Criteria(product_ids=(product(17),))], "For the annual report")
    return us


def _rows(path):
    def cell(table, column, value):
        if value is not None and (table, column) in SECRETS:
            return {"secret": column}
        return {"bytes": base64.b64encode(value).decode()} if isinstance(value, bytes) else value

    with closing(sqlite3.connect(path)) as db:
        db.row_factory = sqlite3.Row
        names = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            table: [
                {column: cell(table, column, value) for column, value in dict(row).items()}
                for row in db.execute(f"SELECT * FROM {table}")
            ]
            for (table,) in names
        }


def record(folder):
    def write(name, value):
        lines = (f" {json.dumps(k)}: {jsontext.dumps(v).decode()}" for k, v in value.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")

    inputs = folder / "inputs"
    _fill_in_form(inputs / "form.xlsx")
    names = interface.public_names()
    write("names", {name: interface.describe(interface.find(name)) for name in names})
    write("returned", interface.returned_members())
    write("commands", interface.command_line())
    write("settings", interface.settings())
    write("conformance", {"names": interface.conformance_names()})
    write("fingerprints", fingerprints(inputs))
    write("migrations", migrations())
    with TemporaryDirectory() as name, ExitStack() as stack:
        scratch = Path(shutil.copytree(inputs, Path(name, "work")))
        stack.enter_context(chdir(scratch))
        network = Network(Path(), lambda: None).open(stack)
        us = _fill_home(network)
        write("rows", _rows(us.home.path / "connector.db"))
        write("stored", reports.stored(us.home.path))
        shutil.copy(us.home.path / "connector.toml", folder)
        customer = us.visitor("customer")
        paths = us.app.openapi()["paths"]
        write("routes", {path: sorted(methods) for path, methods in paths.items()})
        write("served", {v: customer.get(f"/{v}/footprints").text for v in "23"})
        dataverse = Company(stack, scratch / "dataverse", "Contoso")
        write("keys", reports.keys(us.home.path, inputs, ROOT / "fixtures", dataverse, scratch))


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / sys.argv[1])
