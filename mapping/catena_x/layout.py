"""Where Catena-X keeps its properties, and how to tell its documents and versions apart."""

import re
from collections.abc import Iterator
from typing import Any

from mapping.catena_x import codes
from mapping.findings import Findings
from mapping.footprint import JsonObject, Origin

_PARTS = (
    "PcfIncludingBiogenicUptake PcfExcludingBiogenicUptake FossilGhgEmissions "
    "BiogenicNonCO2Emissions BiogenicCO2Uptake LandUseChangeGhgEmissions "
    "LandManagementBiogenicCO2Emissions LandManagementBiogenicCO2Removals AircraftGhgEmissions"
)


def _stage(prefix: str) -> str:
    named = (prefix + part for part in _PARTS.split())
    return " ".join(name[0].lower() + name[1:] for name in named)


GROUPS: dict[str, Any] = {
    "scopeOfPcfForm": "specVersion partialFullPcf",
    "companyAndProductInformation": {
        "companyInformation": "companyName companyIds",
        "productInformation": "productNameCompany productIds productDescription "
        "productClassifications declaredUnitOfMeasurement declaredUnitAmount "
        "productMassPerDeclaredUnit",
    },
    "pcfAssessmentAndMethodology": {
        "pcfAssessmentInformation": {
            "idAndVersion": "id version status retroOrProspectivePcfType precedingPfIds",
            "boundarySpecifications": "exemptedEmissionsPercent exemptedEmissionsDescription",
            "technology": "ccsTechnologicalCO2CaptureIncluded boundaryProcessesDescription",
            "geography": "geographyRegionOrSubregion geographyCountry geographyCountrySubdivision",
            "time": "created referencePeriodStart referencePeriodEnd validityPeriodStart "
            "validityPeriodEnd",
        },
        "pcfMethodology": {
            "standards": "crossSectoralStandards productOrSectorSpecificRules",
            "gwpCharacterizationFactorDetails": "ipccCharacterizationFactors",
            "allocationInForeground": "allocationWasteIncineration allocationRulesDescription "
            "allocationRecycledCarbon",
            "massBalancingInformation": "massBalancingUsed freeAttributionInMassBalancing "
            "massBalancingCertificateScheme",
        },
        "dataSourcesAndQuality": "primaryDataShare secondaryEmissionFactorSources "
        "technologicalDQR temporalDQR geographicalDQR",
        "verificationAndCertificationShares": "programCertificationShare "
        "productVerificationShare3rdParty productVerificationShare2ndParty "
        "productVerificationShare1stParty",
    },
    "productLifeCycleStagesAndEmissions": {
        "productionStage": _stage(""),
        "packagingStage": f"packagingEmissionsIncluded {_stage('packaging')}",
        "distributionStage": f"distributionStageIncluded {_stage('distributionStage')}",
    },
    "carbonContent": "carbonContentTotal fossilCarbonContent biogenicCarbonContent "
    "packagingBiogenicCarbonContent recycledCarbonContent",
    "general": "comment pcfLegalStatement",
}
"""Version 9. Each group is an array of one object, with these properties or further groups."""

_OPTIONAL_GROUP = "verificationAndCertificationShares"
_OLDER_GROUPS = {"pcf": {"dataQualityRating": ""}}
ATTESTATIONS = "attestationOfConformance"
BPN = re.compile(r"(?:urn:(?:[\w.-]+:)*)?(BPNL[0-9A-Z]{12})", re.IGNORECASE)
STANDARDS = {
    "ISO14067": ("ISO 14067", "ISO Standard 14067"),
    "ISO14040-44": ("ISO 14040-44", *(f"ISO Standard 1404{n}" for n in range(5))),
    "GHGP-Product": ("GHG Protocol Product", "GHG Protocol Product Standard"),
    "PACT-1.0": ("PACT-1.0", "Pathfinder v1"),
    "PACT-2.0": ("PACT-2.0", "Pathfinder v2"),
    "PACT-3.0": ("PACT-3.0", "Pathfinder v3"),
    "PAS2050": ("PAS 2050",),
}
"""By PACT's name. The first spelling is the one that is written."""
_MARKS = frozenset(
    (
        "dataQualityRating",
        "carbonContentTotal",
        "partialFullPcf",
        "pcfLegalStatement",
        "retroOrProspectivePcfType",
        "attestationOfConformance",
        "companyAndProductInformation",
        "productLifeCycleStagesAndEmissions",
        "scopeOfPcfForm",
    )
)


def is_catena_x(document: JsonObject) -> bool:
    """By its shape, since versions 4 to 6 give a PACT release as their `specVersion`.

    Catena-X borrows most of PACT's names, but spells v2's headline otherwise and gives v3's as a
    number. A document with PACT's own headline is PACT, whatever it adds.
    """
    if "catenax" in str(document.get("specVersion")).lower():
        return True
    pcf = document["pcf"] if type(document.get("pcf")) is dict else {}
    if "pCfExcludingBiogenic" in pcf or type(pcf.get("pcfExcludingBiogenicUptake")) is str:
        return False
    return any(
        name in _MARKS or name.startswith(("extWBCSD_", "extTFS_")) for name in (*document, *pcf)
    )


def origin_of(document: JsonObject) -> Origin:
    """By its shape, since the schemas take any text as `specVersion`."""
    pcf = document["pcf"] if type(document.get("pcf")) is dict else {}
    newer = {"declaredUnitAmount", "pcfExcludingBiogenicUptake"}
    return "catena-x9" if _is_grouped(document) or not newer.isdisjoint(pcf) else "catena-x7"


def _is_grouped(document: JsonObject) -> bool:
    return "pcf" not in document and not GROUPS.keys().isdisjoint(document)


def flattened(document: JsonObject, findings: Findings) -> JsonObject:
    """Every property by its bare name. Of two, the one in its proper group counts."""
    groups = GROUPS if _is_grouped(document) else _OLDER_GROUPS
    found = sorted(_properties(document, groups, findings), key=lambda it: it[2])
    return {name: value for name, value, _ in found if value not in (None, "", [])}


def _properties(
    values: JsonObject, groups: Any, findings: Findings
) -> Iterator[tuple[str, Any, bool]]:
    for name, value in values.items():
        items = value if type(value) is list else [value]
        is_group = type(groups) is dict and name in groups
        if not is_group or any(type(item) is not dict for item in items):
            yield name, value, type(groups) is str and name in groups.split()
        elif any(item != items[0] for item in items):
            message = (
                f"it has {len(items)} items that differ. Give each footprint its own document."
            )
            findings.add(codes.SEVERAL, name, message)
        elif items:
            yield from _properties(items[0], groups[name], findings)


def grouped(properties: JsonObject, groups: Any = GROUPS) -> JsonObject:
    """Takes from `properties` those that have a place in version 9's groups."""
    if type(groups) is str:
        return {name: properties.pop(name) for name in groups.split() if name in properties}
    found = {name: grouped(properties, inner) for name, inner in groups.items()}
    return {name: [item] for name, item in found.items() if item or name != _OPTIONAL_GROUP}
