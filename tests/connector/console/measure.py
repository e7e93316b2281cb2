"""Times the console's pages on a large store. Give an empty database's URL, or none for SQLite.

python -m tests.connector.console.measure [URL]
"""

import json
import statistics
import sys
import tempfile
import time
import uuid
from dataclasses import replace
from datetime import timedelta

from connector.console import open_console
from connector.home import Home
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.store.repository import chunks
from connector.sync.partners import add_partner
from connector.sync.publishing import render
from mapping.pact import read_pact
from tests.connector.console.visitor import Visitor
from tests.network import product
from tests.samples import COMPANY_ID, v3_document

COUNT = 100_000
RUNS = 7


def key(number):
    return str(uuid.uuid5(uuid.NAMESPACE_OID, str(number)))


def fill(home):
    """As many own as received. Only the summaries differ, since no list reads the documents."""
    document, now = json.dumps(v3_document()).encode(), home.clock()
    model = read_pact(document, "sample", home.settings.mapping).footprint
    bodies, _ = render(model, home.settings.mapping, "sample")
    supplier = add_partner(home, "supplier")
    alike = {"document": document, "findings": [], "stored_at": now}
    ours = {"bodies": bodies, "source": "sample", **alike}
    theirs = {"partner": "supplier", "version": 3, "state": 1, "fetched_at": now, "listed": True}
    for numbers in chunks(range(1, COUNT + 1), 2000):
        made = {
            n: replace(
                model,
                id=key(n),
                product_name=f"Resin {key(n)[:6]} für Lacke",
                product_ids=(product(n),),
                country=("DE", "FR", "SE", "US")[n % 4],
                validity_end=now + timedelta(days=n % 1000 - 50),
            )
            for n in numbers
        }
        with home.store.writing() as db:
            db.own.add(
                [OwnFootprint(seq=n, footprint=f, source_key=f.id, **ours) for n, f in made.items()]
            )
            db.received.save(
                supplier.id,
                [ReceivedFootprint(seq=n, footprint=f, **alike, **theirs) for n, f in made.items()],
            )


def main(database=None):
    paths = ["/", "/partners", f"/footprints/{key(500)}", f"/received/supplier/{key(500)}"]
    queries = ("", "after=100", "q=P-77777", "q=F%C3%9CR+resin", "order=name&after=100")
    queries += ("validity=expiring&place=DE&order=expiry",)
    paths += [f"/{side}?{query}" for query in queries for side in ("footprints", "received")]
    with (
        tempfile.TemporaryDirectory() as folder,
        Home.create(folder, "Example Resins GmbH", [COMPANY_ID], database=database) as home,
    ):
        fill(home)
        with open_console(home) as link:
            visitor = Visitor(link)
            visitor.open(link)
            for path in paths:
                times = []
                for _ in range(RUNS):
                    began = time.perf_counter()
                    visitor.client.get(path).raise_for_status()
                    times.append(time.perf_counter() - began)
                print(f"{statistics.median(times) * 1000:6.0f} ms  {path}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
