import json
from decimal import Decimal

import pytest

from mapping.cdm.columns import Type
from mapping.cdm.schema import TABLES
from mapping.footprint import FIELDS

NOT_IN_THE_REFERENCE = {
    "Parts",
    "Factors",
    "EmissionLookup",
    "FactorLibrary",
    "GreenhouseGas",
    "PurchasedGoodAndService",
    "Purchases",
    "ESG.UnitOfMeasure",
}
FORMATS = {
    Type.KEY: {"guid"},
    Type.LOOKUP: {"guid"},
    Type.TEXT: {"string"},
    Type.INTEGER: {"int32", "int64"},
    Type.OPTION: {"int32"},
    Type.DECIMAL: {"decimal", "double"},
    Type.BOOLEAN: {"boolean"},
    Type.DATE: {"date"},
    Type.TIME: {"dateTime"},
}


@pytest.mark.parametrize("name", sorted(TABLES.keys() - NOT_IN_THE_REFERENCE))
def test_a_table_is_as_microsoft_publishes_it(reference_dir, name):
    text = (reference_dir / "cdm" / "entities.json").read_text()
    entity, table = json.loads(text, parse_float=Decimal)["entities"][name], TABLES[name]
    assert (table.logical_name, table.entity_set) == (
        entity["logicalName"],
        entity.get("entitySet"),
    )
    assert table.by_name.keys() == {attribute["name"] for attribute in entity["attributes"]}
    for attribute in entity["attributes"]:
        column = table.by_name[attribute["name"]]
        if column.name != "FuelEmissionFactorUnits":
            assert attribute["dataFormat"] in FORMATS[column.type], column.name
        assert column.display == attribute["displayName"]
        assert column.logical_name == attribute.get("logicalName", column.logical_name)
        assert column.key == attribute.get("primaryKey", False)
        assert column.length == attribute.get("maxLength"), column.name
        if not name.startswith("Deprecated"):
            assert column.deprecated == attribute.get("deprecated", False)
        for limit, ours in (("min", column.low), ("max", column.high)):
            assert ours == (Decimal(attribute[limit]) if limit in attribute else None), column.name
        assert {str(n): label for n, label in column.options.items()} == attribute.get(
            "options", {}
        )
        if column.type is Type.LOOKUP:
            beyond = ["SustainabilityItemSKU"] * (column.name == "sustainabilityproductitem")
            assert list(column.targets) == attribute["targets"] + beyond


def test_every_field_names_a_column_that_exists():
    for field in FIELDS:
        if field.cdm:
            table, _, column = field.cdm.rpartition(".")
            assert column in TABLES[table or "ProductFootprint"].by_name
