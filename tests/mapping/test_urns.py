import json

import pytest

from mapping import MappingSettings
from mapping.cdm import CdmWriter
from mapping.identifiers import check_urn, urn, urn_fault
from mapping.pact import read_pact
from tests.cdm_rows import found, read, read_all
from tests.samples import v2_document, v3_document

SOUND = [
    "urn:gtin:4012345000016",
    "URN:PACT:acme.example:supplier-id:PP%20T20",
    "urn:example:a,b;c/d(e)",
    "urn:example:a?+r?=q#f",
    urn("urn:example:", "PP T20 grün; 5% #1?"),
]
MALFORMED = {
    "urn:4711": "a namespace and a name",
    "urn:gtin:": "a namespace and a name",
    "urn:x:1": "2 to 32",
    "urn:acme.example:1": "2 to 32",
    "urn:acme-:1": "2 to 32",
    f"urn:{'a' * 33}:1": "2 to 32",
    "urn:acme:PP T20": "a space. Write that as %20",
    "urn:acme:grün": '"ü". Write that as %C3%BC',
    "urn:acme:5%": '"%". Write that as %25',
    "urn:acme:what?": '"?"',
    "urn:acme:/1": '"/"',
}


@pytest.mark.parametrize("text", SOUND)
def test_a_sound_urn_has_no_fault(text):
    assert urn_fault(text) is None


@pytest.mark.parametrize(("text", "cause"), MALFORMED.items())
def test_a_malformed_id_is_kept_with_a_warning_in_every_format(text, cause):
    documents = (
        json.dumps(make(productIds=[text])).encode() for make in (v2_document, v3_document)
    )
    records = [read_pact(document, "", MappingSettings()) for document in documents]
    for record in (*records, read(pact_productids=text)):
        assert record.footprint.product_ids == (text,)
        (warning,) = record.findings
        assert (warning.severity, warning.code) == ("warning", "malformed-urn")
        assert cause in warning.message
    assert check_urn(text) == text


@pytest.mark.parametrize("between", [",", ", ", " ", " | "])
def test_a_comma_or_a_space_parts_two_ids_in_a_cell(between):
    record = read(pact_productids=f"urn:4711;urn:gtin:16{between}urn:gtin:23;urn:acme:a,b")
    assert record.footprint.product_ids == (
        "urn:4711",
        "urn:gtin:16",
        "urn:gtin:23",
        "urn:acme:a,b",
    )
    assert found(record) == [("malformed-urn", "pact_productids")]


def test_a_partners_id_that_looks_like_two_stays_one_through_cdm():
    ids = ["urn:gtin:16,urn:gtin:23"]
    record = read_pact(json.dumps(v3_document(companyIds=ids)).encode(), "", MappingSettings())
    assert found(record) == [("malformed-urn", "companyIds")]
    (back,) = read_all(CdmWriter(MappingSettings()).write(record.footprint).rows)
    assert list(back.footprint.company_ids) == ids
