import pytest

from mapping.footprint import FIELDS
from mapping.pact import v2, v3
from mapping.pact.properties import MODELS, SHAPES
from mapping.values import models as datatypes
from mapping.values.objects import options
from tests.official_schemas import components

BY_SCHEMA = [
    *(
        (2, name, getattr(v2, name))
        for name in ("ProductFootprint", "CarbonFootprint", "DataQualityIndicators", "Assurance")
    ),
    *(
        (3, name, getattr(v3, name))
        for name in ("ProductFootprint", "CarbonFootprint", "DataQualityIndicators", "Verification")
    ),
    (2, "EmissionFactorDatabases", datatypes.EmissionFactorSource),
    (3, "EmissionFactorSource", datatypes.EmissionFactorSource),
    (3, "ProductOrSectorSpecificRule", datatypes.ProductOrSectorSpecificRule),
    (3, "DataModelExtension", datatypes.DataModelExtension),
]


@pytest.mark.parametrize(("version", "name", "model"), BY_SCHEMA)
def test_a_model_has_the_official_properties_and_choices(version, name, model, reference_dir):
    official = components(reference_dir, version)["schemas"][name]
    required = {name for name, field in model.model_fields.items() if field.is_required()}

    assert set(model.model_fields) == set(official["properties"])
    assert required == set(official.get("required", ())) - {"ipccCharacterizationFactorsSources"}
    for name, schema in official["properties"].items():
        if "enum" in schema:
            assert set(options(model, name)) == set(schema["enum"])


@pytest.mark.parametrize("version", [2, 3])
def test_every_property_of_the_models_is_read(version):
    for parent, model in MODELS[version].items():
        assert set(SHAPES[version][parent].properties) == set(model.model_fields)


@pytest.mark.parametrize("mode", ["validation", "serialization"])
def test_the_json_schema_gives_figures_as_strings_and_v2_percentages_as_numbers(mode):
    schema = v2.ProductFootprint.model_json_schema(mode=mode)["$defs"]["CarbonFootprint"]

    assert schema["properties"]["fossilGhgEmissions"]["type"] == "string"
    assert schema["properties"]["exemptedEmissionsPercent"]["type"] == "number"


def test_no_two_fields_share_a_property():
    for version in (2, 3):
        paths = [path for field in FIELDS if (path := field.path(version))]
        assert len(paths) == len(set(paths))
