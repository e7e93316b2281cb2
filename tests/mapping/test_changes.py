import json
from dataclasses import replace
from decimal import Decimal

import pytest

from mapping.changes import HeadlineChange, differences, fingerprint, headline_change
from mapping.footprint import FIELDS, Kind
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.samples import v3_document


def read(**changes):
    return read_pact(json.dumps(v3_document(**changes)).encode(), "", MappingSettings()).footprint


def test_spelling_order_and_lifecycle_do_not_count_as_change():
    other = read(
        id="3f6a1c0e-7b52-4d19-8a64-000000000009",
        status="Deprecated",
        created="2026-03-03T00:00:00Z",
        pcf={
            "pcfExcludingBiogenicUptake": "50.000",
            "declaredUnitAmount": "20.0",
            "crossSectoralStandards": ["GHGP-Product", "ISO14067"],
        },
    )
    assert fingerprint(other) == fingerprint(read())
    assert differences(read(), other) == []


@pytest.mark.parametrize(
    "field", [f for f in FIELDS if f.kind is Kind.FIGURE], ids=lambda f: f.name
)
def test_the_smallest_change_to_any_figure_counts(field):
    before = read()
    after = replace(before, **{field.name: Decimal("1." + "0" * 40 + "1")})
    assert fingerprint(after) != fingerprint(replace(before, **{field.name: Decimal(1)}))


def test_a_missing_figure_is_not_zero_and_unknown_properties_count():
    assert fingerprint(read(pcf={"biogenicCO2Uptake": None})) != fingerprint(read())
    assert [d.field for d in differences(read(), read(colour="red"))] == ["other properties"]
    assert fingerprint(read(colour="red")) != fingerprint(read(colour="blue"))


@pytest.mark.parametrize(
    ("before", "after", "text"),
    [
        ("50", "49", "2.5 -> 2.45 kgCO2e per kilogram (-2.0%)"),
        ("-40", "-20", "-2 -> -1 kgCO2e per kilogram (+50.0%)"),
        ("0", "20", "0 -> 1 kgCO2e per kilogram"),
    ],
)
def test_a_headline_change_is_per_unit_with_its_percentage(before, after, text):
    old, new = (read(pcf={"pcfExcludingBiogenicUptake": figure}) for figure in (before, after))
    assert str(headline_change(old, new)) == f"Epoxy resin ER-20: {text}"


def test_a_larger_pack_at_the_same_rate_is_no_headline_change_and_another_unit_has_no_percentage():
    double = read(pcf={"declaredUnitAmount": "40", "pcfExcludingBiogenicUptake": "100"})
    assert headline_change(read(), double) is None
    assert headline_change(read(), read(pcf={"declaredUnitOfMeasurement": "liter"})).percent is None


def test_a_structure_differs_under_pacts_own_names_with_its_unknown_properties():
    before, after = (read(pcf={"verification": {"providerName": "V", "x": x}}) for x in (1, 2))
    (change,) = differences(before, after)
    assert json.loads(change.after) == {"assurance": True, "providerName": "V", "x": 2}


@pytest.mark.parametrize(
    "values",
    [
        ("Resin: 2 -> 3 [b]", "2", "8.92", "kilogram", "kilogram", "346.0"),
        ("A\nB", "-0.5", "0", "square meter", "square meter", "100.0"),
        ("", "1", "1000", "ton kilometer", "cubic meter", None),
    ],
)
def test_a_change_in_words_is_read_back_whole(values):
    product, before, after, unit_before, unit, percent = values
    figures = Decimal(before), Decimal(after)
    change = HeadlineChange(
        "id", product, *figures, unit_before, unit, percent and Decimal(percent)
    )
    assert HeadlineChange.from_text("id", str(change)) == change
