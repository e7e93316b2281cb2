"""Through any chain of formats, each value comes back equal or is named in a finding."""

from dataclasses import astuple, is_dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from mapping import jsontext
from mapping.cdm import CdmWriter
from mapping.cdm.extras import EXTRA_NAMES
from mapping.findings import errors
from mapping.footprint import FIELDS, Kind
from mapping.pact import read_pact, v2, v3, write_pact
from mapping.settings import MappingSettings
from tests.cdm_rows import read_all, uuid
from tests.mapping.catena_x import documents as catena_x
from tests.official_schemas import catena_x_errors
from tests.samples import v2_document, v3_document

MODELS = {2: v2.ProductFootprint, 3: v3.ProductFootprint}
ALSO_CALLED = {
    "product_classifications": {"productCategoryCpc", "ProductSustainability.productcategorycpc"},
    "ipcc_reports": {"pcf.characterizationFactors"},
    "standards": {"pcf.crossSectoralStandardsUsed"},
}
ADDED_BY_A_FORMAT = ("product_category_cpc", "product_classifications")
"""Each restates the other."""

numbers = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.integers(0, 10**9),
    st.sampled_from([0, 2, 3, 6, 12]),
)
amounts = st.sampled_from(["1", "3", "12.5", "0.07", "1000", "64"])
words = st.text("ab Ü;=\"'[,\n1", min_size=1, max_size=12).filter(str.strip)
texts = st.one_of(words, words.map(lambda text: text * 400))
times = st.builds(
    lambda days, seconds: datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days, seconds),
    st.integers(0, 900),
    st.sampled_from([0, 86399]),
).map(lambda moment: moment.isoformat().replace("+00:00", "Z"))


def some(values):
    return st.lists(st.sampled_from(values), min_size=1, max_size=3, unique=True)


def figure(field):
    signs = {"<=0": [-1], "any": [1, 1, 1, -1]}.get(field.sign, [1])
    if field.name == "pcf_excluding_biogenic":
        signs = [1]
    return st.builds(lambda number, sign: f"{number * sign:f}", numbers, st.sampled_from(signs))


@st.composite
def documents(draw):
    version = draw(st.sampled_from([2, 3]))
    number = str if version == 3 else Decimal
    urns = some(["urn:gtin:1", "urn:a:b;c", "urn:pact:company:customcode:vendor-assigned:X%201"])
    top = {
        "created": times,
        "status": st.sampled_from(["Active", "Deprecated"]),
        "validityPeriodEnd": times,
        "companyName": texts,
        "companyIds": urns,
        "productNameCompany": texts,
        "productDescription": texts,
        "productIds": urns,
        "productClassifications": some(["urn:cpc:0151", "urn:unspsc:4321"]),
        "precedingPfIds": some([uuid(1), uuid(2)]),
        "comment": texts,
        "extensions": st.just(
            [
                {
                    "specVersion": "2.0.0",
                    "dataSchema": "https://a.example/s",
                    "data": {"x": Decimal("1.10")},
                }
            ]
        ),
    }
    units = ["liter", "kilogram", "ton kilometer", "square meter", "megajoule"]
    rule = st.fixed_dictionaries(
        {
            "operator": st.sampled_from(["PEF", "EPD International", "Other"]),
            "ruleNames": st.lists(texts, min_size=1, max_size=2, unique=True),
        },
        optional={"otherOperatorName": words},
    )
    source = st.fixed_dictionaries({"name": texts, "version": words})
    audit = {"providerName": texts, "completedAt": times}
    pcf = {
        field.path(version)[4:]: figure(field)
        for field in FIELDS
        if field.kind is Kind.FIGURE and field.path(version)
    } | {
        "referencePeriodEnd": times,
        "boundaryProcessesDescription": texts,
        "exemptedEmissionsPercent": st.sampled_from(["0", "4.5", "7"]).map(number),
        "productOrSectorSpecificRules": st.lists(rule, min_size=1, max_size=2, unique_by=str),
        "secondaryEmissionFactorSources": st.lists(source, min_size=1, max_size=2, unique_by=str),
        "crossSectoralStandards": some(["ISO14067", "GHGP-Product", "PEF", "ISO14040-44"]),
        "packagingEmissionsIncluded": st.booleans(),
    }
    if version == 2:
        top |= {"version": st.integers(0, 9), "updated": times, "statusComment": texts}
        audit |= {
            "assurance": st.booleans(),
            "coverage": st.sampled_from(["PCF system", "product level"]),
        }
        pcf |= {"declaredUnit": st.sampled_from(units), "assurance": st.fixed_dictionaries(audit)}
        basis = {"unitaryProductAmount": draw(amounts)}
    else:
        audit["coverage"] = st.sampled_from(["PCF program", "product level"])
        rating = st.sampled_from(["1", "2.3", "5"])
        names = ("technologicalDQR", "temporalDQR", "geographicalDQR")
        pcf |= {
            "declaredUnitOfMeasurement": st.sampled_from([*units, "piece"]),
            "verification": st.fixed_dictionaries(audit),
            "ipccCharacterizationFactors": some(["AR4", "AR5", "AR6"]),
            "dqi": st.fixed_dictionaries(dict.fromkeys(names, rating)),
            "ccuCalculationApproach": st.just("Credit"),
        }
        basis = {"declaredUnitAmount": draw(amounts)}
    place = draw(
        st.sampled_from(
            [
                {},
                {"geographyCountry": "NA"},
                {"geographyCountry": "ZZ"},
                {"geographyCountrySubdivision": "FR-89"},
                {"geographyRegionOrSubregion": "Melanesia"},
            ]
        )
    )
    changes = draw(st.fixed_dictionaries({}, optional=pcf))
    changes = {"geographyCountry": None} | changes | basis | place
    build = v2_document if version == 2 else v3_document
    return build(**draw(st.fixed_dictionaries({}, optional=top)), pcf=changes)


def step(footprint, target, settings):
    """The footprint after writing and reading it, or None if refused, and all the findings."""
    if target in (2, 3):
        document, findings = write_pact(footprint, target, settings)
        if document:
            MODELS[target].model_validate(document)
        record = document and read_pact(jsontext.dumps(document), "", settings)
    elif target == "catena-x":
        document, findings = catena_x.write(footprint, settings)
        record = document and catena_x.read(document)
    else:
        written = CdmWriter(settings, plain=target == "plain").write(footprint)
        findings = written.findings
        record = written.rows and read_all(written.rows, **settings.model_dump())[0]
    if not record:
        assert errors(findings)
        return None, findings
    assert record.footprint, record.findings
    return record.footprint, [*findings, *record.findings]


def meaning(footprint, field):
    value = getattr(footprint, field.name)
    if value is None or value == "" or (field.name == "version" and value == 0):
        return None
    if field.kind is Kind.FIGURE:
        return Fraction(value) / Fraction(footprint.basis)
    if field.kind is Kind.RATING:
        return (Fraction(value) - 1) / ((footprint.rating_scale if field.v3 else 3) - 1)
    if isinstance(value, tuple):
        return sorted(str(astuple(item) if is_dataclass(item) else item) for item in value)
    return value


def is_named(field, findings):
    names = {
        field.cdm,
        field.v2,
        field.v3,
        field.cx9,
        *EXTRA_NAMES[field.name],
        *ALSO_CALLED.get(field.name, ()),
    }
    return any(
        finding.field == name or finding.field.startswith((f"{name}.", f"{name}["))
        for finding in findings
        for name in names
        # This warning is about what a figure means, and excuses no change in it.
        if finding.code not in ("pact-totals-redefined", "cdm-headline-definition")
    )


def total(footprint):
    per_unit = Fraction(footprint.pcf_excluding_biogenic) / Fraction(footprint.basis)
    return per_unit * Fraction(footprint.amount)


chains = st.lists(st.sampled_from([2, 3, "cdm", "plain", "catena-x"]), min_size=1, max_size=4)
choices = st.builds(
    MappingSettings,
    catena_x=st.just(catena_x.CLAIMS),
    dqr=st.sampled_from(["rescale", "keep", "drop"]),
    carbon_content_unit=st.sampled_from([None, "kgC", "kgCO2e"]),
)


@hypothesis_settings(max_examples=150)
@given(documents(), chains, choices)
def test_each_value_comes_back_equal_or_is_named_and_the_total_is_kept(document, chain, settings):
    before = read_pact(jsontext.dumps(document), "", settings).footprint
    for target in chain:
        after, findings = step(before, target, settings)
        if after is None:
            break
        for field in FIELDS:
            old, new = meaning(before, field), meaning(after, field)
            if field.name != "spec_version" and not (
                old is None and field.name in ADDED_BY_A_FORMAT
            ):
                assert old == new or is_named(field, findings), (target, field.name, old, new)
        rounding = any("rounded" in finding.code for finding in findings)
        allowed = Fraction(before.amount) / (2 * 10**10) + total(before) / 10**14
        assert abs(total(after) - total(before)) <= (allowed if rounding else 0)
        before = after


@given(documents())
def test_extra_columns_carry_everything_but_rounding_and_outer_space(document):
    settings = MappingSettings(carbon_content_unit="kgC")
    before = read_pact(jsontext.dumps(document), "", settings).footprint
    after, findings = step(before, "cdm", settings)
    excuses = [each for each in findings if "rounded" in each.code or "tidied" in each.code]
    assert not [each for each in findings if each.code in ("extra-contradicts", "cdm-conflict")]
    for field in FIELDS if after else ():
        old, new = meaning(before, field), meaning(after, field)
        too_large = field.kind is Kind.FIGURE and old and abs(old) > 10**11
        if not too_large and not (old is None and field.name in ADDED_BY_A_FORMAT):
            assert old == new or is_named(field, excuses), (field.name, old, new)


@hypothesis_settings(max_examples=50)
@given(documents())
def test_catena_x_is_written_as_its_official_schema_wants(reference_dir, document):
    footprint = read_pact(jsontext.dumps(document), "", MappingSettings()).footprint
    written, findings = catena_x.write(footprint)
    assert written, findings
    assert catena_x_errors(reference_dir, written) == []


def test_a_third_stays_exact_between_the_versions_that_can_hold_it():
    settings = MappingSettings()
    document = v3_document(pcf={"declaredUnitAmount": "3", "pcfExcludingBiogenicUptake": "100"})
    footprint = read_pact(jsontext.dumps(document), "", settings).footprint
    assert total(step(replace(footprint, origin="cdm"), 3, settings)[0]) == 100
    assert total(step(footprint, "cdm", settings)[0]) == Fraction("99.9999999999")
