from decimal import Decimal as D
from hashlib import sha256
from uuid import UUID

import pytest

from mapping.cdm.extras import received_key, received_mark
from tests.cdm_rows import KEY, footprint_row, found, read, read_all, uuid

OURS = {"company_name": "Acme", "company_ids": ("urn:ours",)}
CODE = "urn:pact:company:customcode:vendor-assigned:"
KEYLESS = {"sustainabilityproductfootprintId": None}


def company(row, settings=None, table="Account", **cells):
    key = {"Account": "accountId", "OrganizationalUnit": "sustainabilityorganizationalunitId"}
    related = {table: [{key[table]: uuid(1)} | row]}
    return read(related, settings, company=uuid(1), pact_companyids=None, **cells)


def product(row, related=None, settings=None, **cells):
    rows = {"ProductSustainability": [{"sustainabilityproductId": uuid(2), "name": "Resin"} | row]}
    cells = {"sustainabilityproductitem": uuid(2), "pact_productids": None} | cells
    return read(rows | (related or {}), settings, **cells)


def sku(weight, **cells):
    return {"sustainabilityproduct": uuid(2), "weight": D(weight), "weightunit": "kg"} | cells


def test_company_ids_come_from_the_settings_then_the_registration_then_the_key():
    row = {"name": "ACME", "companyregistrationnumber": "HRB 1"}
    listed = OURS | {"companies": {"acme": "urn:listed"}}
    assert company(row, listed).footprint.company_ids == ("urn:listed",)
    assert company(row, OURS).footprint.company_ids == ("urn:ours",)
    assert company(row).footprint.company_ids == (f"{CODE}HRB%201",)
    bare = company({"name": "Acme"})
    assert bare.footprint.company_ids == (f"urn:uuid:{uuid(1)}",)
    assert found(bare) == [("identifier-derived", "company")]


def test_a_flat_row_of_names_converts_with_warnings():
    record = read(pact_companyids=None, pact_productids=None, sustainabilityproductitem="Öl; fein")
    assert record.footprint.company_ids == (f"{CODE}Acme",)
    assert record.footprint.product_ids == (
        "urn:pact:product:customcode:vendor-assigned:%C3%96l%3B%20fein",
    )
    assert [code for code, _ in found(record)] == ["identifier-derived"] * 2


def test_a_record_says_how_its_row_names_the_company():
    assert read().company == "named"
    assert company({"name": "Plant"}, table="OrganizationalUnit").company == "unit"
    nameless = footprint_row(company=None, pact_companyids=None)
    (absent,) = read_all({"ProductFootprint": [nameless]}, **OURS)
    assert (absent.company, absent.footprint.company_ids) == ("absent", ("urn:ours",))
    other = footprint_row(sustainabilityproductfootprintId=uuid(5))
    blank = read_all({"ProductFootprint": [nameless, other]}, **OURS)[0]
    assert blank.company == "blank"
    assert set(found(blank)) - set(found(absent)) == {("company-assumed", "company")}
    assert found(absent) == [("malformed-urn", "company")]


def test_a_name_that_is_both_an_accounts_and_a_units_is_not_taken_for_ours():
    related = {"Account": [{"name": "Acme"}], "OrganizationalUnit": [{"name": "Acme"}]}
    assert read(related).company == "named"
    assert read(related, companyType="msdyn_sustainabilityorganizationalunit").company == "unit"


def test_an_unknown_company_id_is_never_taken_for_ours():
    record = read(settings=OURS, company=uuid(7), pact_companyids=None)
    assert found(record) == [("cdm-lookup", "company")]


def test_product_ids_gather_identifiers_gtins_and_the_alternate_id():
    identifiers = [
        {"sustainabilityproduct": uuid(2), "sustainabilityproductidentifier": "urn:x:b"},
        {"sustainabilityproduct": "resin", "sustainabilityproductidentifier": "urn:x:a"},
        {
            "sustainabilityproduct": uuid(2),
            "sustainabilityproductidentifier": "urn:x:c",
            "statecode": 1,
        },
    ]
    related = {
        "DeprecatedProductIdentifier": identifiers,
        "SustainabilityItemSKU": [sku(1, globaltradeitemnumber="0401")],
    }
    record = product({"productalternateid": "R 1"}, related, {"domain": "acme.example"})
    assert record.footprint.product_ids == (
        "urn:x:a",
        "urn:x:b",
        "urn:gtin:0401",
        "urn:pact:acme.example:supplier-id:R%201",
    )


def test_a_bare_code_without_a_domain_becomes_a_vendors_code():
    record = product({"productalternateid": "R1"})
    assert record.footprint.product_ids == ("urn:pact:product:customcode:vendor-assigned:R1",)
    assert found(record) == [("code-as-urn", "sustainabilityproductitem")]


def test_a_name_that_fits_two_products_is_an_error():
    rows = [{"sustainabilityproductId": uuid(n), "name": "Resin"} for n in (1, 2)]
    assert found(read({"ProductSustainability": rows})) == [
        ("cdm-lookup", "sustainabilityproductitem")
    ]


@pytest.mark.parametrize(("amount", "total"), [(10, 20), (3, 6)])
def test_the_items_weight_is_the_mass_of_the_whole_product_exactly(amount, total):
    related = {"SustainabilityItemSKU": [sku(800, weightunit="g")]}
    settings = {"defaults": {"productMassPerDeclaredUnit": 5}}
    footprint = product(
        {}, related, settings, declaredunit="L", unitaryproductamount=D(amount)
    ).footprint
    assert footprint.for_whole_product(footprint.product_mass) == D("0.8")
    assert footprint.for_whole_product(footprint.pcf_excluding_biogenic) == total


def test_a_stated_mass_comes_before_the_items_weight():
    related = {"SustainabilityItemSKU": [sku(8)]}
    record = product({}, related, declaredunit="L", pact_productmassperdeclaredunit=D("1.1"))
    assert record.footprint.product_mass == D("1.1")


def test_items_of_different_weights_give_no_mass():
    record = product({}, {"SustainabilityItemSKU": [sku(8), sku(9)]}, declaredunit="L")
    assert record.footprint.product_mass is None
    assert found(record) == [("cdm-left-out", "sustainabilityproductitem")]


def test_a_row_with_no_key_keeps_its_id_while_its_figures_change():
    first, changed = read(**KEYLESS), read(**KEYLESS, pcfexcludingbiogenic=D(3))
    assert (first.keyed, first.name, UUID(first.footprint.id).version) == (False, "Resin 2025", 4)
    assert first.footprint.id == changed.footprint.id
    assert first.footprint.id != read(**KEYLESS, company="Other").footprint.id
    renamed = {read(**KEYLESS, name=name, origincorrelationid="7").footprint.id for name in "ab"}
    assert len(renamed) == 1


def test_a_repeated_row_is_read_once_and_rivals_for_a_key_are_both_errors():
    rows = [footprint_row(), footprint_row(), footprint_row(pcfexcludingbiogenic=D(3))]
    first, rival = read_all({"ProductFootprint": rows})
    duplicate = ("cdm-duplicate", "sustainabilityproductfootprintId")
    assert (found(first), found(rival)) == ([duplicate, ("cdm-row-repeated", "")], [duplicate])


def test_only_a_marked_row_takes_its_id_from_the_extra_column():
    received = read(origincorrelationid=received_mark("acme", uuid(3)), pact_id=uuid(3))
    assert (received.received, received.footprint.id, received.findings) == (True, uuid(3), [])
    own = read(pact_id=uuid(3))
    assert (own.received, own.footprint.id) == (False, KEY)
    assert found(own) == [("extra-contradicts", "pact_id")]


def test_received_keys_differ_by_partner_and_from_the_id():
    assert (
        len({KEY, received_key("a", KEY), received_key("a", KEY.upper()), received_key("b", KEY)})
        == 3
    )


def test_derived_ids_never_change_between_releases():
    name = UUID("7c1d3f0e-5b52-4c8a-9e47-2a6d8b90f3c1").bytes + b'["received", "acme", "x"]'
    assert received_key("acme", "X") == str(UUID(bytes=sha256(name).digest()[:16], version=4))
