"""The columns of the supplier's workbook: a line for each, with its advice and an example."""
# ruff: noqa: E501

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mapping.cdm.rows import Cell

UNITS = {
    "kilogram": "Mass. Also g, tonne or lb.",
    "tonne": "1,000 kilograms. Never write ton, which has three meanings.",
    "liter": "Volume. Give the mass of one liter too.",
    "cubic meter": "Volume. Give the mass of one cubic meter too.",
    "square meter": "Area. Give the mass of one square meter too.",
    "piece": "Counted goods. Give the mass of one piece too. PACT v3 only.",
    "kilowatt hour": "Energy. Also MWh.",
    "megajoule": "Energy. Also GJ.",
    "ton kilometer": "Transport: one tonne carried one kilometer.",
    "hour": "Services. PACT v3 only.",
    "megabit second": "Data services. PACT v3 only.",
}


@dataclass(frozen=True, slots=True)
class FormColumn:
    header: str
    """One that the reader knows. The column's type, range and options come from the schema."""
    required: bool
    advice: str
    example: Cell | None = None


_PER_UNIT = "kgCO2e for ONE unit, not for the whole quantity."
_RATING = "From 1 (good) to 3 (poor). Give all five ratings and the coverage, or none."

# fmt: off
ESSENTIAL = (
    FormColumn("Product or item", True, "The product's trade name.", "Wall paint W-10"),
    FormColumn("Customer's part number", False, "What your customer calls the product. If it is filled in already, leave it as it is.", "MAT-4711"),
    FormColumn("Your part number", False, "Your own number or code for the product.", "W-10"),
    FormColumn("Unit", True, "The unit that every figure in the row is stated for. Choose one from the list.", "liter"),
    FormColumn("PCF excluding biogenic (kgCO2e)", True, f"The footprint from cradle to gate, without biogenic CO2. {_PER_UNIT}", Decimal("2.15")),
    FormColumn("Reference period start", True, "The first day of the period that the data comes from.", date(2025, 1, 1)),
    FormColumn("Reference period end", True, "The day AFTER the period's last: 2026-01-01 for the year 2025.", date(2026, 1, 1)),
    FormColumn("Company", True, "Your company's legal name.", "Example Coatings GmbH"),
    FormColumn("Country/region", False, "Where it is made: a country's name or ISO code. Empty means global.", "Germany"),
)
FOR_PACT = (
    FormColumn("CPC code", False, "The product's code in the UN Central Product Classification.", "35110"),
    FormColumn("PCF including biogenic (kgCO2e)", False, f"The footprint with biogenic emissions and uptake. The same figure if there are none. {_PER_UNIT}", Decimal("2.15")),
    FormColumn("Fossil GHG emissions (kgCO2e)", False, f"The part that comes from fossil sources. {_PER_UNIT}", Decimal("2.15")),
    FormColumn("Fossil carbon content (kg C)", False, "Kilograms of fossil carbon in ONE unit of the product.", Decimal("0.25")),
    FormColumn("Biogenic carbon content (kg C)", False, "Kilograms of biogenic carbon in ONE unit of the product. 0 if there is none.", Decimal(0)),
    FormColumn("Characterization factors", False, "The IPCC report whose global warming potentials were used: AR5 or AR6.", "AR6"),
    FormColumn("Cross-sectoral standards used 1", False, "The standard that the calculation follows.", "ISO Standard 14067"),
    FormColumn("Exempted emissions percent", False, "The share of emissions left out, from 0 to 5. Write 1.5 for 1.5 %.", Decimal("1.5")),
    FormColumn("Packaging emissions included", False, "Yes if the footprint covers the packaging.", True),
    FormColumn("Mass of one unit (kg)", False, "Kilograms in ONE unit, without packaging. Needed if the unit is a volume, an area or a piece.", Decimal("1.4")),
)
"""Without these a footprint counts, but cannot be passed on as PACT."""
ENTRIES = (
    *ESSENTIAL,
    *FOR_PACT,
    FormColumn("Name", False, "A name for this footprint, different in every row. Keep it when you send a correction.", "Wall paint W-10, 2025"),
    FormColumn("Company IDs", False, "Your VAT number, LEI or domain name. Separate several by ;", "DE123456789"),
    FormColumn("Product IDs", False, "The product's barcode, or any other ids. Separate several by ;", "4012345000047"),
    FormColumn("Product description", False, "What the product is, and how it is packed.", "Water-based paint, 10 liter bucket"),
    FormColumn("Quantity represented", False, "How many units the product holds as sold: 10 for a 10 liter bucket. Empty means 1.", Decimal(10)),
    FormColumn("Cross-sectoral standards used 2", False, "A second standard, if there is one."),
    FormColumn("Exempted emissions description", False, "What was left out, and why.", "Additives below 0.1 % of the mass"),
    FormColumn("Packaging GHG emissions (kgCO2e)", False, f"Only if packaging is included. {_PER_UNIT}", Decimal("0.12")),
    FormColumn("Primary data share", False, "The share of the footprint that rests on primary data, from 0 to 100. Write 60 for 60 %.", Decimal(60)),
    FormColumn("Boundary processes description", False, "The processes that the footprint covers.", "Raw materials, mixing and filling"),
    FormColumn("Secondary emission factor sources", False, "Each database with its version, separated by ;", "ecoinvent 3.10"),
    FormColumn("Biogenic carbon withdrawal (kgCO2e)", False, f"CO2 taken up by the biomass in the product, as a POSITIVE number. {_PER_UNIT}", Decimal(0)),
    FormColumn("dLUC GHG emissions (kgCO2e)", False, f"From direct land use change. {_PER_UNIT}", Decimal(0)),
    FormColumn("Land management GHG emissions (kgCO2e)", False, f"From land management. {_PER_UNIT}", Decimal(0)),
    FormColumn("Other biogenic GHG emissions (kgCO2e)", False, f"All other biogenic emissions. {_PER_UNIT}", Decimal(0)),
    FormColumn("Aircraft GHG emissions (kgCO2e)", False, f"From transport by air. {_PER_UNIT}", Decimal(0)),
    FormColumn("Biogenic accounting methodology", False, "The method used for biogenic emissions and removals.", "ISO"),
    FormColumn("Coverage percent", False, "The share of the footprint that the ratings cover, from 0 to 100.", Decimal(90)),
    FormColumn("Technological DQR", False, _RATING, Decimal("1.5")),
    FormColumn("Temporal DQR", False, _RATING, Decimal(1)),
    FormColumn("Geographical DQR", False, _RATING, Decimal(2)),
    FormColumn("Completeness DQR", False, _RATING, Decimal("1.5")),
    FormColumn("Reliability DQR", False, _RATING, Decimal(2)),
    FormColumn("Rule 1: Method", False, "Who publishes the product or sector rule that was followed, if any.", "EPD"),
    FormColumn("Rule 1: Rule names", False, "The rule's name. Separate several by ;", "PCR 2019:14"),
    FormColumn("Rule 1: Other method", False, "The publisher's name, if the method is Other."),
    FormColumn("Audit: Verifier", False, "The independent party that verified the footprint, if any.", "Example Verification AG"),
    FormColumn("Audit: Coverage", False, "What was verified.", "product level"),
    FormColumn("Audit: Level", False, "The level of assurance.", "limited"),
    FormColumn("Audit: Completed at", False, "The day that the verification was completed.", date(2026, 2, 16)),
    FormColumn("Validity period start", False, "If empty, the footprint is valid for three years from the end of the reference period."),
    FormColumn("Validity period end", False, "At most three years after the end of the reference period."),
    FormColumn("Product footprint status", False, "Active, or Inactive to withdraw a footprint that you sent before. Empty means Active.", "Active"),
    FormColumn("Additional information", False, "Anything else that your customer should know."),
)
# fmt: on
