import json
from decimal import Decimal

import httpx
import pytest

from connector.client import BadReply, Refused, SignInError
from mapping.pact.criteria import Criteria
from tests.connector.client.partner import URL, error, ids, page, uuid
from tests.samples import V2_ID, V3_ID, v2_document, v3_document

V3_LIST, V2_LIST = "/pact/3/footprints", "/pact/2/footprints"
WANTED = "urn:pact:resins.example:product-id:wanted"


def test_both_versions_are_read_and_v3_wins_for_the_same_id(partner):
    partner.documents = {3: [v3_document()], 2: [v2_document(id=V3_ID.upper()), v2_document()]}
    with partner.client() as client:
        found = [(f.id, f.origin, f.pcf_excluding_biogenic) for f in client.footprints()]
    assert found == [(V3_ID, "pact3", Decimal(50)), (V2_ID, "pact2", Decimal("2.5"))]


def test_v2_stands_in_for_an_unusable_v3_copy_and_the_fault_is_logged(partner, caplog):
    partner.documents = {3: [v3_document(pcf=None)], 2: [v2_document(id=V3_ID)]}
    assert [footprint.origin for footprint in partner.client().footprints()] == ["pact2"]
    assert V3_ID in caplog.text


def test_an_unusable_footprint_is_a_record_with_its_bytes_and_reasons(partner):
    partner.documents[3] = ["nonsense", v3_document()]
    bad, good = partner.client().records()
    assert (bad.footprint, bad.document, bad.findings[0].severity) == (None, b'"nonsense"', "error")
    assert good.footprint.id == V3_ID


def test_the_highest_v2_version_is_kept_whatever_its_page(partner):
    partner.documents[2] = [v2_document(version=number) for number in (1, 3, 2)]
    partner.page_size = 1
    assert [footprint.version for footprint in partner.client().footprints()] == [3]


def test_an_earlier_v2_version_does_not_pass_a_filter_that_the_latest_fails(partner):
    partner.documents[2] = [v2_document(), v2_document(version=1, status="Deprecated")]
    assert list(partner.client().footprints(Criteria(statuses=("Active",)))) == []


def test_filters_are_sent_and_applied_again_to_a_host_that_drops_them(partner):
    partner.documents[3] = [v3_document(id=uuid(1)), v3_document(id=uuid(2), productIds=[WANTED])]
    partner.page_size = 1
    assert ids(partner.client(), 3, Criteria(product_ids=(WANTED,))) == [uuid(2)]
    assert partner.calls(V3_LIST)[0].url.params["productId"] == WANTED


def test_a_v2_host_that_cannot_filter_is_filtered_here(partner):
    partner.documents[2] = [v2_document(id=uuid(1)), v2_document(id=uuid(2), productIds=[WANTED])]
    partner.routes[V2_LIST] = lambda request: (
        error(400, "NotImplemented") if "$filter" in request.url.params else partner.serve(request)
    )
    assert ids(partner.client(), 2, Criteria(product_ids=(WANTED,))) == [uuid(2)]
    assert b"%20eq%20" in partner.calls(V2_LIST)[0].url.query


@pytest.mark.parametrize(
    "reply",
    [
        httpx.Response(404, text="Cannot GET /3/footprints"),
        httpx.Response(405),
        httpx.Response(410),
        httpx.Response(501),
        error(400, "NotImplemented"),
    ],
)
def test_a_version_with_no_route_is_not_offered(partner, reply):
    partner.routes[V3_LIST] = lambda _: reply
    assert partner.client().versions() == (2,)


@pytest.mark.parametrize(
    "reply", [error(500), error(403, "AccessDenied"), httpx.Response(200, text="<p>Back soon")]
)
def test_a_failing_version_stays_offered_and_fails_after_the_other_is_read(partner, reply):
    partner.routes[V3_LIST] = lambda _: reply
    partner.documents[2] = [v2_document()]
    client = partner.client()
    assert client.versions() == (3, 2)
    footprints = client.footprints()
    assert next(footprints).id == V2_ID
    with pytest.raises((Refused, BadReply), match="/3/footprints"):
        next(footprints)


def test_an_incomplete_list_raises_after_what_it_held(partner):
    partner.routes[V2_LIST] = lambda _: page(v2_document(), status=202)
    footprints = partner.client().footprints()
    assert next(footprints).id == V2_ID
    with pytest.raises(BadReply, match="not complete"):
        next(footprints)


def test_a_host_with_neither_version_is_an_error_and_not_an_empty_list(partner):
    partner.documents = {}
    with pytest.raises(BadReply, match="neither /3/footprints nor /2/footprints"):
        partner.client().versions()


def test_a_failed_sign_in_is_not_taken_for_a_missing_version(partner):
    with pytest.raises(SignInError):
        partner.client(secret="wrong").versions()


def test_a_named_version_is_the_only_one_asked_for(partner):
    partner.documents = {3: [v3_document()], 2: [v2_document()]}
    assert [footprint.id for footprint in partner.client(version=2).footprints()] == [V2_ID]
    assert not partner.calls(V3_LIST)


def test_a_url_that_ends_in_the_list_route_is_understood(partner):
    assert partner.client(f"{URL}/2/footprints/").versions() == (3, 2)


def test_get_looks_in_v3_and_then_in_v2(partner):
    partner.documents = {3: [v3_document()], 2: [v2_document(), v2_document(id=V3_ID)]}
    client = partner.client()
    assert (client.get(V3_ID).origin, client.get(V2_ID).origin) == ("pact3", "pact2")
    assert client.get(uuid(9)) is None


def test_get_says_when_a_footprint_is_not_shared_or_not_usable(partner):
    partner.routes[f"{V3_LIST}/{uuid(1)}"] = lambda _: error(403, "AccessDenied")
    partner.documents[3] = [v3_document(pcf=None)]
    with pytest.raises(Refused, match="AccessDenied"):
        partner.client().get(uuid(1))
    with pytest.raises(BadReply, match="pcf"):
        partner.client().get(V3_ID)


@pytest.mark.parametrize("wrapper", [b'{"data": %s}', b'{"data": [%s]}', b"%s"])
def test_fetch_gives_the_footprints_own_bytes(partner, wrapper):
    document = b'{"id": "a", "x": 1.10}'
    partner.answers(f"{V3_LIST}/a", httpx.Response(200, content=wrapper % document))
    assert partner.client().fetch("a", 3) == document


def test_fetch_refuses_another_footprint_than_the_one_asked_for(partner):
    partner.answers(f"{V3_LIST}/a", httpx.Response(200, json={"data": {"id": "b"}}))
    with pytest.raises(BadReply, match="another id"):
        partner.client().fetch("a", 3)


def test_an_id_cannot_change_the_route(partner):
    partner.client().fetch("../events?x", 3)
    assert partner.requests[-1].url.raw_path == b"/pact/3/footprints/..%2Fevents%3Fx"


def test_an_event_goes_as_a_cloud_event_or_as_json_if_that_is_refused(partner):
    partner.answers("/pact/3/events", httpx.Response(415))
    partner.client().send(3, event := json.dumps({"id": uuid(1)}).encode())
    assert [(r.headers["Content-Type"], r.content) for r in partner.calls("/3/events")] == [
        ("application/cloudevents+json; charset=UTF-8", event),
        ("application/json; charset=UTF-8", event),
    ]


def outcome(client):
    return [(step.name, step.ok) for step in client.diagnose()]


def test_diagnosis_passes_a_partner_with_one_version(partner):
    partner.documents = {2: [v2_document()]}
    names = ["connect", "sign in", "list v3", "list v2", "read v2"]
    assert outcome(partner.client()) == [(name, True) for name in names]


def test_diagnosis_names_the_step_that_fails(partner):
    assert outcome(partner.client(secret="wrong")) == [("connect", True), ("sign in", False)]
    partner.documents = {3: [v3_document(pcf=None)]}
    assert ("read v3", False) in outcome(partner.client())
    assert outcome(partner.client(version=2))[-1] == ("list v2", False)
    partner.documents = {}
    assert outcome(partner.client())[-1] == ("list v2", False)
    partner.answers("/pact/.well-known/openid-configuration", httpx.ConnectError("No route"))
    assert outcome(partner.client()) == [("connect", False)]


def test_a_host_with_the_habits_of_the_wbcsd_demo_is_read_whole(partner):
    """A bare token, `first` and `last` links, ids of no UUID version, and a sign wrong in v3."""
    odd_id = "d1234567-89ab-cdef-0123-456789abcdef"
    partner.routes["/pact/auth/token"] = lambda _: partner.grant()
    partner.documents[3] = [v3_document(pcf={"technologicalCO2Removals": "0.08"})]
    listed = [v2_document(id=V3_ID), v2_document(id=odd_id)]

    def v2_list(request):
        offset = int(request.url.params.get("offset", 0))
        relations = (
            {"first": 0, "prev": 0, "last": 1} if offset else {"first": 0, "next": 1, "last": 1}
        )
        links = [f'<{URL}/2/footprints?offset={n}>; rel="{name}"' for name, n in relations.items()]
        return httpx.Response(
            200, json={"data": [listed[offset]]}, headers={"Link": ", ".join(links)}
        )

    partner.routes[V2_LIST] = v2_list
    found = [record.footprint and record.footprint.id for record in partner.client().records()]
    assert found == [V3_ID, odd_id]
