"""A supplier with many footprints of about 3 kB, and the requests that are timed against it."""

import json
import random
import uuid
from contextlib import contextmanager
from functools import partial

import httpx

from benchmarks.processes import CONNECTOR, command, free_port, server
from tests.samples import COMPANY_ID, v3_document

_CPC = "urn:pact:productclassification:un-cpc:"
_PLACES = [{"geographyCountrySubdivision": None, "geographyCountry": it} for it in ("DE", "FR")]


def _id(number):
    return str(uuid.UUID(int=random.Random(number).getrandbits(128), version=4))


def _product(number):
    return f"urn:pact:resins.example:product-id:P-{number}"


def _document(number):
    figure = f"{40 + number % 1000 / 50:.2f}"
    names = ("pcfExcludingBiogenicUptake", "pcfIncludingBiogenicUptake", "fossilGhgEmissions")
    return v3_document(
        id=_id(number),
        productIds=[_product(number)],
        productNameCompany=f"Epoxy resin P-{number}",
        comment=f"Batch {number} of the plant's yearly calculation. " * 12,
        pcf=dict.fromkeys(names, figure) | _PLACES[number % 2],
        productClassifications=[f"{_CPC}{111 + number % 2}"],
    )


class Supplier:
    def __init__(self, folder, count, database=None, checkout=None):
        folder.mkdir()
        self._checkout, self._run = checkout, partial(command, checkout=checkout)
        self.folder, self.count = folder, count
        self.home, self.file = folder / f"supplier-{count}", folder / f"footprints-{count}.json"
        self.url = f"http://127.0.0.1:{free_port()}"
        with self.file.open("w") as file:
            for number in range(count):
                file.write(("," if number else '{"data":[') + json.dumps(_document(number)))
            file.write("]}")
        self._init(self.home, "--url", self.url, *(["--database", database] if database else []))
        self.imported = self._run(self.home, "import", self.file)
        self._run(self.home, "partner", "add", "buyer")
        self._run(self.home, "share", "buyer", "--all")
        self.login = json.loads(
            self._run(self.home, "partner", "credentials", "buyer", "--json").out
        )

    def _init(self, home, *options):
        self._run(home, "init", "--name", "Resins", "--id", COMPANY_ID, *options)

    def new_buyer(self):
        home = self.folder / f"buyer-{self.count}"
        self._init(home)
        self.add_to(partial(command, home))
        return home

    def add_to(self, run):
        login = "--client-id", self.login["client_id"], "--client-secret-stdin"
        options = "--url", self.url, "--pact", "3", *login
        run("partner", "add", "supplier", *options, stdin=self.login["client_secret"])

    @contextmanager
    def serving(self):
        serve = [*CONNECTOR, "--home", self.home, "serve", "--behind-proxy"]
        with server(serve, self.url, self._checkout):
            form = {name: self.login[name] for name in ("client_id", "client_secret")}
            form["grant_type"] = "client_credentials"
            self.token = httpx.post(f"{self.url}/auth/token", data=form).json()["access_token"]
            headers = {"Authorization": f"Bearer {self.token}"}
            with httpx.Client(base_url=self.url, headers=headers) as self.client:
                yield

    def requests(self):
        """By name, the paths that wrk goes round. Ids and products are spread over the store."""
        numbers = random.Random(1).sample(range(self.count), min(self.count, 5000))
        pages = ["/3/footprints?limit=100"]
        while link := self.client.get(pages[-1]).links.get("next"):
            pages.append(link["url"].removeprefix(self.url))
        ours = f"/3/footprints?companyId={COMPANY_ID}"
        return {
            "Get one": [f"/3/footprints/{_id(number)}" for number in numbers],
            "Page of 100": pages[:1],
            "Filter by product": [f"/3/footprints?productId={_product(n)}" for n in numbers],
            "Last page": pages[-1:],
            "Every page in turn": pages,
            "Three filters, a full page": [f"{ours}&status=Active&validOn=2026-06-01"],
            "Two filters, none found": [f"{ours}&status=Deprecated"],
            "Two broad, none in common": [f"/3/footprints?geography=DE&classification={_CPC}112"],
            "Created since, none found": ["/2/footprints?$filter=created%20ge%202099-01-01"],
        }
