"""Footprints that other people have published."""

from decimal import Decimal

import pytest

from mapping import jsontext
from mapping.findings import errors
from mapping.pact import read_pact, write_pact
from mapping.settings import MappingSettings
from tests.official_schemas import schema_errors

SETTINGS = MappingSettings()


def documents(reference_dir, name):
    value = jsontext.loads((reference_dir / "reference/footprints" / f"{name}.json").read_bytes())
    if isinstance(value, list):
        return value
    return value.get("footprints") or value.get("data", {}).get("pfs") or [value]


def stated(value):
    if isinstance(value, dict):
        return {name: stated(item) for name, item in value.items() if item not in (None, [])}
    return [stated(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("name", "version", "count"),
    [("v3-cosmetics", 3, 30), ("v3-electronics", 3, 30), ("v2-logistics-with-nulls", 2, 13)],
)
def test_each_footprint_keeps_its_values_and_converts_or_says_why_not(
    name, version, count, reference_dir
):
    published = documents(reference_dir, name)
    assert len(published) == count
    for document in published:
        footprint = read_pact(jsontext.dumps(document), name, SETTINGS).footprint

        same, _ = write_pact(footprint, version, SETTINGS)
        other, findings = write_pact(footprint, 5 - version, SETTINGS)

        assert stated(same) == stated(document)
        assert schema_errors(reference_dir, version, same) == []
        if other is None:
            # Pieces have no v2 form, and litres of unknown mass no v3 form.
            assert footprint.declared_unit == {3: "piece", 2: "liter"}[version]
            assert len(errors(findings)) == 1
            continue
        assert schema_errors(reference_dir, 5 - version, other) == []
        old, new = (same["pcf"], other["pcf"]) if version == 2 else (other["pcf"], same["pcf"])
        whole = Decimal(old["pCfExcludingBiogenic"])
        if "ileap" not in str(document.get("extensions")):
            whole *= Decimal(old["unitaryProductAmount"])
        assert whole == Decimal(new["pcfExcludingBiogenicUptake"])


@pytest.mark.parametrize(
    ("name", "fields", "words"),
    [
        ("catena-x-7", [""], "Catena-X"),
        ("catena-x-9", [""], "Catena-X"),
        ("v2-decimal-comma", ["pcf.fossilGhgEmissions", "pcf.pCfExcludingBiogenic"], "comma"),
        (
            "v2-event-incomplete",
            ["comment", "productCategoryCpc", "productNameCompany", "version"],
            "requires",
        ),
    ],
)
def test_a_broken_file_gets_errors_that_say_what_is_wrong(name, fields, words, reference_dir):
    (document,) = documents(reference_dir, name)

    faults = errors(read_pact(jsontext.dumps(document), name, SETTINGS).findings)

    assert sorted(fault.field for fault in faults) == fields
    assert all(words in fault.message for fault in faults)
