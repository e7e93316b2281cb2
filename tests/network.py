"""Real connectors that call each other inside this process, under a clock that tests move."""

import json
import uuid
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property

import httpx
from anyio.from_thread import start_blocking_portal

from connector.home import Home
from connector.host import create_app
from connector.sync import import_files
from connector.sync.partners import add_partner, change_partner, issue_credentials
from mapping.pact.events import EVENT_TYPES, EventKind
from tests.samples import COMPANY_ID, v3_document


@dataclass
class Clock:
    now: datetime = datetime(2026, 6, 1, 12, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, **length):
        self.now += timedelta(**length)


def numbered(number):
    return f"00000000-0000-4000-8000-{number:012d}"


def product(number):
    return f"urn:pact:resins.example:product-id:P-{number}"


def document(number, make=v3_document, **changes):
    """Footprint `numbered(number)`, of `product(number)`."""
    return make(**{"id": numbered(number), "productIds": [product(number)]} | changes)


def event(kind, data, version=3, **changes):
    return {
        "type": EVENT_TYPES[version][EventKind(kind)],
        "specversion": "1.0",
        "id": str(uuid.uuid4()),
        "source": "https://elsewhere.test",
        "time": "2026-06-01T12:00:00Z",
        "data": data,
    } | changes


@dataclass
class Company:
    name: str
    network: "Network"
    home: Home = None

    @cached_property
    def app(self):
        return create_app(self.home, deliver=False)

    @property
    def url(self):
        return self.home.settings.host.url

    def start(self, settings=""):
        """Also a restart: nothing but the folder and the database is carried over."""
        path = self.network.folder / self.name
        if self.home:
            self.stop()
        if settings:
            head = (path / "connector.toml").read_text().split("[sync]")[0]
            (path / "connector.toml").write_text(head + settings)
        self.home = Home.open(path)
        self.home.clock = self.network.clock
        self.home.client_options = {"transport": self.network, "sleep": lambda _: None}
        return self

    def stop(self):
        if app := self.__dict__.pop("app", None):
            app.state.context.serving.close()
        self.home.close()

    def publish(self, *documents, **options):
        path = self.network.folder / f"{self.name}.json"
        path.write_text(json.dumps({"data": documents}))
        return import_files(self.home, [path], **options)

    def knows(self, other):
        with self.home.store.reading() as db:
            known = db.partners.named(other)
        return known or add_partner(self.home, other)

    def calls(self, other, **options):
        """Registers each with the other, and gives this one credentials for the other's host."""
        self.knows(other.name), other.knows(self.name)
        issued = issue_credentials(other.home, self.name)
        secret = {"client_id": issued.client_id, "client_secret": issued.client_secret}
        change_partner(self.home, other.name, url=other.url, **secret, **options)

    def visitor(self, name="buyer"):
        """An HTTP client that is signed in to this company's host as that partner."""
        self.knows(name)
        issued = issue_credentials(self.home, name)
        client = httpx.Client(transport=self.network, base_url=self.url)
        login = (issued.client_id, issued.client_secret)
        reply = client.post("/auth/token", data={"grant_type": "client_credentials"}, auth=login)
        client.headers["Authorization"] = f"Bearer {reply.json()['access_token']}"
        client.login = login
        return client

    def own(self):
        with self.home.store.reading() as db:
            return [entry.footprint for entry in db.own.footprints()]

    def received(self):
        with self.home.store.reading() as db:
            return {entry.footprint.id: entry for entry in db.received.footprints()}


@dataclass
class Network(httpx.BaseTransport):
    folder: object
    new_database: object
    clock: Clock = field(default_factory=Clock)
    hosts: dict = field(default_factory=dict)
    """By host name: a `Company`, or a function from a request to a response."""
    down: set = field(default_factory=set)
    requests: list = field(default_factory=list)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """A client closes its transport, and this one outlives them."""

    def open(self, stack: ExitStack):
        self._stack, self._portal = stack, stack.enter_context(start_blocking_portal())
        return self

    def company(self, name, settings="", path=""):
        url = f"https://{name}.test{path}"
        database = self.new_database()
        Home.create(self.folder / name, name, [COMPANY_ID], url=url, database=database).close()
        company = self.hosts[f"{name}.test"] = Company(name, self).start(settings)
        self._stack.callback(company.stop)
        return company

    def events_to(self, name):
        sent = (r for r in self.requests if r.url.host == f"{name}.test")
        return [json.loads(r.content) for r in sent if r.url.path.endswith("/events")]

    def handle_request(self, request):
        host = self.hosts.get(request.url.host)
        if host is None or request.url.host.removesuffix(".test") in self.down:
            raise httpx.ConnectError("Connection refused")
        request.read()
        self.requests.append(request)
        if not isinstance(host, Company):
            return host(request)
        return self.through(host, request)

    def through(self, company, request):
        return self._portal.call(self._through_asgi, company.app, request)

    async def _through_asgi(self, app, request):
        reply = await httpx.ASGITransport(app).handle_async_request(request)
        sent = b"".join([part async for part in reply.aiter_raw()])
        return httpx.Response(reply.status_code, headers=reply.headers, content=sent)
