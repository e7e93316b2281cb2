"""Times the console's pages at 10,000 and 100,000 footprints: `python -m benchmarks.console`."""

import json
import statistics
import tempfile
import timeit
import uuid
from dataclasses import replace
from datetime import timedelta

from connector.console import open_console
from connector.home import Home
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.store.repository import chunks
from connector.sync.partners import add_partner
from mapping.checking import render
from mapping.pact import read_pact
from tests.connector.console.visitor import Visitor
from tests.network import product
from tests.samples import COMPANY_ID, v3_document

RUNS = 7


def key(number):
    return str(uuid.uuid5(uuid.NAMESPACE_OID, str(number)))


def fill(home, count):
    """As many own as received. Only the summaries differ, since no list reads the documents."""
    document, now = json.dumps(v3_document()).encode(), home.clock()
    model = read_pact(document, "sample", home.settings.mapping).footprint
    bodies, _ = render(model, home.settings.mapping, "sample")
    supplier = add_partner(home, "supplier")
    alike = {"document": document, "findings": [], "stored_at": now}
    ours = {"bodies": bodies, "source": "sample", **alike}
    theirs = {"partner": "supplier", "version": 3, "state": 1, "fetched_at": now, "listed": True}
    for numbers in chunks(range(1, count + 1), 2000):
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


def milliseconds(count, paths):
    with (
        tempfile.TemporaryDirectory() as folder,
        Home.create(folder, "Example Resins GmbH", [COMPANY_ID]) as home,
    ):
        fill(home, count)
        with open_console(home) as link:
            visitor = Visitor(link)
            visitor.open(link)

            def timed(path):
                def load():
                    visitor.client.get(path).raise_for_status()

                return statistics.median(timeit.repeat(load, number=1, repeat=RUNS)) * 1000

            return list(map(timed, paths))


def main():
    paths = ["/", "/partners", f"/footprints/{key(500)}", f"/received/supplier/{key(500)}"]
    queries = ("", "after=100", "q=P-7777", "q=F%C3%9CR+resin", "order=name&after=100")
    queries += ("validity=expiring&place=DE&order=expiry",)
    paths += [f"/{side}?{query}" for query in queries for side in ("footprints", "received")]
    few, many = milliseconds(10_000, paths), milliseconds(100_000, paths)
    for path, before, after in zip(paths, few, many, strict=True):
        print(f"{after / before:5.1f} times  {after:5.0f} ms  {path}")


if __name__ == "__main__":
    main()
