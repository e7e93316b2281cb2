import json
import threading
import time
from contextlib import ExitStack

import httpx
import pytest

from connector.client import BadReply, PactClient
from connector.client.tls import trust
from connector.conformance import Callbacks, Sandbox
from connector.conformance.faults import FAULTS
from connector.conformance.faults.callbacks import CHOSEN_LOGIN, UNRELATED_PRODUCT
from connector.conformance.faults.records import BAD_RECORD_ID
from connector.conformance.faults.sign_in import PARAMETERS
from connector.conformance.listener import listening
from connector.errors import UsageError
from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from connector.sync import ask, push
from connector.sync.partners import add_partner, change_partner, issue_credentials
from mapping.pact.criteria import Criteria
from tests.network import event

BOARD = "urn:pact:materials.example:product-id:FB-12"
ACTIVE_BOARD = "c0f1a7e5-3000-4000-8000-000000000002"
OLD_BOARD = "c0f1a7e5-3000-4000-8000-000000000007"
V2_IDS = {f"c0f1a7e5-2000-4000-8000-{n:012d}" for n in range(1, 9)}
V3_IDS = {f"c0f1a7e5-3000-4000-8000-{n:012d}" for n in range(1, 11)}
ENDS_IN_AN_ERROR = {"looping-links", "foreign-link", "foreign-redirect"}


def client_of(partner, **options):
    login = partner.client_id, partner.client_secret
    return PactClient(partner.url, *login, ca_file=partner.ca_file, sleep=lambda _: None, **options)


def read(client, criteria=None):
    """What arrived, and whether the client said that the list may be incomplete."""
    found = {}
    try:
        for footprint in client.footprints(criteria):
            found[footprint.id] = footprint
    except BadReply:
        return found, True
    return found, False


@pytest.fixture(scope="module")
def healthy(sandbox):
    """What each version of a faultless sandbox gives."""
    with client_of(sandbox, version=2) as v2, client_of(sandbox, version=3) as v3:
        return {2: read(v2)[0], 3: read(v3)[0]}


class Caller(httpx.Client):
    """A client that copes with nothing, and so shows each fault."""

    def __init__(self, partner):
        super().__init__(base_url=partner.url, verify=trust(partner.ca_file), trust_env=False)
        login, form = (
            (partner.client_id, partner.client_secret),
            {"grant_type": "client_credentials"},
        )
        self.grant = self.post("/auth/token", auth=login, data=form)
        if self.grant.is_success:
            self.headers["Authorization"] = f"Bearer {self.grant.json()['access_token']}"

    def __enter__(self):
        return self

    def data(self, path="/3/footprints"):
        return self.get(path).json()["data"]

    def ids(self, path="/3/footprints"):
        return [item["id"] for item in self.data(path)]

    def next(self, path="/3/footprints"):
        return self.get(path).links["next"]["url"]

    def statuses(self, path="/3/footprints"):
        return [self.get(path).status_code for _ in range(3)]


def is_foreign(url, caller):
    return httpx.URL(url).port != caller.base_url.port


def statuses_by_source(caller):
    sources = "https://buyer.example", "https://buyer.example/3/events"
    events = [event("published", {"pfIds": [OLD_BOARD]}, source=source) for source in sources]
    return [caller.post("/3/events", json=it).status_code for it in events]


def is_cut_at_five(caller):
    reply = caller.get("/3/footprints?limit=5")
    return (len(reply.json()["data"]), reply.links, len(caller.data())) == (5, {}, 18)


def repeats_the_tenth_and_drops_the_eleventh(caller):
    whole, first = caller.ids(), "/3/footprints?limit=10"
    return caller.ids(first) + caller.ids(caller.next(first)) == [
        *whole[:10],
        whole[9],
        *whole[11:],
    ]


SYMPTOMS = {
    "html-errors": lambda c: c.statuses() == [200, 200, 502] and "<h1>404" in c.get("/x").text,
    "rate-limit": lambda c: c.statuses() == [429, 200, 200],
    "v2-only": lambda c: c.statuses() == [404] * 3,
    "v3-only": lambda c: c.statuses("/2/footprints") == [404] * 3,
    "token-elsewhere": lambda c: c.grant.status_code == 404,
    "no-discovery": lambda c: c.get("/.well-known/openid-configuration").status_code == 404,
    "body-credentials": lambda c: c.grant.status_code == 401,
    "needs-scope": lambda c: c.grant.json()["error"] == "invalid_scope",
    "needs-audience": lambda c: c.grant.json()["error"] == "invalid_target",
    "needs-resource": lambda c: c.grant.json()["error"] == "invalid_target",
    "no-expiry": lambda c: set(c.grant.json()) == {"access_token", "token_type"},
    "expiring-tokens": lambda c: c.statuses() == [200, 200, 401],
    "expiring-tokens-400": lambda c: c.statuses() == [200, 200, 400],
    "expiring-tokens-403": lambda c: c.statuses() == [200, 200, 403],
    "relative-links": lambda c: c.next().startswith("/3/footprints?"),
    "looping-links": lambda c: "cursor" not in c.next(f"/3/footprints?productId={BOARD}"),
    "foreign-link": lambda c: is_foreign(c.next(), c),
    "foreign-redirect": lambda c: is_foreign(c.get(c.next()).headers["location"], c),
    "dropped-filters": lambda c: "status" not in c.next("/3/footprints?status=Active"),
    "ignored-filter": lambda c: c.data("/2/footprints?$filter=productCategoryCpc eq 'none'"),
    "small-pages": lambda c: len(c.data("/3/footprints?limit=50")) == 3,
    "incomplete-list": lambda c: (
        c.statuses("/2/footprints") == [202, 200, 202] and c.data("/2/footprints")
    ),
    "one-page": lambda c: len(c.data("/3/footprints?limit=1")) == 18,
    "cut-list": is_cut_at_five,
    "capped-list": is_cut_at_five,
    "unstable-pages": repeats_the_tenth_and_drops_the_eleventh,
    "ignored-offset": lambda c: c.ids("/3/footprints?offset=5") == c.ids(),
    "no-trailing-slash": lambda c: c.statuses("/3/footprints/") == [404] * 3,
    "quoted-links": lambda c: '; rel=last"; rel="next"' in c.get("/3/footprints").headers["link"],
    "handler-source": lambda c: statuses_by_source(c) == [400, 200],
    "base-source": lambda c: statuses_by_source(c) == [200, 400],
    "loose-oauth-errors": lambda c: (
        "realm"
        not in c.post("/auth/token", data={"grant_type": "client_credentials"}).headers[
            "www-authenticate"
        ]
    ),
    "nulls": lambda c: c.data()[0]["extensions"] is None,
    "bad-record": lambda c: BAD_RECORD_ID in c.ids(),
    "old-versions": lambda c: len(set(c.ids("/2/footprints")[:2])) == 1,
    "split-versions": lambda c: (set(c.ids("/2/footprints")), set(c.ids())) == (V2_IDS, V3_IDS),
    "successor-first": lambda c: c.ids().index(ACTIVE_BOARD) < c.ids().index(OLD_BOARD),
    "uuid-event-ids": lambda c: (
        c.post("/3/events", json=event("published", {"pfIds": [OLD_BOARD]}, id="7")).status_code
        == 400
    ),
}
CALLBACK_FAULTS = ["early-callbacks", "late-callbacks", "repeated-callbacks", "unrelated-answer"]


def test_every_fault_is_tested():
    assert {*SYMPTOMS, *CALLBACK_FAULTS, "chosen-credentials"} == set(FAULTS)


def test_with_no_fault_it_serves_the_fixtures_with_predecessors_first(sandbox):
    with Caller(sandbox) as caller:
        ids = caller.ids()

    assert set(ids) == V2_IDS | V3_IDS == {item["id"] for item in sandbox.footprints}
    assert ids.index(OLD_BOARD) < ids.index(ACTIVE_BOARD)


@pytest.mark.parametrize("fault", SYMPTOMS)
def test_a_fault_shows_and_our_client_gets_everything_all_the_same(fault, healthy):
    needed = {name: value for name, value in PARAMETERS.items() if fault == f"needs-{name}"}
    expected = healthy[2] if fault == "v2-only" else healthy[3]
    if fault == "split-versions":
        expected = expected | {key: healthy[2][key] for key in V2_IDS}

    with Sandbox([fault]) as partner, client_of(partner, **needed) as client:
        with Caller(partner) as caller:
            assert SYMPTOMS[fault](caller)
        found, incomplete = read(client)
        active, _ = read(client, Criteria(statuses=("Active",)))

    assert found == expected
    assert set(active) == {key for key, it in expected.items() if it.status == "Active"}
    assert incomplete == (fault in ENDS_IN_AN_ERROR)
    assert partner.leaked_tokens == 0


def test_our_client_keeps_the_highest_of_several_v2_versions(healthy):
    faults = ["old-versions", "successor-first", "v2-only"]
    with Sandbox(faults) as partner, client_of(partner) as client:
        found, _ = read(client)

    comments = {key: footprint.comment for key, footprint in found.items()}
    assert comments == {key: footprint.comment for key, footprint in healthy[2].items()}


def test_our_client_completes_a_list_that_only_v2_has(healthy):
    with Sandbox(["incomplete-list", "v2-only"]) as partner, client_of(partner) as client:
        assert read(client) == (healthy[2], False)


def test_our_client_gets_everything_under_many_faults_at_once(healthy):
    faults = ["token-elsewhere", "body-credentials", "expiring-tokens-403", "rate-limit", "nulls"]
    faults += ["bad-record", "dropped-filters"]
    with Sandbox(faults) as partner, client_of(partner) as client:
        assert read(client) == (healthy[3], False)


def test_a_parameter_that_is_missing_is_named_to_the_user():
    with Sandbox(["needs-scope"]) as partner, client_of(partner) as client:
        steps = client.diagnose()

    assert any("scope=footprints.read" in step.detail for step in steps)


def test_a_token_that_follows_a_foreign_link_is_counted():
    with Sandbox(["foreign-link"]) as partner, Caller(partner) as caller:
        caller.get(caller.next())

    assert partner.leaked_tokens == 1


def test_extra_footprints_are_served_in_both_versions():
    with Sandbox(["one-page"], extra=1001, https=False) as partner, Caller(partner) as caller:
        counts = [len(caller.data(f"/{version}/footprints")) for version in (2, 3)]

    assert counts == [15 + 1001, 18 + 1001]


@pytest.mark.parametrize(("fault", "most"), [("cut-list", 1018), ("capped-list", 1000)])
def test_only_a_capped_list_withholds_footprints_from_every_limit(fault, most):
    with Sandbox([fault], extra=1000, https=False) as partner, Caller(partner) as caller:
        queries = "?limit=1000", "?limit=2000", ""
        counts = [len(caller.data(f"/3/footprints{query}")) for query in queries]

    assert counts == [1000, most, most]


def request_board(caller, listener, source=None):
    request = event("request", {"productId": [BOARD]}, source=source or listener.url)
    listener.expect(request["id"])
    return request["id"], caller.post("/3/events", json=request)


@pytest.fixture
def listener():
    with listening(Callbacks()) as running_listener:
        yield running_listener


def test_an_early_answer_has_come_by_the_time_of_the_200(listener):
    with Sandbox(["early-callbacks"]) as partner, Caller(partner) as caller:
        key, _ = request_board(caller, listener)

        assert len(listener.answers(key, 1, 0)) == 1


def test_a_late_answer_is_held_back_and_does_not_hold_up_the_end(listener):
    with Sandbox(["late-callbacks"], delay=3600) as partner, Caller(partner) as caller:
        key, reply = request_board(caller, listener)

        assert (reply.status_code, listener.answers(key, 1, 0.3)) == (200, [])


def test_a_repeated_answer_is_the_same_event_twice(listener):
    with Sandbox(["repeated-callbacks"]) as partner, Caller(partner) as caller:
        one, other = listener.answers(request_board(caller, listener)[0], 2, 60)

    assert one.request.content == other.request.content


def test_an_unrelated_answer_is_of_another_product(listener):
    with Sandbox(["unrelated-answer"]) as partner, Caller(partner) as caller:
        (answer,) = listener.answers(request_board(caller, listener)[0], 1, 60)

    (footprint,) = json.loads(answer.request.content)["data"]["pfs"]
    assert footprint["productIds"] == [UNRELATED_PRODUCT]


def test_chosen_credentials_take_the_place_of_those_given():
    with (
        listening(Callbacks(login=CHOSEN_LOGIN)) as listener,
        Sandbox(["chosen-credentials"], callback_login=("given", "unused")) as partner,
        Caller(partner) as caller,
    ):
        (answer,) = listener.answers(request_board(caller, listener)[0], 1, 60)

    assert (answer.signed_in, listener.refused_sign_ins) == (True, 0)


def test_a_source_that_is_not_on_loopback_is_not_called(listener):
    with Sandbox() as partner, Caller(partner) as caller:
        _, reply = request_board(caller, listener, "urn:example:placeholder")

    assert (reply.status_code, reply.json()["message"][:20]) == (400, "No URL is registered")


@pytest.mark.parametrize("fault", [*CALLBACK_FAULTS, "uuid-event-ids"])
def test_our_connector_gets_the_answer_to_its_request(fault, tmp_path):
    with ExitStack() as stack:
        socket = stack.enter_context(listen())
        url = f"https://127.0.0.1:{socket.getsockname()[1]}"
        home = stack.enter_context(Home.create(tmp_path, "Buyer", ["urn:x:buyer"], url=url))
        tls = home.certificate_file, home.key_file
        stack.enter_context(running(create_app(home, deliver=False), socket, tls))
        add_partner(home, "sandbox")
        issued = issue_credentials(home, "sandbox")
        login = issued.client_id, issued.client_secret
        partner = stack.enter_context(
            Sandbox(
                [fault], delay=0.1, callback_url=url, callback_login=login, callback_ca_file=tls[0]
            )
        )
        secret = {"client_id": partner.client_id, "client_secret": partner.client_secret}
        change_partner(
            home, "sandbox", url=partner.url, ca_pem=partner.ca_file.read_text(), **secret
        )

        (request,) = ask(home, "sandbox", [Criteria(product_ids=(BOARD,))])
        push(home)
        deadline = time.monotonic() + 60
        while request.state == "waiting" and time.monotonic() < deadline:
            time.sleep(0.02)
            with home.store.reading() as db:
                request = db.requests.get(request.id)
                received = [entry.footprint.product_ids for entry in db.received.footprints()]

    assert request.state == "fulfilled"
    assert received == ([(UNRELATED_PRODUCT,)] if fault == "unrelated-answer" else [(BOARD,)] * 2)


def test_it_leaves_nothing_behind_and_ignores_the_users_database(tmp_path, monkeypatch):
    monkeypatch.setenv("PACT_CONNECTOR_DATABASE__URL", f"sqlite:///{tmp_path}/real.db")
    before = set(threading.enumerate())

    with Sandbox(["token-elsewhere"]) as partner:
        assert partner.ca_file.is_file()

    assert list(tmp_path.iterdir()) == []
    assert not partner.ca_file.parent.parent.exists()
    assert {"host", "courier"}.isdisjoint(t.name for t in set(threading.enumerate()) - before)


def test_a_connection_that_is_left_open_does_not_hold_up_the_end(caplog):
    with Sandbox() as partner:
        caller = Caller(partner)
    caller.close()

    assert "graceful shutdown exceeded" not in caplog.text


def test_a_misspelt_fault_is_refused_with_the_nearest_name():
    with pytest.raises(UsageError, match="Did you mean rate-limit"):
        Sandbox(["ratelimit"])
