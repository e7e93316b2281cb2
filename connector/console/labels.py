"""What the console calls a footprint's fields."""

from mapping.footprint import FIELDS

_LABELS = {
    "pcf_excluding_biogenic": "Total, excluding biogenic uptake",
    "pcf_including_biogenic": "Total, including biogenic uptake",
    "amount": "Product amount",
    "reference_start": "Reference period start",
    "reference_end": "Reference period end",
    "product_category_cpc": "CPC code",
    "land_use_change_emissions": "Land-use change",
    "land_carbon_leakage": "Indirect land-use change",
    "land_management_emissions": "Land management",
    "land_management_fossil_emissions": "Land management, fossil",
    "land_management_biogenic_emissions": "Land management, biogenic CO2",
    "biogenic_non_co2_emissions": "Biogenic, other than CO2",
    "ccs_included": "Carbon capture and storage included",
    "ccs_capture": "CO2 captured and stored",
    "ccu_carbon_content": "Captured carbon content",
    "ccu_approach": "Approach to captured carbon",
    "ccu_certification": "Certification of captured carbon",
    "ipcc_reports": "IPCC reports",
    "rules": "Product or sector rules",
    "factor_sources": "Emission factor sources",
    "exempted_percent": "Exempted emissions",
    "exempted_description": "What is exempted",
    "coverage_percent": "Coverage of ratings",
    "technological_dqr": "Technological rating",
    "temporal_dqr": "Temporal rating",
    "geographical_dqr": "Geographical rating",
    "completeness_dqr": "Completeness rating",
    "reliability_dqr": "Reliability rating",
    "audit": "Verification",
}
_BY_PROPERTY = {field.v3 or field.v2: field.name for field in FIELDS}


def label_of(field: str) -> str:
    """Takes the neutral model's name, or the PACT property by which a difference is reported."""
    name = _BY_PROPERTY.get(field, field)
    return _LABELS.get(name) or name.replace("_", " ").capitalize()
