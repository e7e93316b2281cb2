"""Seeded properties, on footprints made by varying the corpus's complete ones."""

import copy
import json
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connector.fixtures import FIXTURES
from mapping import jsontext
from mapping.findings import errors
from mapping.footprint import FIELDS, Kind
from mapping.pact import check_methodology, read_pact, write_pact
from mapping.pact.properties import SHAPES
from mapping.settings import MappingSettings
from tests.official_schemas import schema_errors

SETTINGS = MappingSettings()
COMPLETE = {
    version: jsontext.loads((FIXTURES / f"conformance/valid/v{version}-complete.json").read_bytes())
    for version in (2, 3)
}
TOTAL = {2: "pCfExcludingBiogenic", 3: "pcfExcludingBiogenicUptake"}
RESTATED = ("product_classifications", "standards")
"""Optional in v2, and filled from the older properties that say the same."""
ABSENT = object()
ODD_VALUES = [
    ABSENT, None, True, False, 0, -1, 2**70, Decimal("1E+99"), Decimal("1E-99"), Decimal("2.5"),
    "", " ", "x", "-0", "1e100", "9" * 99, "0." + "0" * 98 + "7", "urn:", "urn:cpc:a b", "AR4",
    "0001-01-01T00:00:00+01:00", "9999-12-31T23:59:59Z", "1\n", "DE\n", "a:\n", "a://b:c", "\u0130",
    [], [None], [[]], [""], ["x", "x"], [{}], {}, {"": None},
]  # fmt: skip


def positive(digits):
    return st.builds(
        lambda number, places: Decimal(number).scaleb(-places),
        st.integers(1, 10**digits),
        st.integers(0, digits),
    )


@st.composite
def documents(draw, version):
    document = copy.deepcopy(COMPLETE[version])
    for field in FIELDS:
        path = field.path(version)
        if not path or at(document, path) is None:
            continue
        parent, _, name = path.rpartition(".")
        holder = at(document, parent) if parent else document
        required = SHAPES[version][parent].properties[name].required or field.name == "ipcc_reports"
        if not required and draw(st.integers(0, 7)) == 7:
            del holder[name]
        elif field.kind is Kind.NUMBER:
            holder[name] = format(draw(positive(4)), "f")
        elif field.kind is Kind.FIGURE:
            holder[name] = format(draw(positive(18)) * (-1 if field.sign == "<=0" else 1), "f")
        elif field.kind is Kind.RATING:
            rating = Decimal(draw(st.integers(100, 300 if version == 2 else 500))) / 100
            holder[name] = rating if version == 2 else str(rating)
    return document


def at(document, path):
    for name in path.split("."):
        document = (document or {}).get(name)
    return document


def places(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from places(item, (*path, key))


def converted(document, version):
    record = read_pact(jsontext.dumps(document), "", SETTINGS)
    assert record.findings == []
    return write_pact(record.footprint, version, SETTINGS)


@pytest.mark.parametrize("version", [2, 3])
@given(data=st.data())
def test_there_and_back_each_value_is_equal_or_named_in_a_finding(version, data):
    document = data.draw(documents(version))
    assert converted(document, version) == (document, [])

    there, going = converted(document, 5 - version)
    if there is None:
        assert errors(going)
        return
    back, returning = converted(there, version)

    named = {finding.field for finding in going + returning}
    for field in FIELDS:
        path = field.path(version)
        if not path or field.name == "spec_version" or named & {field.v2, field.v3}:
            continue
        before, after = at(document, path), at(back, path)
        if before and field.kind in (Kind.FIGURE, Kind.NUMBER, Kind.PERCENT):
            before, after = Decimal(before), Decimal(after)
        assert after == before or (before is None and field.name in RESTATED), path

    old, new = (document["pcf"], there["pcf"]) if version == 2 else (there["pcf"], document["pcf"])
    whole = Fraction(old[TOTAL[2]]) * Fraction(old["unitaryProductAmount"])
    rounded = any((it.code, it.field) == ("pact-rounded", f"pcf.{TOTAL[3]}") for it in going)
    assert abs(whole / Fraction(new[TOTAL[3]]) - 1) <= (Fraction(5, 10**15) if rounded else 0)


def written_forms(content):
    record = read_pact(content, "in.json", SETTINGS)
    assert (record.footprint is None) == bool(errors(record.findings))
    if record.footprint:
        check_methodology(record.footprint, "in.json")
        for version in (2, 3):
            written, findings = write_pact(record.footprint, version, SETTINGS)
            assert (written is None) == bool(errors(findings))
            if written:
                assert read_pact(jsontext.dumps(written), "", SETTINGS).footprint
                yield version, written


def changed(document, place, value):
    holder = document = copy.deepcopy(document)
    for key in place[:-1]:
        holder = holder[key]
    if value is ABSENT:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return document


@pytest.mark.parametrize("version", [2, 3])
@given(data=st.data())
def test_an_odd_value_anywhere_gives_findings_or_valid_pact(version, data, reference_dir):
    place = data.draw(st.sampled_from(list(places(COMPLETE[version]))))
    for value in data.draw(st.lists(st.sampled_from(ODD_VALUES), min_size=2, max_size=2)):
        content = jsontext.dumps(changed(COMPLETE[version], place, value))
        for target, written in written_forms(content):
            assert schema_errors(reference_dir, target, written) == []


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["pcf", "specVersion", "dqi", "declaredUnit", "geographicScope", "id"]),
            inner,
        )
    ),
    max_leaves=8,
)


@given(st.binary(max_size=40) | json_values.map(lambda value: json.dumps(value).encode()))
def test_what_is_no_footprint_gives_an_error_and_no_exception(content):
    record = read_pact(content, "in.json", SETTINGS)

    assert record.footprint is None
    assert errors(record.findings)
