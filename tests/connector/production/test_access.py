"""Whatever is shared and unshared, and in whatever order, a partner gets just what is shared."""

import itertools
import json
from contextlib import ExitStack

import httpx
from hypothesis import given, settings
from hypothesis import strategies as st

from connector.errors import UsageError
from connector.sync import pull, push
from connector.sync.own.sharing import share, unshare
from connector.sync.own.withdrawing import withdraw
from connector.sync.partners import (
    add_partner,
    change_partner,
    issue_credentials,
    remove_partner,
    revoke_credentials,
)
from tests.connector.production.rig import EVENT
from tests.network import Network, document, event, numbered, product
from tests.samples import COMPANY_ID

NAMES = ("first", "second")
PRODUCTS_OF = {1: {1}, 2: {2}, 3: {1, 3}, 4: {4}}
"""By source. Product 1 has two."""
RECEIVED = numbered(9)

names, sources = st.sampled_from(NAMES), st.sampled_from(list(PRODUCTS_OF))
targets = st.one_of(
    st.tuples(st.just("product"), sources),
    st.tuples(st.just("footprint"), sources),
    st.sampled_from([("product", 1), ("all", 0)]),
)
steps = st.one_of(
    st.tuples(st.just("share"), names, targets),
    st.tuples(st.just("unshare"), names, st.integers(0, 3)),
    st.tuples(st.just("publish"), sources),
    st.tuples(st.just("withdraw"), st.integers(1, 3), st.booleans()),
    st.tuples(st.just("purge"), names),
    st.tuples(st.just("request"), names, st.sampled_from([2, 3])),
    st.tuples(st.sampled_from(["push", "read"])),
)


class Exchange:
    """A real host, beside a model of its shares that knows nothing of the store."""

    def __init__(self, network):
        self.network, self.owner = network, network.company("owner")
        self.home, self.figures = self.owner.home, itertools.count(51)
        self.shares = {name: [] for name in NAMES}
        self.lineages = {source: [] for source in PRODUCTS_OF}
        self.links = []
        self.had = {name: set() for name in NAMES}
        self.withdrawn = {}
        """By id, whether it was purged."""
        upstream = network.company("upstream")
        self.owner.calls(upstream)
        upstream.publish(document(9, productIds=[product(1)]))
        share(upstream.home, "owner", everything=True)
        assert pull(self.home)[0].counts["new"] == 1
        self.clients = {}
        for name in NAMES:
            network.hosts[f"{name}.test"] = takes_anything
            self.connect(name)
        self.publish(1), self.publish(2), self.publish(3)

    def connect(self, name):
        self.clients[name] = self.owner.visitor(name)
        change_partner(
            self.home, name, url=f"https://{name}.test", client_id="a", client_secret="b"
        )

    def withdraw(self, source, purge):
        if not self.withdrawn.get(key := self.lineages[source][-1]):
            self.owner.app.state.context.audit.flush()
            withdraw(self.home, key, purge=purge)
            self.withdrawn[key] = purge

    def purge(self, name):
        remove_partner(self.home, name, purge=True)
        assert self.clients[name].get("/3/footprints").status_code == 401
        self.shares[name].clear()
        add_partner(self.home, name)
        self.connect(name)

    def allowed(self, name):
        return {
            key
            for source, ids in self.lineages.items()
            for kind, number in self.shares[name]
            if kind == "all" or number in (PRODUCTS_OF[source] if kind == "product" else {source})
            for key in ids
            if key not in self.withdrawn or (key in self.had[name] and not self.withdrawn[key])
        }

    def publish(self, source):
        figure = str(next(self.figures))
        pcf = {"pcfExcludingBiogenicUptake": figure, "pcfIncludingBiogenicUptake": figure}
        urns = [product(number) for number in sorted(PRODUCTS_OF[source])]
        self.owner.publish(document(source, productIds=urns, pcf=pcf))
        self.lineages[source].append(self.owner.own()[-1].id)

    def share(self, name, target):
        try:
            share(self.home, name, **options_for(*target))
        except UsageError:
            assert (target, self.lineages[4]) == (("footprint", 4), [])
        else:
            self.shares[name] = list(dict.fromkeys([*self.shares[name], target]))

    def unshare(self, name, index):
        if held := self.shares[name]:
            target = held.pop(index % len(held))
            unshare(self.home, name, **options_for(*target))
            if target[0] == "all":
                held.clear()

    def request(self, name, version):
        urns = [product(number) for number in PRODUCTS_OF]
        data = {"productId": urns} if version == 3 else {"pf": {"productIds": urns}}
        body = event("request", data, version)
        reply = self.clients[name].post(f"/{version}/events", json=body, headers=EVENT)
        assert (reply.status_code, reply.content) == (200, b"")

    def push(self):
        self.network.requests.clear()
        assert all(delivery.ok for delivery in push(self.home, NAMES))
        told = set()
        for name in NAMES:
            for sent in self.network.events_to(name):
                ids = {*sent["data"].get("pfIds", ()), *ids_in(sent["data"].get("pfs", ()))}
                assert ids <= self.allowed(name)
                told |= ids
                self.had[name] |= ids_in(sent["data"].get("pfs", ()))
        return told

    def read(self):
        everything = [RECEIVED, *itertools.chain(*self.lineages.values())]
        for (name, client), version in itertools.product(self.clients.items(), (2, 3)):
            allowed, route = self.allowed(name), f"/{version}/footprints"
            for key in everything:
                reply = client.get(f"{route}/{key.upper()}")
                refusal = 404 if key == RECEIVED else 403
                assert reply.status_code == (200 if key in allowed else refusal)
                assert ("pcf" in reply.text) == (key in allowed)
            self.had[name] |= allowed
            of_product = allowed & {*self.lineages[1], *self.lineages[3]}
            for query, wanted in [
                *((query, allowed) for query in MATCHING_ALL[version]),
                *((query, of_product) for query in MATCHING_PRODUCT_1[version]),
            ]:
                assert self.pages(name, httpx.URL(route, params=query)) == wanted
        for given_to, link in self.links[::3]:
            for name, client in self.clients.items():
                reply = client.get(link)
                assert reply.status_code == (200 if name == given_to else 400)
                assert ids_in(reply.json().get("data", ())) <= self.allowed(name)

    def pages(self, name, url):
        reply = self.clients[name].get(url)
        ids = ids_in(reply.json()["data"])
        if link := reply.links.get("next", {}).get("url"):
            self.links.append((name, link))
            ids |= self.pages(name, link)
        return ids


MATCHING_ALL = {
    2: [
        {"limit": 2},
        {"$filter": "created lt '2100-01-01T00:00:00Z'"},
        {"$filter": f"companyIds/any(c:(c eq '{COMPANY_ID}'))"},
    ],
    3: [
        {"limit": 2},
        {"status": ["Active", "Deprecated"]},
        {"companyId": [COMPANY_ID, "urn:a:b"], "validAfter": "1990-01-01"},
    ],
}
MATCHING_PRODUCT_1 = {
    2: [{"$filter": f"productIds/any(p:(p eq '{product(1)}'))", "limit": 2}],
    3: [{"productId": [product(1), product(3)], "companyId": COMPANY_ID, "limit": 2}],
}


def takes_anything(request):
    return httpx.Response(200, json={"access_token": "t", "token_type": "Bearer", "data": []})


def ids_in(footprints):
    return {footprint["id"] for footprint in footprints}


def options_for(kind, number):
    return {
        "all": {"everything": True},
        "product": {"products": [product(number)]},
        "footprint": {"footprints": [numbered(number)]},
    }[kind]


def test_no_route_gives_what_is_not_shared_or_what_was_received(tmp_path_factory, new_database):
    pushed = set()

    @settings(max_examples=12)
    @given(
        st.lists(st.tuples(names, targets), min_size=2, max_size=4),
        st.lists(steps, min_size=6, max_size=12),
    )
    def check(first_shares, script):
        with ExitStack() as stack:
            exchange = Exchange(Network(tmp_path_factory.mktemp("n"), new_database).open(stack))
            for name, target in first_shares:
                exchange.share(name, target)
            exchange.request("first", 3), exchange.request("second", 2)
            for action, *arguments in script:
                getattr(exchange, action)(*arguments)
            pushed.update(exchange.push())
            exchange.read()

    check()
    assert pushed >= {numbered(1), numbered(2), numbered(3)}


def test_an_unshare_reaches_an_answer_and_an_announcement_that_are_queued(network):
    exchange = Exchange(network)
    exchange.share("first", ("product", 2)), exchange.share("first", ("product", 3))
    exchange.request("first", 3)
    exchange.unshare("first", 0)
    assert exchange.push() == {numbered(3)}
    assert numbered(2) not in json.dumps(network.events_to("first"))


def test_a_revocation_stops_tokens_and_what_is_queued(network):
    exchange = Exchange(network)
    exchange.share("first", ("all", 0)), exchange.request("first", 3)
    revoke_credentials(exchange.home, "first")
    assert exchange.clients["first"].get("/3/footprints").status_code == 401
    assert exchange.push() == set()


def test_the_old_secret_and_its_tokens_work_for_the_overlap_only(network):
    supplier = network.company("supplier")
    buyer = supplier.visitor()
    new = issue_credentials(supplier.home, "buyer")

    def sign_in(login):
        return buyer.post("/auth/token", data={"grant_type": "client_credentials"}, auth=login)

    network.clock.advance(hours=23, minutes=59)
    last_token = {"Authorization": f"Bearer {sign_in(buyer.login).json()['access_token']}"}
    assert buyer.get("/3/footprints", headers=last_token).status_code == 200
    network.clock.advance(minutes=1)
    assert buyer.get("/3/footprints", headers=last_token).status_code == 401
    assert sign_in(buyer.login).status_code == 401
    assert sign_in((new.client_id, new.client_secret)).status_code == 200
