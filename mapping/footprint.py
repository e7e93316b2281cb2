"""The one neutral model. Every format is read into it and written from it.

`Footprint` is also the table of fields: each entry has a field's label, group, kind, sign and its
name in every format. Readers, writers, models, the console and the manual all come from `FIELDS`.
"""

from dataclasses import dataclass, field, fields
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from mapping.decimals import divide, multiply

Version = Literal[2, 3]
"""A major version of PACT."""
Status = Literal["Active", "Deprecated"]
Origin = Literal["cdm", "pact2", "pact3", "catena-x7", "catena-x9"]
Sign = Literal[">=0", "<=0", ">0", "any"]
JsonObject = dict[str, Any]

RATING_SCALES: dict[Version, Literal[3, 5]] = {2: 3, 3: 5}
_SIGNS = {">=0": "zero or more", "<=0": "zero or less", ">0": "more than zero"}


class Dialect(NamedTuple):
    """A column of names in the table."""

    column: str
    title: str
    follows: Version
    """The version of PACT whose definitions its totals have."""


DIALECTS: dict[Origin, Dialect] = {
    "cdm": Dialect("cdm", "CDM", 2),
    "pact2": Dialect("v2", "v2", 2),
    "pact3": Dialect("v3", "v3", 3),
    "catena-x7": Dialect("cx7", "Catena-X 7", 2),
    "catena-x9": Dialect("cx9", "Catena-X 9", 3),
}


class Kind(Enum):
    TEXT = "text"
    TEXTS = "list of text"
    UUID = "UUID"
    UUIDS = "list of UUIDs"
    URNS = "list of URNs"
    INTEGER = "integer"
    BOOLEAN = "yes or no"
    TIME = "date and time"
    CHOICE = "choice"
    NUMBER = "number"
    FIGURE = "figure"
    """Scales with the amount: stated for `Footprint.basis` declared units."""
    PERCENT = "percentage"
    RATING = "rating"
    """On the scale from 1 to `Footprint.rating_scale`. The two that v3 lacks are from 1 to 3."""
    STRUCTURE = "structure"


class Group(Enum):
    """What a field is about. The value is its heading for people."""

    LIFECYCLE = "Id and status"
    """No part of what a footprint says, so a change to it makes no successor."""
    SUBJECT = "Company and product"
    SCOPE = "Period and place"
    TOTAL = "Totals"
    PART = "By origin"
    ASIDE = "Also stated, and not to be added"
    CONTENT = "Carbon content and land"
    METHOD = "Method"
    QUALITY = "Data quality"


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    kind: Kind
    cdm: str | None
    """The ProductFootprint column, or `Table.column` for a related table."""
    v2: str | None
    """The property's dotted path."""
    v3: str | None
    sign: Sign = "any"
    """In the neutral model, which follows PACT."""
    label: str = ""
    group: Group = Group.METHOD
    of_land: bool = False
    """It is a biogenic or land figure, of which v2's and v3's totals hold different parts."""
    v2_sign: Sign | None = None
    """Where v2 allows less."""
    cx7: str | None = None
    """The property's bare name in Catena-X 4 to 7."""
    cx9: str | None = None
    """The same in 8 and 9."""

    def path(self, version: Version) -> str | None:
        return self.v2 if version == 2 else self.v3

    def name_in(self, origin: Origin) -> str | None:
        name: str | None = getattr(self, DIALECTS[origin].column)
        return name

    def range_fault(self, number: Decimal | int, version: Version) -> str | None:
        """What the number must be in that version, if it is not."""
        if ends := scale_of(self.kind, version if self.v3 else 2):
            return None if ends[0] <= number <= ends[1] else f"from {ends[0]} to {ends[1]}"
        sign = (version == 2 and self.v2_sign) or self.sign
        wrong = number < 0 if sign == ">=0" else number > 0 if sign == "<=0" else number <= 0
        return _SIGNS.get(sign) if wrong else None


def scale_of(kind: Kind, version: Version) -> tuple[int, int] | None:
    if kind is Kind.RATING:
        return 1, RATING_SCALES[version]
    return (0, 100) if kind is Kind.PERCENT else None


def _maps(
    label: str,
    group: Group,
    kind: Kind,
    cdm: str | None,
    v2: str | None,
    v3: str | None,
    sign: Sign = "any",
    **more: Any,
) -> Any:
    """One entry of the table. A v3 path of `=` repeats the v2 path.

    As one of `more`, `=` is the bare name of the PACT property that the dialect follows.
    """
    names = {"cdm": cdm, "v2": v2, "v3": v2 if v3 == "=" else v3}
    for column, _, follows in DIALECTS.values():
        if more.get(column) == "=":
            more[column] = str(names[f"v{follows}"]).rpartition(".")[2]
    facts = {"label": label, "group": group, "kind": kind, "sign": sign}
    return field(default=None, metadata=names | facts | more)


@dataclass(frozen=True, slots=True, kw_only=True)
class Rule:
    """A product or sector specific rule."""

    operator: str
    names: tuple[str, ...]
    other_operator_name: str | None = None
    unknown: JsonObject | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class FactorSource:
    """A secondary emission factor source."""

    name: str
    version: str
    unknown: JsonObject | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Audit:
    """CDM's audit row, v2's `assurance` and v3's `verification`."""

    assured: bool = True
    coverage: str | None = None
    level: str | None = None
    boundary: str | None = None
    provider_name: str | None = None
    completed_at: datetime | None = None
    standard_name: str | None = None
    comments: str | None = None
    unknown: JsonObject | None = None


K, G = Kind, Group


# fmt: off
# ruff: noqa: E501, RUF009
@dataclass(slots=True, kw_only=True)
class Footprint:
    """A product footprint. `None` is a missing value. Times are in UTC.

    A reader gives one only if it has an id, a status, a company, a product, a declared unit and
    amount, a reference period and a headline figure.
    """

    origin: Origin
    """The format that it was read from."""
    basis: Decimal = Decimal(1)
    """How many declared units each figure is stated for, as in the source: 100 per 3 stays exact."""
    rating_scale: Literal[3, 5] = 3
    """The worst data quality rating on the source's scale."""
    carbon_content_in_doubt: bool = False
    """The contents come from CDM, and no setting says whether they are kg of carbon or of CO2e."""
    unknown: dict[str, JsonObject] | None = None
    """Properties that `origin` does not define, by their parent's path: "", "pcf" or "pcf.dqi"."""
    v2_lists: JsonObject | None = field(default=None, compare=False, repr=False)
    """v2 names IPCC reports and standards twice. These are the four properties as it gave them."""
    no_standards: tuple[str, ...] | None = field(default=None, compare=False, repr=False)
    """What a v3 document listed, such as "N/A", to say that it names no standard."""
    utc_offsets: dict[datetime, int] | None = field(default=None, compare=False, repr=False)
    """In minutes, for each of its times that the source gave in another zone. See `local`."""

    id: str = _maps("Id", G.LIFECYCLE, K.UUID,
        "sustainabilityproductfootprintId", "id", "=", cx7="=", cx9="=")
    spec_version: str | None = _maps("Spec version", G.LIFECYCLE, K.TEXT,
        "specversion", "specVersion", "=")
    preceding_ids: tuple[str, ...] | None = _maps("Preceding ids", G.SUBJECT, K.UUIDS,
        None, "precedingPfIds", "=", cx7="=", cx9="=")
    version: int | None = _maps("Version", G.LIFECYCLE, K.INTEGER,
        "version", "version", None, ">=0", cx7="=")
    created: datetime | None = _maps("Created", G.LIFECYCLE, K.TIME,
        "overriddenCreatedOn", "created", "=", cx7="=", cx9="=")
    updated: datetime | None = _maps("Updated", G.LIFECYCLE, K.TIME,
        None, "updated", None)
    status: Status = _maps("Status", G.LIFECYCLE, K.CHOICE,
        "footprintstatus", "status", "=", cx7="extWBCSD_pfStatus", cx9="=")
    status_comment: str | None = _maps("Status comment", G.LIFECYCLE, K.TEXT,
        "statuscomment", "statusComment", None)
    validity_start: datetime | None = _maps("Validity start", G.SCOPE, K.TIME,
        "validityperiodstart", "validityPeriodStart", "=", cx7="=", cx9="=")
    validity_end: datetime | None = _maps("Validity end", G.SCOPE, K.TIME,
        "validityperiodend", "validityPeriodEnd", "=", cx7="=", cx9="=")
    company_name: str = _maps("Company name", G.SUBJECT, K.TEXT,
        "Account.name", "companyName", "=", cx7="=", cx9="=")
    company_ids: tuple[str, ...] = _maps("Company ids", G.SUBJECT, K.URNS,
        None, "companyIds", "=", cx7="=", cx9="=")
    product_name: str = _maps("Product name", G.SUBJECT, K.TEXT,
        "ProductSustainability.name", "productNameCompany", "=", cx7="productName", cx9="=")
    product_description: str | None = _maps("Product description", G.SUBJECT, K.TEXT,
        "ProductSustainability.productdescription", "productDescription", "=", cx7="=", cx9="=")
    product_ids: tuple[str, ...] = _maps("Product ids", G.SUBJECT, K.URNS,
        None, "productIds", "=", cx7="=", cx9="=")
    product_category_cpc: str | None = _maps("CPC code", G.SUBJECT, K.TEXT,
        "ProductSustainability.productcategorycpc", "productCategoryCpc", None, cx7="extWBCSD_productCodeCpc")
    product_classifications: tuple[str, ...] | None = _maps("Product classifications", G.SUBJECT, K.URNS,
        None, "productClassifications", "=", cx9="=")
    comment: str | None = _maps("Comment", G.SUBJECT, K.TEXT,
        "comment", "comment", "=", cx7="=", cx9="=")

    declared_unit: str = _maps("Declared unit", G.SUBJECT, K.CHOICE,
        "declaredunit", "pcf.declaredUnit", "pcf.declaredUnitOfMeasurement", cx7="=", cx9="=")
    amount: Decimal = _maps("Product amount", G.SUBJECT, K.NUMBER,
        "unitaryproductamount", "pcf.unitaryProductAmount", "pcf.declaredUnitAmount", ">0", cx7="=", cx9="=")
    product_mass: Decimal | None = _maps("Product mass", G.SUBJECT, K.FIGURE,
        None, "pcf.productMassPerDeclaredUnit", "=", ">=0", cx7="=", cx9="=")
    reference_start: datetime = _maps("Reference period start", G.SCOPE, K.TIME,
        "referenceperiodstart", "pcf.referencePeriodStart", "=", cx7="=", cx9="=")
    reference_end: datetime = _maps("Reference period end", G.SCOPE, K.TIME,
        "referenceperiodend", "pcf.referencePeriodEnd", "=", cx7="=", cx9="=")
    region: str | None = _maps("Region", G.SCOPE, K.CHOICE,
        "geographyregionorsubregion", "pcf.geographyRegionOrSubregion", "=", cx7="=", cx9="=")
    country: str | None = _maps("Country", G.SCOPE, K.TEXT,
        "countryregioncode", "pcf.geographyCountry", "=", cx7="=", cx9="=")
    subdivision: str | None = _maps("Subdivision", G.SCOPE, K.TEXT,
        "geographycountrysubdivision", "pcf.geographyCountrySubdivision", "=", cx7="=", cx9="=")

    pcf_excluding_biogenic: Decimal = _maps("Total, excluding biogenic uptake", G.TOTAL, K.FIGURE,
        "pcfexcludingbiogenic", "pcf.pCfExcludingBiogenic", "pcf.pcfExcludingBiogenicUptake", v2_sign=">=0", cx7="pcfExcludingBiogenic", cx9="=")
    pcf_including_biogenic: Decimal | None = _maps("Total, including biogenic uptake", G.TOTAL, K.FIGURE,
        "pcfincludingbiogenic", "pcf.pCfIncludingBiogenic", "pcf.pcfIncludingBiogenicUptake", cx7="pcfIncludingBiogenic", cx9="=")
    fossil_emissions: Decimal | None = _maps("Fossil emissions", G.PART, K.FIGURE,
        "fossilghgemissions", "pcf.fossilGhgEmissions", "=", ">=0", cx7="=", cx9="=")
    fossil_carbon_content: Decimal | None = _maps("Fossil carbon content", G.CONTENT, K.FIGURE,
        "fossilcarboncontent", "pcf.fossilCarbonContent", "=", ">=0", cx7="extWBCSD_fossilCarbonContent", cx9="=")
    biogenic_carbon_content: Decimal | None = _maps("Biogenic carbon content", G.CONTENT, K.FIGURE,
        "biogeniccarboncontent", "pcf.biogenicCarbonContent", "=", ">=0", of_land=True, cx7="carbonContentBiogenic", cx9="=")
    biogenic_uptake: Decimal | None = _maps("Biogenic uptake", G.PART, K.FIGURE,
        "biogeniccarbonwithdrawal", "pcf.biogenicCarbonWithdrawal", "pcf.biogenicCO2Uptake", "<=0", of_land=True, cx7="=", cx9="=")
    land_use_change_emissions: Decimal | None = _maps("Land-use change", G.PART, K.FIGURE,
        "dlucghgemissions", "pcf.dLucGhgEmissions", "pcf.landUseChangeGhgEmissions", ">=0", of_land=True, cx7="dlucGhgEmissions", cx9="=")
    land_carbon_leakage: Decimal | None = _maps("Indirect land-use change", G.ASIDE, K.FIGURE,
        "ilucghgemissions", "pcf.iLucGhgEmissions", "pcf.landCarbonLeakage", ">=0", of_land=True)
    land_management_emissions: Decimal | None = _maps("Land management", G.PART, K.FIGURE,
        "landmanagementghgemissions", "pcf.landManagementGhgEmissions", None, of_land=True, cx7="extTFS_luGhgEmissions")
    other_biogenic_emissions: Decimal | None = _maps("Other biogenic emissions", G.PART, K.FIGURE,
        "otherbiogenicghgemissions", "pcf.otherBiogenicGhgEmissions", None, ">=0", of_land=True, cx7="biogenicCarbonEmissionsOtherThanCO2")
    aircraft_emissions: Decimal | None = _maps("Aircraft emissions", G.ASIDE, K.FIGURE,
        "aircraftghgemissions", "pcf.aircraftGhgEmissions", "=", ">=0", cx7="=", cx9="=")
    packaging_included: bool | None = _maps("Packaging included", G.METHOD, K.BOOLEAN,
        "packagingemissionsincluded", "pcf.packagingEmissionsIncluded", "=", cx7="extWBCSD_packagingEmissionsIncluded", cx9="=")
    packaging_emissions: Decimal | None = _maps("Packaging emissions", G.ASIDE, K.FIGURE,
        "packagingghgemissions", "pcf.packagingGhgEmissions", "=", ">=0", cx7="extWBCSD_packagingGhgEmissions", cx9="packagingPcfExcludingBiogenicUptake")
    packaging_biogenic_carbon_content: Decimal | None = _maps("Packaging biogenic carbon content", G.CONTENT, K.FIGURE,
        None, None, "pcf.packagingBiogenicCarbonContent", ">=0", of_land=True, cx9="=")
    recycled_carbon_content: Decimal | None = _maps("Recycled carbon content", G.CONTENT, K.FIGURE,
        None, None, "pcf.recycledCarbonContent", ">=0", cx9="=")
    land_management_fossil_emissions: Decimal | None = _maps("Land management, fossil", G.ASIDE, K.FIGURE,
        None, None, "pcf.landManagementFossilGhgEmissions", ">=0", of_land=True)
    land_management_biogenic_emissions: Decimal | None = _maps("Land management, biogenic CO2", G.PART, K.FIGURE,
        None, None, "pcf.landManagementBiogenicCO2Emissions", ">=0", of_land=True, cx9="=")
    land_management_removals: Decimal | None = _maps("Land management removals", G.PART, K.FIGURE,
        None, None, "pcf.landManagementBiogenicCO2Removals", "<=0", of_land=True, cx9="=")
    biogenic_non_co2_emissions: Decimal | None = _maps("Biogenic, other than CO2", G.PART, K.FIGURE,
        None, None, "pcf.biogenicNonCO2Emissions", ">=0", of_land=True, cx7="biogenicCarbonEmissionsOtherThanCO2", cx9="=")
    land_area_occupation: Decimal | None = _maps("Land area occupation", G.CONTENT, K.FIGURE,
        None, None, "pcf.landAreaOccupation", ">=0", of_land=True)
    outbound_logistics_emissions: Decimal | None = _maps("Outbound logistics emissions", G.ASIDE, K.FIGURE,
        None, None, "pcf.outboundLogisticsGhgEmissions", ">=0", cx7="distributionStagePcfExcludingBiogenic", cx9="distributionStagePcfExcludingBiogenicUptake")
    ccs_included: bool | None = _maps("Carbon capture and storage included", G.METHOD, K.BOOLEAN,
        None, None, "pcf.ccsTechnologicalCO2CaptureIncluded", cx9="=")
    ccs_capture: Decimal | None = _maps("CO2 captured and stored", G.ASIDE, K.FIGURE,
        None, None, "pcf.ccsTechnologicalCO2Capture", "<=0")
    capture_origin: str | None = _maps("Capture origin", G.METHOD, K.TEXT,
        None, None, "pcf.technologicalCO2CaptureOrigin")
    technological_removals: Decimal | None = _maps("Technological removals", G.PART, K.FIGURE,
        None, None, "pcf.technologicalCO2Removals", "<=0")
    ccu_carbon_content: Decimal | None = _maps("Captured carbon content", G.CONTENT, K.FIGURE,
        None, None, "pcf.ccuCarbonContent", ">=0")
    ccu_approach: str | None = _maps("Approach to captured carbon", G.METHOD, K.CHOICE,
        None, None, "pcf.ccuCalculationApproach")
    ccu_certification: str | None = _maps("Certification of captured carbon", G.METHOD, K.TEXT,
        None, None, "pcf.ccuCreditCertification")

    ipcc_reports: tuple[str, ...] | None = _maps("IPCC reports", G.METHOD, K.TEXTS,
        "characterizationfactors", "pcf.ipccCharacterizationFactorsSources", "pcf.ipccCharacterizationFactors", cx7="extWBCSD_characterizationFactors", cx9="=")
    standards: tuple[str, ...] | None = _maps("Standards", G.METHOD, K.TEXTS,
        "crosssectoralstandardsused1", "pcf.crossSectoralStandards", "=", cx7="crossSectoralStandardsUsed", cx9="=")
    rules: tuple[Rule, ...] | None = _maps("Product or sector rules", G.METHOD, K.STRUCTURE,
        "ProductOrSectorSpecificRuleset.rulenames", "pcf.productOrSectorSpecificRules", "=", cx7="=", cx9="=")
    biogenic_methodology: str | None = _maps("Biogenic methodology", G.METHOD, K.CHOICE,
        "biogenicaccountingmethodology", "pcf.biogenicAccountingMethodology", None)
    boundary_description: str | None = _maps("Boundary description", G.METHOD, K.TEXT,
        "boundaryprocessesdescription", "pcf.boundaryProcessesDescription", "=", cx7="=", cx9="=")
    factor_sources: tuple[FactorSource, ...] | None = _maps("Emission factor sources", G.METHOD, K.STRUCTURE,
        "secondaryemissionfactorsources", "pcf.secondaryEmissionFactorSources", "=", cx7="=", cx9="=")
    exempted_percent: Decimal | None = _maps("Exempted emissions", G.QUALITY, K.PERCENT,
        "exemptedemissionspercent", "pcf.exemptedEmissionsPercent", "=", cx7="=", cx9="=")
    exempted_description: str | None = _maps("What is exempted", G.METHOD, K.TEXT,
        "exemptedemissionsdescription", "pcf.exemptedEmissionsDescription", "=", cx7="=", cx9="=")
    allocation_description: str | None = _maps("Allocation description", G.METHOD, K.TEXT,
        "allocationrulesdescription", "pcf.allocationRulesDescription", "=", cx7="extWBCSD_allocationRulesDescription", cx9="=")
    uncertainty_description: str | None = _maps("Uncertainty description", G.METHOD, K.TEXT,
        "uncertaintyassessmentdescription", "pcf.uncertaintyAssessmentDescription", None)
    primary_data_share: Decimal | None = _maps("Primary data share", G.QUALITY, K.PERCENT,
        "primarydatashare", "pcf.primaryDataShare", "=", cx7="=", cx9="=")
    coverage_percent: Decimal | None = _maps("Coverage of ratings", G.QUALITY, K.PERCENT,
        "coveragepercent", "pcf.dqi.coveragePercent", None, cx7="=")
    technological_dqr: Decimal | None = _maps("Technological rating", G.QUALITY, K.RATING,
        "technologicaldqr", "pcf.dqi.technologicalDQR", "=", cx7="=", cx9="=")
    temporal_dqr: Decimal | None = _maps("Temporal rating", G.QUALITY, K.RATING,
        "temporaldqr", "pcf.dqi.temporalDQR", "=", cx7="=", cx9="=")
    geographical_dqr: Decimal | None = _maps("Geographical rating", G.QUALITY, K.RATING,
        "geographicaldqr", "pcf.dqi.geographicalDQR", "=", cx7="=", cx9="=")
    completeness_dqr: Decimal | None = _maps("Completeness rating", G.QUALITY, K.RATING,
        "completenessdqr", "pcf.dqi.completenessDQR", None, cx7="=")
    reliability_dqr: Decimal | None = _maps("Reliability rating", G.QUALITY, K.RATING,
        "reliabilitydqr", "pcf.dqi.reliabilityDQR", None, cx7="=")
    audit: Audit | None = _maps("Verification", G.QUALITY, K.STRUCTURE,
        "productfootprintassurance", "pcf.assurance", "pcf.verification", cx9="attestationOfConformance")
    extensions: tuple[JsonObject, ...] | None = _maps("Extensions", G.SUBJECT, K.STRUCTURE,
        None, "extensions", "=")
    # fmt: on

    def stated(self) -> dict[str, Any]:
        """By name, the values that are not missing."""
        return {name: it for name, it in zip(_NAMES, _VALUES(self), strict=True) if it is not None}

    def changed(self, **changes: Any) -> "Footprint":
        """A copy, as `dataclasses.replace` gives it in twice the time."""
        return Footprint(**self.stated() | changes)

    def per_unit(self, figure: Decimal) -> Decimal:
        """One of its figures for one declared unit, to 15 digits if the division does not end."""
        return divide(figure, self.basis)[0]

    def for_whole_product(self, figure: Decimal) -> Decimal:
        """One of its figures for the whole `amount`, to 15 digits if the division does not end."""
        return divide(multiply(figure, self.amount), self.basis)[0]

    @property
    def follows(self) -> Version:
        """The version of PACT whose definitions its totals have."""
        return DIALECTS[self.origin].follows

    @property
    def geography(self) -> str | None:
        """The most specific place. None means global."""
        return self.subdivision or self.country or self.region

    @property
    def validity(self) -> tuple[datetime, datetime]:
        """By default, the three years from the end of the reference period."""
        return (
            self.validity_start or self.reference_end,
            self.validity_end or three_years_after(self.reference_end),
        )

    def local(self, moment: datetime) -> datetime:
        """One of its times in the zone that the source gave it in, and so on the day it wrote."""
        minutes = self.utc_offsets.get(moment) if self.utc_offsets else None
        return moment.astimezone(timezone(timedelta(minutes=minutes))) if minutes else moment

    @property
    def valid_days(self) -> tuple[date, date]:
        """The first and the last day on which it is valid at some time, by the source's clock."""
        measured = self.local(self.reference_end)
        start = self.local(self.validity_start) if self.validity_start else measured
        end = self.local(self.validity_end) if self.validity_end else three_years_after(measured)
        return start.date(), _last_day(end)

    @property
    def reference_days(self) -> tuple[date, date]:
        """The first and the last day of its reference period, by the source's clock."""
        return self.local(self.reference_start).date(), _last_day(self.local(self.reference_end))


def _last_day(end: datetime) -> date:
    return end.date() - timedelta(days=end.time() == time() and end.date() > date.min)


def three_years_after(moment: datetime) -> datetime:
    year = min(moment.year + 3, 9999)
    if (moment.month, moment.day) == (2, 29):
        return moment.replace(year=year, month=3, day=1)
    return moment.replace(year=year)


_NAMES = tuple(it.name for it in fields(Footprint))
_VALUES = attrgetter(*_NAMES)
FIELDS = tuple(Field(f.name, **f.metadata) for f in fields(Footprint) if f.metadata)
FIELD = {field.name: field for field in FIELDS}

SPELLINGS: dict[Origin, dict[str, str]] = {
    origin: {
        it.name: it.name_in(origin) or it.path(dialect.follows) or it.v2 or it.v3 or ""
        for it in FIELDS
    }
    for origin, dialect in DIALECTS.items()
}
"""What a finding calls each field: the source's own name for it, where it has one."""

_LABELS = {name: it.label for it in FIELDS for name in (it.name, it.v3 or it.v2)}


def label_of(name: str) -> str:
    """Takes a field's name, or the PACT property by which a difference is reported."""
    return _LABELS.get(name) or name.capitalize()
