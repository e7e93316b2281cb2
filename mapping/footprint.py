"""The one neutral model. Every format is read into it and written from it.

`Footprint` is also the table of correspondence: each line names a field's CDM column and its v2
and v3 properties. Readers, writers and the manual's field reference all come from `FIELDS`.
"""

from dataclasses import dataclass, field, fields
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from typing import Any, Literal

from mapping.decimals import divide, multiply

Version = Literal[2, 3]
"""A major version of PACT."""
Status = Literal["Active", "Deprecated"]
Origin = Literal["cdm", "pact2", "pact3"]
Sign = Literal[">=0", "<=0", ">0", "any"]
JsonObject = dict[str, Any]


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

    def path(self, version: Version) -> str | None:
        return self.v2 if version == 2 else self.v3


def _maps(kind: Kind, cdm: str | None, v2: str | None, v3: str | None, sign: Sign = "any") -> Any:
    """One line of the table. A v3 path of `=` repeats the v2 path."""
    return field(default=None, metadata={"maps": (kind, cdm, v2, v2 if v3 == "=" else v3, sign)})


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


K = Kind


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

    id: str = _maps(K.UUID, "sustainabilityproductfootprintId", "id", "=")
    spec_version: str | None = _maps(K.TEXT, "specversion", "specVersion", "=")
    preceding_ids: tuple[str, ...] | None = _maps(K.UUIDS, None, "precedingPfIds", "=")
    version: int | None = _maps(K.INTEGER, "version", "version", None, ">=0")
    created: datetime | None = _maps(K.TIME, "overriddenCreatedOn", "created", "=")
    updated: datetime | None = _maps(K.TIME, None, "updated", None)
    status: Status = _maps(K.CHOICE, "footprintstatus", "status", "=")
    status_comment: str | None = _maps(K.TEXT, "statuscomment", "statusComment", None)
    validity_start: datetime | None = _maps(K.TIME, "validityperiodstart", "validityPeriodStart", "=")
    validity_end: datetime | None = _maps(K.TIME, "validityperiodend", "validityPeriodEnd", "=")
    company_name: str = _maps(K.TEXT, "Account.name", "companyName", "=")
    company_ids: tuple[str, ...] = _maps(K.URNS, None, "companyIds", "=")
    product_name: str = _maps(K.TEXT, "ProductSustainability.name", "productNameCompany", "=")
    product_description: str | None = _maps(K.TEXT, "ProductSustainability.productdescription", "productDescription", "=")
    product_ids: tuple[str, ...] = _maps(K.URNS, None, "productIds", "=")
    product_category_cpc: str | None = _maps(K.TEXT, "ProductSustainability.productcategorycpc", "productCategoryCpc", None)
    product_classifications: tuple[str, ...] | None = _maps(K.URNS, None, "productClassifications", "=")
    comment: str | None = _maps(K.TEXT, "comment", "comment", "=")

    declared_unit: str = _maps(K.CHOICE, "declaredunit", "pcf.declaredUnit", "pcf.declaredUnitOfMeasurement")
    amount: Decimal = _maps(K.NUMBER, "unitaryproductamount", "pcf.unitaryProductAmount", "pcf.declaredUnitAmount", ">0")
    product_mass: Decimal | None = _maps(K.FIGURE, None, "pcf.productMassPerDeclaredUnit", "=", ">=0")
    reference_start: datetime = _maps(K.TIME, "referenceperiodstart", "pcf.referencePeriodStart", "=")
    reference_end: datetime = _maps(K.TIME, "referenceperiodend", "pcf.referencePeriodEnd", "=")
    region: str | None = _maps(K.CHOICE, "geographyregionorsubregion", "pcf.geographyRegionOrSubregion", "=")
    country: str | None = _maps(K.TEXT, "countryregioncode", "pcf.geographyCountry", "=")
    subdivision: str | None = _maps(K.TEXT, "geographycountrysubdivision", "pcf.geographyCountrySubdivision", "=")

    pcf_excluding_biogenic: Decimal = _maps(K.FIGURE, "pcfexcludingbiogenic", "pcf.pCfExcludingBiogenic", "pcf.pcfExcludingBiogenicUptake")
    pcf_including_biogenic: Decimal | None = _maps(K.FIGURE, "pcfincludingbiogenic", "pcf.pCfIncludingBiogenic", "pcf.pcfIncludingBiogenicUptake")
    fossil_emissions: Decimal | None = _maps(K.FIGURE, "fossilghgemissions", "pcf.fossilGhgEmissions", "=", ">=0")
    fossil_carbon_content: Decimal | None = _maps(K.FIGURE, "fossilcarboncontent", "pcf.fossilCarbonContent", "=", ">=0")
    biogenic_carbon_content: Decimal | None = _maps(K.FIGURE, "biogeniccarboncontent", "pcf.biogenicCarbonContent", "=", ">=0")
    biogenic_uptake: Decimal | None = _maps(K.FIGURE, "biogeniccarbonwithdrawal", "pcf.biogenicCarbonWithdrawal", "pcf.biogenicCO2Uptake", "<=0")
    land_use_change_emissions: Decimal | None = _maps(K.FIGURE, "dlucghgemissions", "pcf.dLucGhgEmissions", "pcf.landUseChangeGhgEmissions", ">=0")
    land_carbon_leakage: Decimal | None = _maps(K.FIGURE, "ilucghgemissions", "pcf.iLucGhgEmissions", "pcf.landCarbonLeakage", ">=0")
    land_management_emissions: Decimal | None = _maps(K.FIGURE, "landmanagementghgemissions", "pcf.landManagementGhgEmissions", None)
    other_biogenic_emissions: Decimal | None = _maps(K.FIGURE, "otherbiogenicghgemissions", "pcf.otherBiogenicGhgEmissions", None, ">=0")
    aircraft_emissions: Decimal | None = _maps(K.FIGURE, "aircraftghgemissions", "pcf.aircraftGhgEmissions", "=", ">=0")
    packaging_included: bool | None = _maps(K.BOOLEAN, "packagingemissionsincluded", "pcf.packagingEmissionsIncluded", "=")
    packaging_emissions: Decimal | None = _maps(K.FIGURE, "packagingghgemissions", "pcf.packagingGhgEmissions", "=", ">=0")
    packaging_biogenic_carbon_content: Decimal | None = _maps(K.FIGURE, None, None, "pcf.packagingBiogenicCarbonContent", ">=0")
    recycled_carbon_content: Decimal | None = _maps(K.FIGURE, None, None, "pcf.recycledCarbonContent", ">=0")
    land_management_fossil_emissions: Decimal | None = _maps(K.FIGURE, None, None, "pcf.landManagementFossilGhgEmissions", ">=0")
    land_management_biogenic_emissions: Decimal | None = _maps(K.FIGURE, None, None, "pcf.landManagementBiogenicCO2Emissions", ">=0")
    land_management_removals: Decimal | None = _maps(K.FIGURE, None, None, "pcf.landManagementBiogenicCO2Removals", "<=0")
    biogenic_non_co2_emissions: Decimal | None = _maps(K.FIGURE, None, None, "pcf.biogenicNonCO2Emissions", ">=0")
    land_area_occupation: Decimal | None = _maps(K.FIGURE, None, None, "pcf.landAreaOccupation", ">=0")
    outbound_logistics_emissions: Decimal | None = _maps(K.FIGURE, None, None, "pcf.outboundLogisticsGhgEmissions", ">=0")
    ccs_included: bool | None = _maps(K.BOOLEAN, None, None, "pcf.ccsTechnologicalCO2CaptureIncluded")
    ccs_capture: Decimal | None = _maps(K.FIGURE, None, None, "pcf.ccsTechnologicalCO2Capture", "<=0")
    capture_origin: str | None = _maps(K.TEXT, None, None, "pcf.technologicalCO2CaptureOrigin")
    technological_removals: Decimal | None = _maps(K.FIGURE, None, None, "pcf.technologicalCO2Removals", "<=0")
    ccu_carbon_content: Decimal | None = _maps(K.FIGURE, None, None, "pcf.ccuCarbonContent", ">=0")
    ccu_approach: str | None = _maps(K.CHOICE, None, None, "pcf.ccuCalculationApproach")
    ccu_certification: str | None = _maps(K.TEXT, None, None, "pcf.ccuCreditCertification")

    ipcc_reports: tuple[str, ...] | None = _maps(K.TEXTS, "characterizationfactors", "pcf.ipccCharacterizationFactorsSources", "pcf.ipccCharacterizationFactors")
    standards: tuple[str, ...] | None = _maps(K.TEXTS, "crosssectoralstandardsused1", "pcf.crossSectoralStandards", "=")
    rules: tuple[Rule, ...] | None = _maps(K.STRUCTURE, "ProductOrSectorSpecificRuleset.rulenames", "pcf.productOrSectorSpecificRules", "=")
    biogenic_methodology: str | None = _maps(K.CHOICE, "biogenicaccountingmethodology", "pcf.biogenicAccountingMethodology", None)
    boundary_description: str | None = _maps(K.TEXT, "boundaryprocessesdescription", "pcf.boundaryProcessesDescription", "=")
    factor_sources: tuple[FactorSource, ...] | None = _maps(K.STRUCTURE, "secondaryemissionfactorsources", "pcf.secondaryEmissionFactorSources", "=")
    exempted_percent: Decimal | None = _maps(K.PERCENT, "exemptedemissionspercent", "pcf.exemptedEmissionsPercent", "=")
    exempted_description: str | None = _maps(K.TEXT, "exemptedemissionsdescription", "pcf.exemptedEmissionsDescription", "=")
    allocation_description: str | None = _maps(K.TEXT, "allocationrulesdescription", "pcf.allocationRulesDescription", "=")
    uncertainty_description: str | None = _maps(K.TEXT, "uncertaintyassessmentdescription", "pcf.uncertaintyAssessmentDescription", None)
    primary_data_share: Decimal | None = _maps(K.PERCENT, "primarydatashare", "pcf.primaryDataShare", "=")
    coverage_percent: Decimal | None = _maps(K.PERCENT, "coveragepercent", "pcf.dqi.coveragePercent", None)
    technological_dqr: Decimal | None = _maps(K.RATING, "technologicaldqr", "pcf.dqi.technologicalDQR", "=")
    temporal_dqr: Decimal | None = _maps(K.RATING, "temporaldqr", "pcf.dqi.temporalDQR", "=")
    geographical_dqr: Decimal | None = _maps(K.RATING, "geographicaldqr", "pcf.dqi.geographicalDQR", "=")
    completeness_dqr: Decimal | None = _maps(K.RATING, "completenessdqr", "pcf.dqi.completenessDQR", None)
    reliability_dqr: Decimal | None = _maps(K.RATING, "reliabilitydqr", "pcf.dqi.reliabilityDQR", None)
    audit: Audit | None = _maps(K.STRUCTURE, "productfootprintassurance", "pcf.assurance", "pcf.verification")
    extensions: tuple[JsonObject, ...] | None = _maps(K.STRUCTURE, None, "extensions", "=")
    # fmt: on

    def per_unit(self, figure: Decimal) -> Decimal:
        """One of its figures for one declared unit, to 15 digits if the division does not end."""
        return divide(figure, self.basis)[0]

    def for_whole_product(self, figure: Decimal) -> Decimal:
        """One of its figures for the whole `amount`, to 15 digits if the division does not end."""
        return divide(multiply(figure, self.amount), self.basis)[0]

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
        ends_before_it = end.time() == time() and end.date() > date.min
        return start.date(), end.date() - timedelta(days=ends_before_it)


def three_years_after(moment: datetime) -> datetime:
    year = min(moment.year + 3, 9999)
    if (moment.month, moment.day) == (2, 29):
        return moment.replace(year=year, month=3, day=1)
    return moment.replace(year=year)


FIELDS = tuple(Field(f.name, *f.metadata["maps"]) for f in fields(Footprint) if f.metadata)
FIELD = {field.name: field for field in FIELDS}

SPELLINGS: dict[Origin, dict[str, str]] = {
    "pact2": {field.name: field.v2 or field.v3 or "" for field in FIELDS},
    "pact3": {field.name: field.v3 or field.v2 or "" for field in FIELDS},
    "cdm": {field.name: field.cdm or field.v2 or field.v3 or "" for field in FIELDS},
}
"""What a finding calls each field: the source's own name for it, where it has one."""
