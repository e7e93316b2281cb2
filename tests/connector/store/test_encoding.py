import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from connector.fixtures import FIXTURES
from connector.store.encoding import decode_footprint, encode_footprint
from mapping import jsontext
from mapping.pact import write_pact
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from tests.network import document, numbered


@pytest.mark.parametrize("folder", ["conformance/valid", "demo"])
def test_a_stored_footprint_comes_back_equal_to_the_last_digit(folder):
    settings = MappingSettings()
    footprints = [record.footprint for record in read_inputs([FIXTURES / folder], settings)]
    assert len(footprints) >= 12
    for footprint in footprints:
        again = decode_footprint(encode_footprint(footprint))
        assert again == footprint
        for version in (2, 3):
            before, after = (write_pact(f, version, settings)[0] for f in (footprint, again))
            assert jsontext.dumps(after) == jsontext.dumps(before)


def test_the_stored_form_keeps_its_names():
    stored = b"""{"origin": "pact3", "basis": 3, "rating_scale": 5, "id": "x", "amount": 3,
        "pcf_excluding_biogenic": 100.10, "reference_end": "2026-01-01T00:00:00Z",
        "rules": [{"operator": "PEF", "names": ["A"]}], "unknown": {"pcf": {"n": 0.1}}}"""
    footprint = decode_footprint(stored)
    assert str(footprint.pcf_excluding_biogenic) == "100.10"
    assert footprint.reference_end == datetime(2026, 1, 1, tzinfo=UTC)
    assert (footprint.rules[0].names, footprint.unknown) == (("A",), {"pcf": {"n": Decimal("0.1")}})


def test_text_and_numbers_that_databases_dislike_are_stored_whole(network):
    company = network.company("resins")
    urn, figure = "urn:x:" + "\u00e9x" * 5000, "1" + "0" * 40 + "." + "0" * 40 + "1"
    odd = {"productNameCompany": "a\0b", "productIds": [urn], "big": 10**60}
    assert company.publish(document(1, **odd, pcf={"pcfExcludingBiogenicUptake": figure})).ok
    with company.home.store.reading() as db:
        entry = db.own.get(numbered(1))
    assert (entry.footprint.product_name, entry.footprint.unknown[""]["big"]) == ("a\0b", 10**60)
    assert json.loads(entry.bodies[3])["pcf"]["pcfExcludingBiogenicUptake"] == figure
