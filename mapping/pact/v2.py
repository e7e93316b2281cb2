"""Typed models of PACT 2.0 to 2.3. Every figure is for one declared unit."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from mapping.footprint import Kind
from mapping.values.models import Assurance as Assurance
from mapping.values.models import (
    DecimalString,
    EmissionFactorSource,
    Identity,
    IpccReport,
    Name,
    NonEmptySet,
    Number,
    PactObject,
    ProductOrSectorSpecificRule,
    Scope,
    Time,
    in_range,
    number_on_scale,
)
from mapping.vocabulary import (
    MAX_REVISION,
    BiogenicMethodology,
    StandardLabel,
    UnitV2,
    lists_ipcc_reports,
)

Figure = Annotated[DecimalString, in_range(2)]
Percent = Annotated[Number, in_range(2), number_on_scale(Kind.PERCENT, 2)]
Rating = Annotated[Number, in_range(2), number_on_scale(Kind.RATING, 2)]


class DataQualityIndicators(PactObject):
    """Ratings from 1, good, to 3, poor."""

    coveragePercent: Percent = Field(description="How much of the footprint was rated.")
    technologicalDQR: Rating
    temporalDQR: Rating
    geographicalDQR: Rating
    completenessDQR: Rating
    reliabilityDQR: Rating


class CarbonFootprint(Scope):
    """Figures for one `declaredUnit`: emissions in kgCO2e, and contents in kg of carbon."""

    declaredUnit: UnitV2
    unitaryProductAmount: Figure = Field(description="How many declared units the product holds.")
    productMassPerDeclaredUnit: Figure | None = Field(
        None, description="In kg, without packaging. From 2.3."
    )
    pCfExcludingBiogenic: Figure = Field(description="The total without biogenic CO2.")
    pCfIncludingBiogenic: Figure | None = Field(
        None, description="The total with all biogenic emissions and removals."
    )
    fossilGhgEmissions: Figure
    fossilCarbonContent: Figure
    biogenicCarbonContent: Figure
    dLucGhgEmissions: Figure | None = Field(None, description="From direct land use change.")
    iLucGhgEmissions: Figure | None = Field(None, description="From indirect land use change.")
    landManagementGhgEmissions: Figure | None = Field(None, description="Emissions less removals.")
    otherBiogenicGhgEmissions: Figure | None = None
    biogenicCarbonWithdrawal: Figure | None = Field(
        None, description="The product's biogenic carbon as CO2e. Zero or less."
    )
    aircraftGhgEmissions: Figure | None = None
    packagingEmissionsIncluded: StrictBool
    packagingGhgEmissions: Figure | None = Field(
        None, description="Only if packaging emissions are included."
    )
    characterizationFactors: Literal["AR5", "AR6"] = Field(
        description="The earliest IPCC report whose factors were used."
    )
    ipccCharacterizationFactorsSources: NonEmptySet[IpccReport] | None = Field(
        None, description="Every IPCC report whose factors were used. Required from 2.2."
    )
    crossSectoralStandardsUsed: NonEmptySet[StandardLabel]
    crossSectoralStandards: NonEmptySet[str] | None = Field(
        None, description="Such as `ISO14067` and `GHGP-Product`. From 2.3."
    )
    productOrSectorSpecificRules: NonEmptySet[ProductOrSectorSpecificRule] | None = None
    biogenicAccountingMethodology: BiogenicMethodology | None = None
    boundaryProcessesDescription: str
    secondaryEmissionFactorSources: list[EmissionFactorSource] | None = Field(None, min_length=1)
    exemptedEmissionsPercent: Percent = Field(description="The methodology allows up to 5.")
    exemptedEmissionsDescription: str
    allocationRulesDescription: str | None = None
    uncertaintyAssessmentDescription: str | None = None
    primaryDataShare: Percent | None = None
    dqi: DataQualityIndicators | None = None
    assurance: Assurance | None = None


class ProductFootprint(Identity):
    """A product's carbon footprint in PACT v2."""

    version: StrictInt = Field(ge=0, le=MAX_REVISION, description="Goes up with each minor change.")
    updated: Time | None = None
    statusComment: str | None = None
    productCategoryCpc: Name = Field(description="A UN Central Product Classification code.")
    comment: str
    pcf: CarbonFootprint

    @model_validator(mode="after")
    def _lists_its_ipcc_reports(self) -> Self:
        if lists_ipcc_reports(self.specVersion) and not self.pcf.ipccCharacterizationFactorsSources:
            raise ValueError("pcf.ipccCharacterizationFactorsSources is required from 2.2")
        return self
