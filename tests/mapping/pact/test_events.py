import json
from datetime import UTC, datetime

import pytest

from mapping.pact.criteria import Criteria
from mapping.pact.events import EventError, EventKind, read_event, request_data, write_event
from tests.official_schemas import components, schema_errors
from tests.samples import V3_ID, v2_document, v3_document

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
WANTED = Criteria(product_ids=("urn:gtin:1",), geographies=("DE-BY",), valid_on=NOON)


def written(kind, version, data):
    return write_event(kind, version, id="1", source="https://us.test", time=NOON, data=data)


def test_a_v3_request_reads_back_as_it_was_asked():
    event = read_event(written(EventKind.REQUEST, 3, request_data(WANTED, "Please.", 3)), 3)
    assert (event.criteria, event.comment) == (WANTED, "Please.")


def test_what_a_v2_fragment_cannot_say_goes_into_the_comment():
    assert request_data(WANTED, "Please.", 2) == {
        "pf": {"productIds": ["urn:gtin:1"], "pcf": {"geographyCountrySubdivision": "DE-BY"}},
        "comment": "Please. (Wanted: validOn 2026-06-01T12:00:00Z.)",
    }


def test_a_v2_fragment_with_a_product_may_have_other_properties():
    fragment = {"productIds": ["urn:gtin:1"], "companyName": "Acme", "productCategoryCpc": "34"}
    event = read_event(written(EventKind.REQUEST, 2, {"pf": fragment}), 2)
    assert event.criteria == Criteria(
        product_ids=("urn:gtin:1",), classifications=("urn:pact:productclassification:un-cpc:34",)
    )
    assert event.ignored == ("companyName",)


def test_a_fulfilled_event_gives_each_footprints_own_bytes():
    body = written(EventKind.FULFILLED, 3, {"requestEventId": "r", "pfs": []})
    event = read_event(body.replace(b"[]", b'[{"a": 1.50}, 7]'), 3)
    assert event.documents == (b'{"a": 1.50}', b"7")


def test_a_request_may_not_name_values_without_end():
    data = {"productId": [f"urn:gtin:{number}" for number in range(1001)]}
    with pytest.raises(EventError, match="at most 1000"):
        read_event(written(EventKind.REQUEST, 3, data), 3)


def test_v2_gets_the_criteria_that_its_filter_can_express():
    criteria = Criteria(product_ids=("urn:x:o'k",), company_ids=("urn:a:1", "urn:a:2"))
    assert criteria.query(2) == [("$filter", "productIds/any(id:(id eq 'urn:x:o''k'))")]


@pytest.mark.parametrize("version", [2, 3])
def test_what_we_write_fits_the_official_schemas(reference_dir, version):
    footprint = {2: v2_document, 3: v3_document}[version]()
    error = {"code": "BadRequest", "message": "No."}
    events = {
        "PublishedEvent": (EventKind.PUBLISHED, {"pfIds": [V3_ID]}),
        "RequestCreatedEvent": (EventKind.REQUEST, request_data(WANTED, "Please.", version)),
        "RequestFulfilledEvent": (EventKind.FULFILLED, {"requestEventId": "r", "pfs": [footprint]}),
        "RequestRejectedEvent": (EventKind.REJECTED, {"requestEventId": "r", "error": error}),
    }
    assert events.keys() <= components(reference_dir, version)["schemas"].keys()
    for schema, (kind, data) in events.items():
        body = json.loads(written(kind, version, data))
        assert schema_errors(reference_dir, version, body, schema) == []
