"""Generated requests and filters get an answer or a refusal, and never a 500."""

import json
from datetime import UTC

import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from connector.host.errors import PactError
from connector.host.odata import parse_filter
from connector.store.selection import Condition
from connector.sync.own.sharing import share
from tests.connector.production.rig import EVENT, on_a_socket
from tests.network import document, event

quoted = st.text(max_size=12).map(lambda text: (text, "'" + text.replace("'", "''") + "'"))
times = st.builds(
    lambda field, how, at: (
        f"{field[0]} {how} '{at.isoformat()}'",
        Condition(field[1], how, (at,)),
    ),
    st.sampled_from([("created", "created"), ("pcf/referencePeriodEnd", "reference_end")]),
    st.sampled_from(["eq", "lt", "le", "gt", "ge"]),
    st.datetimes(timezones=st.just(UTC)),
)
texts = st.builds(
    lambda form, value: (form[0].format(value[1]), Condition(form[1], "eq", (value[0],))),
    st.sampled_from(
        [
            ("productCategoryCpc eq {}", "cpc"),
            ("pcf/geographyCountry  EQ {}", "country"),
            ("productIds/any(p:(p eq {}))", "product"),
            ("companyIds/any( id : id eq {} )", "company"),
        ]
    ),
    quoted,
)
filters = st.recursive(
    (times | texts).map(lambda pair: (pair[0], [pair[1]])),
    lambda inner: (
        inner.map(lambda f: (f"({f[0]})", f[1]))
        | st.builds(lambda a, b: (f"{a[0]} and {b[0]}", a[1] + b[1]), inner, inner)
    ),
    max_leaves=6,
)
noise = st.text(max_size=4) | st.sampled_from([*"()':/\0", " or ", " not ", " and ", "9", "+25:00"])
damaged = st.builds(
    lambda text, at, cut, extra: text[: at % len(text)] + extra + text[at % len(text) + cut :],
    filters.map(lambda f: f[0]),
    st.integers(0, 500),
    st.integers(0, 8),
    noise,
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | noise,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=5,
)


@given(filters)
def test_a_filter_means_the_conditions_that_it_was_written_from(written):
    assert parse_filter(written[0]) == written[1]


@settings(max_examples=400)
@given(damaged | st.text())
def test_other_text_is_refused_or_filters_but_never_means_everything(text):
    try:
        assert parse_filter(text) or not text.strip()
    except PactError as refusal:
        assert refusal.status == 400


@given(filters, filters)
def test_or_is_never_taken_for_and(left, right):
    try:
        parse_filter(f"{left[0]} or {right[0]}")
    except PactError as refusal:
        assert refusal.code == "NotImplemented"
    else:
        raise AssertionError("it was accepted")


def test_any_filter_reaches_the_database_safely(pair):
    supplier, _ = pair
    supplier.publish(document(1))
    share(supplier.home, "buyer", everything=True)
    buyer = supplier.visitor()

    @given(damaged | filters.map(lambda f: f[0]))
    def check(text):
        assert buyer.get("/2/footprints", params={"$filter": text}).status_code in (200, 400)

    check()


def test_any_data_in_an_event_is_stored_or_refused(pair):
    buyer = pair[0].visitor()
    properties = ["pfIds", "pf", "pfs", "productId", "validOn", "comment", "error", "status"]

    @given(
        st.sampled_from(["published", "request", "fulfilled", "rejected"]),
        st.sampled_from([2, 3]),
        st.dictionaries(st.sampled_from(properties), json_values, max_size=3),
    )
    def check(kind, version, data):
        body = json.dumps(event(kind, {"requestEventId": "r"} | data, version))
        reply = buyer.post(f"/{version}/events", content=body, headers=EVENT)
        assert reply.status_code in (200, 400)

    check()


def test_schemathesis_finds_no_server_error(pair, caplog):
    supplier, _ = pair
    supplier.publish(document(1), document(2))
    share(supplier.home, "buyer", everything=True)
    headers = {"Authorization": supplier.visitor().headers["Authorization"]}
    statuses = {}

    with on_a_socket(supplier) as port:
        schema = schemathesis.openapi.from_url(f"http://127.0.0.1:{port}/openapi.json")
        for result in schema.get_all_operations():
            operation = result.ok()
            modes = schemathesis.GenerationMode

            @settings(max_examples=20, suppress_health_check=list(HealthCheck))
            @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
            def check(case):
                reply = case.call(headers=headers)
                statuses.setdefault(case.operation.label, set()).add(reply.status_code)
                assert reply.status_code < 500

            check()

    assert len(statuses) == 8
    assert {200, 400} <= statuses["GET /3/footprints"] & statuses["POST /3/events"]
    assert not [record for record in caplog.records if record.exc_info]
