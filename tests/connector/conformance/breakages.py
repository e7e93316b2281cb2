"""For each check, one way of breaking the real host that the check must notice.

A breakage takes a request and the way on to its receiver, and gives the reply. Those in `ANSWERS`
stand between the host and the listener; the others between the checker and the host.
"""

import json
import re
from itertools import count

import httpx

from connector.conformance.faults.fault import action_of, redone
from connector.conformance.probe import json_object

TOKEN, DISCOVERY = "/auth/token", "/.well-known/openid-configuration"
GRANT = {"access_token": "let-in", "token_type": "Bearer"}


def reply(status, body=None, headers=None):
    return httpx.Response(status, headers=headers, json=body)


def to(action):
    return lambda request: action_of(request)[1] == action


def has(parameter):
    return lambda request: parameter in request.url.params


def says(text):
    return lambda request: text in request.content.decode() + str(request.url)


def instead(applies, status, body=None):
    return lambda request, send: reply(status, body) if applies(request) else send(request)


def edited(applies, edit, refusals=False):
    """`edit` changes a successful reply's JSON in place, or that of a refusal."""

    def breakage(request, send):
        real = send(request)
        if not applies(request) or real.is_error != refusals:
            return real
        body = real.json()
        edit(body)
        link = {"Link": real.headers["link"]} if "link" in real.headers else None
        return reply(real.status_code, body, link)

    return breakage


def refusals_become(applies, status, body):
    def breakage(request, send):
        real = send(request)
        return reply(status, body) if applies(request) and real.is_error else real

    return breakage


def header(applies, name, change):
    """`change` takes the value and the request. None removes the header."""

    def breakage(request, send):
        real = send(request)
        if applies(request) and (value := change(real.headers.pop(name, ""), request)):
            real.headers[name] = value
        return real

    return breakage


def link(change):
    return header(to("list"), "link", lambda value, request: value and change(value))


def query(change):
    """`change` takes a list's query as pairs, and gives the one that the host is to see."""

    def breakage(request, send):
        if to("list")(request):
            pairs = change(request.url.params.multi_items())
            request = redone(request, request.url.copy_with(params=pairs))
        return send(request)

    return breakage


def ignoring(name, containing=""):
    return query(lambda pairs: [(k, v) for k, v in pairs if k != name or containing not in v])


def losing_one(name, containing=""):
    def applies(request):
        return containing in request.url.params.get(name, "\0") and has(name)(request)

    return edited(applies, lambda body: body["data"] and body["data"].pop())


def bearing(token, action):
    return lambda request: to(action)(request) and request.headers.get("authorization") == token


def also_plain(applies):
    def breakage(request, send):
        if request.url.scheme == "http" and (applies(request) or request.url.path == "/"):
            request = redone(request, request.url.copy_with(scheme="https"))
        return send(request)

    return breakage


def unchecked_signature():
    accepted = {}

    def breakage(request, send):
        token = request.headers.get("authorization", "")
        if token.startswith("Bearer"):
            request.headers["authorization"] = accepted.setdefault(token[:-20], token)
        return send(request)

    return breakage


def endless(request, send):
    real = send(request)
    if to("list")(request):
        real.headers["link"] = f'<{request.url}>; rel="next"'
    return real


def repeating_the_last():
    before = []

    def overlap(body):
        body["data"][:0], before[:] = list(before), body["data"][-1:]

    return edited(has("limit"), overlap)


def moving_cursor():
    calls = {}

    def breakage(request, send):
        real = send(request)
        if has("cursor")(request) and next(calls.setdefault(str(request.url), count())):
            return reply(200, {"data": real.json()["data"][next(calls[str(request.url)]) // 2 :]})
        return real

    return breakage


def elsewhere_only(request, send):
    if to(TOKEN)(request):
        return reply(404)
    if to("/oauth/token")(request):
        return send(redone(request, request.url.copy_with(path=TOKEN)))
    return naming_endpoint("/oauth/token")(request, send)


def naming_endpoint(path):
    def rename(body):
        body["token_endpoint"] = body["issuer"] + path

    return edited(to(DISCOVERY), rename)


def no_default_validity(body):
    body["data"] = [item for item in body["data"] if "validityPeriodStart" in item]


def no_deprecated(body):
    body["data"] = [item for item in body["data"] if item["status"] == "Active"]


def case_sensitive(request, send):
    real, wanted = send(request), request.url.params.get("productId")
    if wanted is None:
        return real
    return reply(200, {"data": [it for it in real.json()["data"] if wanted in it["productIds"]]})


def hiding_deprecated(request, send):
    real = send(request)
    hide = to("get")(request) and real.json()["data"]["status"] == "Deprecated"
    return reply(404, {"code": "NotFound", "message": "Gone."}) if hide else real


def a_second_early(pairs):
    earlier = "2022-12-31T23:59:59Z"
    return [
        (k, earlier if (k, v) == ("validAfter", "2023-01-01T00:00:00Z") else v) for k, v in pairs
    ]


def first_filter_only(pairs):
    return [pair for pair in pairs if pair[0] == pairs[0][0]]


def first_pcf(**changes):
    return edited(to("list"), lambda body: body["data"][0]["pcf"].update(changes))


BAD = "Bearer pact-connector-check-invalid-token"
NOT_AN_ERROR = {"detail": "No."}
BAD_REQUEST = {"code": "BadRequest", "message": "No."}
FILTERS = {
    "product": "productId",
    "company": "companyId",
    "geography": "geography",
    "classification": "classification",
    "valid-on": "validOn",
    "valid-after": "validAfter",
    "valid-before": "validBefore",
    "status": "status",
}
ODATA = {
    "product": "productIds",
    "company": "companyIds",
    "cpc": "Cpc",
    "country": "Country",
    "created": "created",
    "updated": "updated",
    "period-start": "PeriodStart",
    "period-end": "PeriodEnd",
}
ACTIONS = ("list", "get", "events")


def breakages():
    """By a check's id, or by its id without the version. Some keep count, so each use is new."""
    return {
        "auth.token": instead(
            lambda r: to(TOKEN)(r) and "authorization" in r.headers,
            401,
            {"error": "invalid_client"},
        ),
        "auth.token-type": edited(to(TOKEN), lambda body: body.update(token_type="mac")),
        "auth.expiry": edited(to(TOKEN), lambda body: body.pop("expires_in")),
        "auth.wrong-secret": refusals_become(to(TOKEN), 200, GRANT),
        "auth.unknown-client": refusals_become(to(TOKEN), 500, {"error": "server_error"}),
        "auth.error-body": refusals_become(to(TOKEN), 401, NOT_AN_ERROR),
        "auth.grant-type": instead(says("no-such-grant"), 200, GRANT),
        "auth.no-grant-type": instead(says("no-grant-type"), 200, GRANT),
        "auth.challenge": header(to(TOKEN), "www-authenticate", lambda *_: None),
        "access.challenge": header(to("list"), "www-authenticate", lambda *_: 'Bearer error="x"'),
        "auth.discovery": instead(to(DISCOVERY), 404),
        "auth.discovered-endpoint": naming_endpoint("/moved"),
        "auth.fixed-path": elsewhere_only,
        **{f"access.{a}-bad-token": instead(bearing(BAD, a), 200, {"data": []}) for a in ACTIONS},
        **{f"access.{a}-no-token": instead(bearing(None, a), 200, {"data": []}) for a in ACTIONS},
        "access.altered-token": unchecked_signature(),
        "access.error-body": refusals_become(to("list"), 401, NOT_AN_ERROR),
        "access.error-code": refusals_become(
            to("events"), 401, BAD_REQUEST | {"code": "AccessDenied"}
        ),
        "access.error-status": refusals_become(to("list"), 401, BAD_REQUEST),
        "https.token": also_plain(to(TOKEN)),
        **{f"https.{action}": also_plain(to(action)) for action in ACTIONS},
        "list.reply": edited(to("list"), lambda body: body.update(data=None)),
        "list.content-type": header(to("list"), "content-type", lambda *_: "text/plain"),
        "list.ends": endless,
        "list.no-repeats": edited(to("list"), lambda body: body["data"].append(body["data"][0])),
        "list.valid": first_pcf(fossilGhgEmissions=0.5),
        "list.strict": first_pcf(aircraftGhgEmissions=None),
        "list.deprecated": edited(lambda r: to("list")(r) and not r.url.query, no_deprecated),
        "list.trailing-slash": instead(says("footprints/"), 200, {"data": []}),
        "paging.offset": ignoring("offset"),
        "paging.link-syntax": link(lambda value: f"{value}; title=Page 2; of 5"),
        "paging.limit": ignoring("limit"),
        "paging.link": link(lambda value: None),
        "paging.link-absolute": link(lambda value: re.sub("https://[^/]+", "", value)),
        "paging.link-host": link(lambda value: value.replace("127.0.0.1", "internal.invalid")),
        "paging.link-works": instead(has("cursor"), 500),
        "paging.limit-kept": link(lambda value: re.sub(r"limit=\d+&", "", value)),
        "paging.no-repeats": repeating_the_last(),
        "paging.complete": losing_one("cursor"),
        "paging.link-twice": moving_cursor(),
        "get.reply": edited(to("get"), lambda body: body.update(data=[body["data"]])),
        "get.agrees": edited(to("get"), lambda b: b["data"]["pcf"].update(fossilGhgEmissions="9")),
        "get.deprecated": hiding_deprecated,
        "get.unknown": refusals_become(to("get"), 200, {"data": None}),
        "get.error-body": refusals_become(to("get"), 404, NOT_AN_ERROR),
        "get.error-code": refusals_become(to("get"), 404, BAD_REQUEST),
        "get.malformed-id": instead(says("not-a-uuid"), 500),
        **{f"v3.filter.{key}": losing_one(name) for key, name in FILTERS.items()},
        **{f"v3.filter.{key}-none": ignoring(name) for key, name in FILTERS.items()},
        "filter.empty": query(lambda pairs: [(k, v or "urn:x:none") for k, v in pairs]),
        "filter.default-validity": edited(has("validOn"), no_default_validity),
        "filter.valid-edges": query(a_second_early),
        "filter.any-case": case_sensitive,
        "filter.or": query(lambda pairs: list(dict(pairs).items())),
        "filter.or-none": query(lambda pairs: pairs if len(pairs) < 2 else []),
        "v3.filter.and": query(first_filter_only),
        "filter.and-none": query(first_filter_only),
        "filter.next-link": link(lambda value: re.sub(r"\?.*limit=", "?limit=", value)),
        **{f"v2.filter.{key}": ignoring("$filter", name) for key, name in ODATA.items()},
        "v2.filter.and": query(lambda pairs: [(k, v.split(" and ")[0]) for k, v in pairs]),
        "filter.unsupported": refusals_become(has("$filter"), 400, BAD_REQUEST),
        "events.published": instead(says("pfIds"), 400, BAD_REQUEST),
        "events.empty-reply": instead(says("pfIds"), 200, {"ok": True}),
        "events.any-id": instead(says('/1"'), 400, BAD_REQUEST),
        "events.bad-ids": instead(says("no-uuid"), 200),
        "events.error-body": refusals_become(to("events"), 400, NOT_AN_ERROR),
        "events.not-json": instead(lambda r: to("events")(r) and not json_object(r), 500),
        "events.unknown-type": instead(says("NoSuchEvent"), 200),
        "events.no-data": instead(lambda r: to("events")(r) and not says('"data"')(r), 200),
        "request.accepted": instead(says("comment"), 501),
        "request.fulfilled": instead(says("comment"), 200),
        "request.source": instead(says('/events"'), 400, BAD_REQUEST),
        "request.null-accepted": instead(says("urn:pact:null"), 400, BAD_REQUEST),
        "request.rejected": instead(says("urn:pact:null"), 200),
    }


def answer_edited(edit):
    def breakage(request, send):
        event = json.loads(request.content)
        edit(event["data"])
        return send(redone(request, content=json.dumps(event).encode()))

    return breakage


def answer_header(name, value):
    def breakage(request, send):
        request.headers[name] = value
        return send(request)

    return breakage


def twice(request, send):
    send(request).close()
    return send(request)


ANSWERS = {
    "request.signed-in": answer_header("authorization", "Bearer made-up"),
    "request.delivery": answer_header("content-type", "application/json"),
    "request.matches": answer_edited(lambda data: data["pfs"][0].update(productIds=["urn:x:1"])),
    "request.valid": answer_edited(lambda data: data["pfs"][0].pop("pcf")),
    "request.retrievable": answer_edited(
        lambda data: data["pfs"][0].update(id="00000000-0000-4000-8000-000000000001")
    ),
    "request.rejection-error": answer_edited(lambda data: data["error"].update(code="Sorry")),
    "request.one-answer": twice,
}
