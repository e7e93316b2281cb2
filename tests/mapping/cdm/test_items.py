"""In files too, "Product or item" may be an item. And "Custom" factors stay in CDM."""

import json

import pytest

from mapping.converting import convert
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from tests.table_files import save

ITEM, PRODUCT = (f"00000000-0000-4000-8000-00000000000{n}" for n in (1, 2))
ROW = {
    "name": "Paint 2025",
    "company": "Contoso",
    "footprintstatus": "Active",
    "declaredunit": "kg",
    "unitaryproductamount": 1,
    "referenceperiodstart": "2025-01-01",
    "referenceperiodend": "2026-01-01",
    "pcfexcludingbiogenic": 2,
}
TABLES = {
    "SustainabilityItemSKU": [
        {"id": ITEM, "name": "Can", "GTIN": "4012345678901", "sustainabilityproduct": PRODUCT},
        {"name": "Drum", "GTIN": "4099999999994", "sustainabilityproduct": PRODUCT},
    ],
    "ProductSustainability": [
        {
            "id": PRODUCT,
            "name": "Paint",
            "productalternateid": "urn:sku:7",
            "productcategorycpc": "35110",
        }
    ],
}
LOOKUP = "_msdyn_sustainabilityproductitem_value"


def record(tmp_path, cells, tables=TABLES):
    path = save(tmp_path / "in.json", json.dumps({"ProductFootprint": [ROW | cells]} | tables))
    (found,) = read_inputs([path], MappingSettings())
    return found


@pytest.mark.parametrize(
    "cells",
    [
        {LOOKUP: ITEM},
        {"Product or item": "can"},
        {LOOKUP: ITEM, f"{LOOKUP}@OData.Community.Display.V1.FormattedValue": "Can"},
        {"msdyn_sustainabilityproductitem": ITEM, "msdyn_sustainabilityproductitemname": "Can"},
        {
            "msdyn_SustainabilityProductItem_itemSKU_msdyn_sustainabilityitemsku": {
                "msdyn_sustainabilityitemskuid": ITEM,
                "msdyn_name": "Can",
            }
        },
    ],
)
def test_an_item_has_its_own_gtin_and_its_products_id_and_cpc_code(tmp_path, cells):
    it = record(tmp_path, cells).footprint
    assert (it.product_name, it.product_category_cpc) == ("Can", "35110")
    assert it.product_ids == ("urn:gtin:4012345678901", "urn:sku:7")


def test_an_item_whose_product_is_not_in_the_input_is_an_error(tmp_path):
    found = record(tmp_path, {LOOKUP: ITEM}, TABLES | {"ProductSustainability": []})
    assert found.footprint is None and PRODUCT in str(found.findings[-1])


def test_custom_factors_survive_from_cdm_to_cdm_and_never_reach_pact(tmp_path):
    record(tmp_path, {"Product": "Paint", "characterizationfactors": 700610000})
    settings = MappingSettings(defaults={"characterizationfactors": "AR6"})
    out = tmp_path / "out.json"
    assert convert([tmp_path / "in.json"], "cdm", out, settings).count == 1
    (row,) = json.loads(out.read_text())["ProductFootprint"]
    assert row["characterizationfactors"] == 700610000
    for version in ("pact2", "pact3"):
        written = convert([out], version, tmp_path / "pact.json", settings)
        told = [it.code for it in written.findings if it.field == "characterizationfactors"]
        assert (written.count, told) == (0, ["custom-factors"])
