"""One valid footprint in each PACT version: a 20 kg drum of resin at 2.5 kgCO2e a kilogram.

Keywords replace top-level properties, `pcf={...}` merges, and None removes a property.
"""

V2_ID = "3f6a1c0e-7b52-4d19-8a64-2c9e5b7d0a02"
V3_ID = "3f6a1c0e-7b52-4d19-8a64-2c9e5b7d0a03"
COMPANY_ID = "urn:pact:resins.example:company-id:1001"
PRODUCT_ID = "urn:pact:resins.example:product-id:ER-20"


def v2_document(**changes):
    document = _shared() | {
        "id": V2_ID,
        "specVersion": "2.3.0",
        "version": 0,
        "productCategoryCpc": "34740",
    }
    document["pcf"] |= {
        "declaredUnit": "kilogram",
        "unitaryProductAmount": "20",
        "productMassPerDeclaredUnit": "1",
        "pCfExcludingBiogenic": "2.5",
        "pCfIncludingBiogenic": "2.5",
        "fossilGhgEmissions": "2.5",
        "fossilCarbonContent": "0.7",
        "biogenicCarbonContent": "0",
        "biogenicCarbonWithdrawal": "0",
        "dLucGhgEmissions": "0",
        "landManagementGhgEmissions": "0",
        "otherBiogenicGhgEmissions": "0",
        "aircraftGhgEmissions": "0.01",
        "packagingGhgEmissions": "0.12",
        "biogenicAccountingMethodology": "ISO",
        "characterizationFactors": "AR6",
        "ipccCharacterizationFactorsSources": ["AR6"],
        "crossSectoralStandardsUsed": ["ISO Standard 14067", "GHG Protocol Product standard"],
        "exemptedEmissionsPercent": 1.5,
        "primaryDataShare": 62.5,
        "dqi": {
            "coveragePercent": 90,
            "technologicalDQR": 1.5,
            "temporalDQR": 2,
            "geographicalDQR": 1,
            "completenessDQR": 1.2,
            "reliabilityDQR": 1.8,
        },
        "assurance": {"assurance": True, "level": "limited", **_audit()},
    }
    return _changed(document, changes)


def v3_document(**changes):
    document = _shared() | {"id": V3_ID, "specVersion": "3.0.0"}
    document["pcf"] |= {
        "declaredUnitOfMeasurement": "kilogram",
        "declaredUnitAmount": "20",
        "productMassPerDeclaredUnit": "20",
        "pcfExcludingBiogenicUptake": "50",
        "pcfIncludingBiogenicUptake": "50",
        "fossilGhgEmissions": "50",
        "fossilCarbonContent": "14",
        "biogenicCarbonContent": "0",
        "biogenicCO2Uptake": "0",
        "landUseChangeGhgEmissions": "0",
        "aircraftGhgEmissions": "0.2",
        "packagingGhgEmissions": "2.4",
        "ccsTechnologicalCO2CaptureIncluded": False,
        "ipccCharacterizationFactors": ["AR6"],
        "exemptedEmissionsPercent": "1.5",
        "primaryDataShare": "62.5",
        "dqi": {"technologicalDQR": "2", "temporalDQR": "3", "geographicalDQR": "1"},
        "verification": _audit(),
    }
    return _changed(document, changes)


def _shared():
    return {
        "created": "2026-02-03T09:15:00Z",
        "status": "Active",
        "validityPeriodStart": "2026-01-01T00:00:00Z",
        "validityPeriodEnd": "2029-01-01T00:00:00Z",
        "companyName": "Example Resins GmbH",
        "companyIds": [COMPANY_ID],
        "productNameCompany": "Epoxy resin ER-20",
        "productDescription": (
            "Unmodified liquid epoxy resin of medium viscosity for coatings, adhesives and "
            "composites, filled into a lined steel drum that holds 20 kg. The hardener is sold "
            "apart, and has a footprint of its own."
        ),
        "productIds": [PRODUCT_ID],
        "productClassifications": ["urn:pact:productclassification:un-cpc:34740"],
        "comment": (
            "Calculated from a full year of meter readings and purchase records at one plant. "
            "Electricity follows the supplier's mix, and steam comes from the plant's own gas "
            "boiler. No offsets or credits are counted in any figure."
        ),
        "pcf": {
            "referencePeriodStart": "2025-01-01T00:00:00Z",
            "referencePeriodEnd": "2026-01-01T00:00:00Z",
            "geographyCountry": "DE",
            "packagingEmissionsIncluded": True,
            "crossSectoralStandards": ["ISO14067", "GHGP-Product"],
            "productOrSectorSpecificRules": [
                {"operator": "EPD International", "ruleNames": ["PCR 2010:16"]}
            ],
            "boundaryProcessesDescription": (
                "Cradle to gate: extraction and refining of feedstocks, their transport to the "
                "plant by rail and road, reaction, washing, solvent recovery, treatment of waste "
                "water, filling, and storage until the drum leaves the gate."
            ),
            "secondaryEmissionFactorSources": [
                {"name": "ecoinvent", "version": "3.10"},
                {"name": "Plant utilities register", "version": "2025"},
            ],
            "exemptedEmissionsDescription": (
                "Labels, pallet wrap and laboratory chemicals, each estimated to be under one "
                "per cent of the total."
            ),
            "allocationRulesDescription": (
                "Shared utilities are allocated by mass. Recovered brine leaves the plant free "
                "of burden."
            ),
        },
    }


def _audit():
    return {
        "coverage": "product level",
        "providerName": "Example Verification AG",
        "completedAt": "2026-01-20T00:00:00Z",
        "standardName": "ISO 14064-3",
    }


def _changed(document, changes):
    if isinstance(changes.get("pcf"), dict):
        changes = changes | {"pcf": _present(document["pcf"] | changes["pcf"])}
    return _present(document | changes)


def _present(properties):
    return {name: value for name, value in properties.items() if value is not None}
