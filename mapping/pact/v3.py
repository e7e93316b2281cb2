"""Typed models of PACT 3.0. Every figure is for `declaredUnitAmount` units."""

from typing import Annotated

from pydantic import Field, StrictBool

from mapping.values.models import (
    DecimalString,
    EmissionFactorSource,
    Identity,
    IpccReport,
    NonEmptySet,
    PactObject,
    ProductOrSectorSpecificRule,
    Scope,
    Uri,
    in_range,
)
from mapping.values.models import Verification as Verification
from mapping.vocabulary import CcuApproach, UnitV3

Figure = Annotated[DecimalString, in_range(3)]


class DataQualityIndicators(PactObject):
    """Ratings from 1, best, to 5, worst."""

    technologicalDQR: Figure
    temporalDQR: Figure
    geographicalDQR: Figure


class CarbonFootprint(Scope):
    """Figures for the whole `declaredUnitAmount`: emissions in kgCO2e, contents in kg of carbon."""

    declaredUnitOfMeasurement: UnitV3
    declaredUnitAmount: Figure = Field(description="How many units each figure is stated for.")
    productMassPerDeclaredUnit: Figure = Field(
        description="In kg, without packaging. 0 for energy, transport and services."
    )
    pcfExcludingBiogenicUptake: Figure = Field(
        description="The total without the CO2 that the product's biomass took up."
    )
    pcfIncludingBiogenicUptake: Figure = Field(description="The total with that uptake.")
    fossilGhgEmissions: Figure
    fossilCarbonContent: Figure
    biogenicCarbonContent: Figure | None = None
    recycledCarbonContent: Figure | None = None
    landUseChangeGhgEmissions: Figure | None = None
    landCarbonLeakage: Figure | None = Field(None, description="From indirect land use change.")
    landManagementFossilGhgEmissions: Figure | None = Field(
        None, description="A part of `fossilGhgEmissions`."
    )
    landManagementBiogenicCO2Emissions: Figure | None = None
    landManagementBiogenicCO2Removals: Figure | None = Field(None, description="Zero or less.")
    biogenicCO2Uptake: Figure | None = Field(None, description="Zero or less.")
    biogenicNonCO2Emissions: Figure | None = None
    landAreaOccupation: Figure | None = Field(None, description="In square metres a year.")
    aircraftGhgEmissions: Figure | None = None
    packagingEmissionsIncluded: StrictBool | None = None
    packagingGhgEmissions: Figure | None = Field(
        None, description="Only if packaging emissions are included."
    )
    packagingBiogenicCarbonContent: Figure | None = None
    outboundLogisticsGhgEmissions: Figure | None = Field(
        None, description="Reported beside the totals."
    )
    ccsTechnologicalCO2CaptureIncluded: StrictBool | None = Field(
        None, description="Whether carbon capture and storage is within the boundary."
    )
    ccsTechnologicalCO2Capture: Figure | None = Field(None, description="Zero or less.")
    technologicalCO2CaptureOrigin: str | None = None
    technologicalCO2Removals: Figure | None = Field(None, description="Zero or less.")
    ccuCarbonContent: Figure | None = Field(
        None, description="Captured carbon that is used in the product."
    )
    ccuCalculationApproach: CcuApproach | None = None
    ccuCreditCertification: Uri | None = None
    ipccCharacterizationFactors: NonEmptySet[IpccReport] = Field(
        description="Every IPCC report whose factors were used."
    )
    crossSectoralStandards: NonEmptySet[str] = Field(
        description="Such as `ISO14067`, `GHGP-Product` and `PACT-3.0`. The list is open."
    )
    productOrSectorSpecificRules: NonEmptySet[ProductOrSectorSpecificRule] | None = None
    boundaryProcessesDescription: str | None = None
    secondaryEmissionFactorSources: list[EmissionFactorSource] | None = Field(None, min_length=1)
    exemptedEmissionsPercent: Figure
    exemptedEmissionsDescription: str | None = None
    allocationRulesDescription: str | None = None
    primaryDataShare: Figure | None = None
    dqi: DataQualityIndicators | None = None
    verification: Verification | None = None


class ProductFootprint(Identity):
    """A product's carbon footprint in PACT v3."""

    comment: str | None = None
    pcf: CarbonFootprint
