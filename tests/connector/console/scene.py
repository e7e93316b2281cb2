"""A company with something on every page."""

import csv
import io
from datetime import timedelta

import httpx

from connector.fixtures import FIXTURES
from connector.sync import ask, import_files, pull, push
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner, change_partner
from connector.sync.parts.listing import import_parts
from connector.sync.received.files import receive
from mapping.pact.criteria import Criteria
from tests.network import document, numbered, product

HOLD = '[requests]\nhold = "7d"\n'


def sample_files(**changes):
    """The demo's CDM tables, by file name. `row3={...}` changes cells of that footprint row."""
    files = {path.name: path.read_bytes() for path in sorted((FIXTURES / "demo").glob("*.csv"))}
    rows = list(csv.DictReader(io.StringIO(files["ProductFootprint.csv"].decode())))
    for name, cells in changes.items():
        rows[int(name.removeprefix("row")) - 2] |= cells
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return files | {"ProductFootprint.csv": text.getvalue().encode()}


def serve_list(network, name, *documents):
    """A partner whose v3 list has these documents, valid or not."""

    def answer(request):
        if request.url.path == "/auth/token":
            return httpx.Response(200, json={"access_token": "t", "token_type": "bearer"})
        if request.url.path == "/3/footprints":
            return httpx.Response(200, json={"data": documents})
        return httpx.Response(404, json={"code": "NotFound", "message": "No such page."})

    network.hosts[f"{name}.test"] = answer
    return {"url": f"https://{name}.test", "client_id": "us", "client_secret": "hush-hush"}


def ask_us(customer, us, number, comment=""):
    ask(customer.home, us.name, [Criteria(product_ids=(product(number),))], comment)
    push(customer.home)


def busy_company(network, us, text="Epoxy resin"):
    """`text` is put wherever a partner can write."""
    soon = (network.clock() + timedelta(days=30)).isoformat()
    us.publish(document(1), document(2, productNameCompany="Hardener H-5", validityPeriodEnd=soon))
    us.publish(document(1, pcf={"pcfExcludingBiogenicUptake": "55", "fossilGhgEmissions": "55"}))
    import_files(us.home, [FIXTURES / "demo"], any_company=True)

    customer = network.company("customer")
    customer.calls(us), us.calls(customer)
    share(us.home, "customer", products=[product(1)])
    pull(customer.home)
    ask_us(customer, us, 2, text)

    wordy = {"productNameCompany": text, "companyName": text, "comment": text, text: text}
    theirs = document(11, validityPeriodEnd=soon, **wordy)
    successor = document(13, precedingPfIds=[numbered(12)], **wordy)
    broken = document(14, id=text, status=text)
    listing = serve_list(network, "supplier", theirs, document(12), successor, broken)
    add_partner(us.home, "supplier", **listing)
    add_partner(us.home, "Kiln & Co")
    change_partner(us.home, "Kiln & Co", **listing | {"url": "https://gone.test"})
    share(us.home, "Kiln & Co", footprints=[numbered(2)])
    push(us.home)
    network.clock.advance(hours=73)
    push(us.home)
    pull(us.home)
    return customer


PARTS = """\
Material;Vendor;Description;Annual spend;Email
R-1;Kiln & Co;Resin;600;
H-2;Kiln & Co;Hardener blue;200;sales@kiln.example
R-1;Müller GmbH;Resin;100;
F-3;Müller GmbH;Filler;100;
"""
PURCHASES = """\
Part number,Supplier,Quantity,Unit,Date,Spend
R-1,Kiln & Co,100,kg,2026-02-01,600
R-1,Müller GmbH,2,t,2026-03-31,300
F-3,Müller GmbH,5,kg,2026-03-01,100
"""
SHEET = """\
Klimadaten unserer Produkte;;;;;
;;;;;
Sachnr;Benennung;Gebinde;Klimawert;Stand;Bearbeiter
R-1;Harz;kg;2,5;2025;AB
H-2;Härter;t;1250,5;2025;AB
""".encode("cp1252")
MEANT = {
    "Sachnr": "Your part number",
    "Benennung": "Product or item",
    "Gebinde": "Unit",
    "Klimawert": "PCF excluding biogenic (kgCO2e)",
    "Stand": "Year",
    "Bearbeiter": "-",
}


def answer(*rows):
    """A supplier's own sheet: a part number, a name and a figure in each row."""
    lines = (f"{number},{name},kg,{figure},2025\n" for number, name, figure in rows)
    return "Part number,Product,Unit,PCF (kg CO2e per kg),Year\n" + "".join(lines)


def buyer_by_mail(us):
    """Both suppliers have answered for R-1, and then Kiln's figure has risen by 346%."""
    folder = us.network.folder
    (folder / "parts.csv").write_text(PARTS, "utf-8")
    import_parts(us.home, [folder / "parts.csv"])
    for supplier, rows in [
        ("Kiln & Co", [("R-1", "Resin", "2"), ("K-77", "Hardener blue 5", "4")]),
        ("Müller GmbH", [("R-1", "Harz", "3.2")]),
        ("Müller GmbH", [("R-1", "Harz", "3")]),
        ("Kiln & Co", [("R-1", "Resin", "8.92")]),
    ]:
        us.network.clock.advance(minutes=1)
        (folder / "answer.csv").write_text(answer(*rows), "utf-8")
        assert receive(us.home, supplier, [folder / "answer.csv"]).ok
