"""Times the console's pages at 10,000 and 100,000 footprints: `python -m benchmarks.console`."""

import gc
import json
import statistics
import tempfile
import timeit
import uuid
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from connector.console import open_console
from connector.home import Home
from connector.store.audit import AuditEntry
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from connector.store.repository import chunks
from connector.store.reviews import Review
from connector.sync.partners import add_partner
from mapping.changes import HeadlineChange
from mapping.checking import render
from mapping.pact import read_pact
from mapping.parts import Part
from tests.connector.console.visitor import Visitor
from tests.network import product
from tests.samples import COMPANY_ID, v3_document

RUNS = 7
AFTER_A_CHANGE = "/?after=a-change"
"""The coverage of the parts list is then worked out again."""


def key(number):
    return str(uuid.uuid5(uuid.NAMESPACE_OID, str(number)))


def fill(home, count):
    """As many own as received, with a part for every fifth and a flag on every hundredth.

    Only the summaries differ, since no list reads the documents.
    """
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
            bought = (n for n in numbers if n % 5 == 0)
            db.parts.save(
                [(supplier.id, Part(number=f"P-{n}", supplier="supplier")) for n in bought]
            )
            for n in (n for n in numbers if n % 100 == 0):
                change = HeadlineChange(
                    key(n), "Resin", *map(Decimal, (1, n)), "liter", "liter", Decimal(100 * n - 100)
                )
                db.reviews.save(Review(n, "open", [str(change)], n - 1, 1, False))
                db.audit.add(AuditEntry(now, "figure-changed", supplier.id, f"{change} [{key(n)}]"))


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
                    if path == AFTER_A_CHANGE:
                        with home.store.writing() as db:
                            db.parts.save([(1, Part(number="P-5", supplier="supplier"))])
                    visitor.client.get(path).raise_for_status()

                return statistics.median(timeit.repeat(load, number=1, repeat=RUNS)) * 1000

            return list(map(timed, paths))


def main():
    gc.set_threshold(100_000)  # As the command does.
    paths = ["/", "/partners", f"/footprints/{key(500)}", f"/received/supplier/{key(500)}"]
    paths += [AFTER_A_CHANGE, "/parts", "/parts/supplier?order=figure", "/part?number=P-500"]
    paths += ["/review", "/partners/supplier", "/requests"]
    queries = (
        "order=-figure",
        "",
        "after=100",
        "q=P-7777",
        "q=F%C3%9CR+resin",
        "order=name&after=100",
    )
    queries += ("validity=expiring&place=DE&order=expiry",)
    paths += [f"/{side}?{query}" for query in queries for side in ("footprints", "received")]
    few, many = milliseconds(10_000, paths), milliseconds(100_000, paths)
    for path, before, after in zip(paths, few, many, strict=True):
        print(f"{after / before:5.1f} times  {after:5.0f} ms  {path}")


if __name__ == "__main__":
    main()
