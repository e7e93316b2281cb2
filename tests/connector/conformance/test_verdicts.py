"""Hosts that are nearly right must fail, and unusual ones that conform must not."""

import json
import re
from base64 import b64decode, b64encode
from urllib.parse import unquote_plus

import httpx
import pytest

from connector.client import Unreachable
from connector.conformance import Callbacks, Sandbox, check_host
from connector.conformance.faults.fault import redone
from tests.connector.conformance.breakages import (
    BAD_REQUEST,
    DISCOVERY,
    TOKEN,
    edited,
    instead,
    link,
    query,
    reply,
    says,
    to,
)
from tests.connector.conformance.targets import ids, target


def verdict(sandbox, breakage, check_id, events=None, **options):
    report = check_host(target(sandbox, breakage, **options), only=[check_id], events=events)
    return next(result for result in report.results if result.id == check_id)


def own_page_size(size):
    return query(lambda pairs: [*((k, v) for k, v in pairs if k != "limit"), ("limit", size)])


def default_page_size(size):
    """A next link has no `limit`, so later pages have the host's own size."""

    def breakage(request, send):
        if to("list")(request) and "limit" not in request.url.params:
            request = redone(request, request.url.copy_set_param("limit", size))
        return link(lambda value: re.sub(r"limit=\d+&", "", value))(request, send)

    return breakage


def filtering(name, matches):
    """The host judges that one filter with `matches`, and serves one page."""

    def breakage(request, send):
        if (value := request.url.params.get(name)) is None:
            return send(request)
        everything = send(redone(request, request.url.copy_with(query=None))).json()["data"]
        return reply(200, {"data": [item for item in everything if matches(item, value)]})

    return breakage


def start_of(item):
    return item.get("validityPeriodStart", item["pcf"]["referencePeriodEnd"])


def link_without(name):
    return link(lambda value: re.sub(rf"\b{name}=[^&]*&", "", value))


@pytest.mark.parametrize(
    ("check_id", "breakage"),
    [
        ("v3.paging.limit", own_page_size("3")),
        ("v3.paging.limit-kept", default_page_size(3)),
        ("v3.paging.link", link(lambda value: re.sub("[<>]", "", value))),
        ("v3.filter.valid-on", filtering("validOn", lambda it, time: start_of(it) <= time)),
        ("v3.filter.valid-before", filtering("validBefore", lambda it, time: start_of(it) < time)),
        ("v3.filter.company", filtering("companyId", lambda it, id: it["companyIds"][0] == id)),
        (
            "v3.filter.product-none",
            filtering("productId", lambda it, id: id in " ".join(it["productIds"])),
        ),
        *(
            ("v3.filter.next-link", link_without(name))
            for name in ("productId", "geography", "status", "validAfter")
        ),
    ],
)
def test_a_host_that_is_nearly_right_fails(check_id, breakage, sandbox):
    result = verdict(sandbox, breakage, check_id)

    assert result.status == "fail", result.message


def test_a_filtered_list_that_ends_early_with_no_link_fails(sandbox):
    cut_short = link(lambda value: None if "productId" in value else value)

    assert verdict(sandbox, cut_short, "v3.filter.next-link").status == "fail"


def test_a_host_that_answers_every_request_with_its_first_footprint_fails(sandbox):
    listed = []

    def first_product_only(request, send):
        if says('"productId"')(request):
            event = json.loads(request.content)
            event["data"]["productId"] = next(
                item["productIds"] for item in listed if item["status"] == "Active"
            )
            request = redone(request, content=json.dumps(event).encode())
        return edited(to("list"), lambda body: listed.extend(body["data"]))(request, send)

    result = verdict(sandbox, first_product_only, "v3.request.matches", Callbacks())

    assert result.status == "fail", result.message


def test_a_refusal_is_not_passed_where_the_valid_call_is_refused_too(sandbox):
    no_events = instead(to("events"), 400, BAD_REQUEST)
    events = check_host(target(sandbox, no_events), only=["v3.events.*"], events=Callbacks())
    no_get = instead(to("get"), 404, {"code": "NotFound", "message": "No such route."})
    gets = check_host(target(sandbox, no_get), only=["v3.get.*"])
    with Sandbox(["body-credentials"]) as partner:
        sign_ins = check_host(target(partner), only=["v3.auth.*"])

    assert ids(events, "pass") == ids(gets, "pass") == set()
    assert ids(sign_ins, "pass") == {"v3.auth.discovery", "v3.auth.discovered-endpoint"}


def test_chosen_checks_that_cannot_run_bring_the_reason_with_them(sandbox):
    chosen = ["v3.filter.and"]
    wrong_secret = check_host(target(sandbox, client_secret="not-the-secret"), only=chosen)
    no_list = check_host(target(sandbox, instead(to("list"), 500)), only=chosen)

    assert ids(wrong_secret, "fail") == {"v3.auth.token"}
    assert ids(no_list, "fail") == {"v3.list.reply"}


def test_links_that_never_end_are_one_failure_and_not_one_for_each_filter():
    with Sandbox(["looping-links"]) as partner:
        report = check_host(target(partner), only=["v3.filter.*"])

    assert ids(report, "fail") == {"v3.list.ends"}


def test_a_version_that_a_pattern_names_is_checked_though_it_is_not_on_offer():
    with Sandbox(["v3-only"]) as partner:
        report = check_host(target(partner), only=["v3.get.reply", "v2.get.reply"])

    assert ids(report, "fail") == {"v2.list.reply"}


def test_a_gateway_that_refuses_an_absent_version_gets_a_hint(sandbox):
    gateway = instead(lambda request: request.url.path.startswith("/2/"), 403)

    (failure,) = check_host(target(sandbox, gateway), only=["list.reply"]).failures

    assert failure.message.endswith("If the host offers only v3, add --pact 3.")


def test_a_host_out_of_reach_is_no_verdict_though_its_sign_in_service_answers(sandbox):
    def down(request, send):
        if request.url.path.startswith("/api/"):
            raise httpx.ConnectError("Connection refused", request=request)
        return send(request)

    with pytest.raises(Unreachable):
        check_host(target(sandbox, down, url=f"{sandbox.url}/api", auth_url=sandbox.url))


def test_a_host_with_ids_in_upper_case_is_asked_for_them_as_it_wrote_them(sandbox):
    def shout(body):
        for item in body["data"] if isinstance(body["data"], list) else [body["data"]]:
            item["id"] = item["id"].upper()

    def upper_case(request, send):
        if "/c0f1a7e5" in request.url.path:
            return reply(404, {"code": "NotFound", "message": "No."})
        return edited(says("/footprints"), shout)(request, send)

    report = check_host(target(sandbox, upper_case), only=["get.*", "access.get-*"])

    assert {result.status for result in report.results} == {"pass"}


def test_a_host_that_decodes_basic_credentials_as_the_rfc_says_passes(sandbox):
    def decoding(request, send):
        if to(TOKEN)(request):
            pair = unquote_plus(b64decode(request.headers.get("authorization", "")[6:]).decode())
            if not pair:
                return reply(401, {"error": "invalid_client"})
            real = pair.replace(":a+b/c==", f":{sandbox.client_secret}")
            request.headers["authorization"] = f"Basic {b64encode(real.encode()).decode()}"
        return send(request)

    report = check_host(target(sandbox, decoding, client_secret="a+b/c=="), only=["auth.*"])

    assert {result.status for result in report.results} == {"pass"}


def test_v2s_fixed_path_is_looked_for_under_the_auth_url(sandbox):
    def under_id(request, send):
        path = request.url.path
        if path == f"/id{DISCOVERY}":
            return reply(200, {"token_endpoint": f"{sandbox.url}/id/connect"})
        if path in (f"/id{TOKEN}", "/id/connect"):
            return send(redone(request, sandbox.url + TOKEN))
        return reply(404) if path in (TOKEN, DISCOVERY) else send(request)

    result = verdict(sandbox, under_id, "v2.auth.fixed-path", auth_url=f"{sandbox.url}/id")

    assert result.status == "pass", result.message


def test_v2_need_not_fulfil_a_request(sandbox):
    silent = target(sandbox, instead(says("comment"), 200))

    report = check_host(silent, only=["v2.request.*"], events=Callbacks(wait=0))

    assert "v2.request.fulfilled" in ids(report, "fail")
    assert report.ok


@pytest.mark.parametrize(
    "grant",
    [{"json": {"result": {"jwt": "live-value"}}}, {"text": "live-value"}, {"json": "live-value"}],
)
def test_a_token_under_an_unexpected_name_is_not_reported(grant, sandbox):
    def odd(request, send):
        return httpx.Response(200, **grant) if to(TOKEN)(request) else send(request)

    result = verdict(sandbox, odd, "v3.auth.token")

    assert result.status == "fail"
    assert "live-value" not in "".join(result.details())


@pytest.mark.parametrize(
    "echo", [r"pre\/mid&\"post", r"pre/mid\u0026\"post", "pre/mid&amp;&quot;post"]
)
def test_a_secret_that_is_echoed_with_escapes_is_not_reported(echo, sandbox):
    def echoing(request, send):
        return httpx.Response(401, text=f"Not {echo}.") if to(TOKEN)(request) else send(request)

    result = verdict(sandbox, echoing, "v3.auth.token", client_secret='pre/mid&"post')

    assert "mid" not in "".join(result.details())


def test_a_key_in_the_auth_url_is_not_reported(sandbox):
    auth_url = f"{sandbox.url}{TOKEN}?code=gateway-key"

    result = verdict(sandbox, None, "v3.auth.token", auth_url=auth_url, client_secret="wrong")

    assert result.status == "fail"
    assert "gateway-key" not in "".join(result.details())
