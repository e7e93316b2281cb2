"""The kinds of finding about CDM rows."""

from mapping.findings import Code, Severity

_E, _W, _N = Severity.ERROR, Severity.WARNING, Severity.NOTE

MISSING = Code("cdm-missing", _E, "A value that every footprint needs is empty.")
INVALID = Code("cdm-invalid", _E, "A cell holds something that its column does not allow.")
OUT_OF_RANGE = Code("cdm-out-of-range", _E, "A number is outside the range of its column.")
LOOKUP = Code("cdm-lookup", _E, "A lookup points at a row that is not there, or at several.")
DUPLICATE = Code("cdm-duplicate", _E, "Two different footprints have one key.")
UNIT = Code("unit-unknown", _E, "A unit's name is unknown or has several meanings.")
GEOGRAPHY = Code("geography-invalid", _E, "A place is unknown, or its parts contradict each other.")

UNIT_CONVERTED = Code("unit-converted", _W, "The amount and figures were put into a PACT unit.")
CONFLICT = Code("cdm-conflict", _W, "Two columns disagree. The message says which was used.")
BASIS_IN_DOUBT = Code(
    "basis-in-doubt", _W, "The headers leave open whether figures are for one unit or for all."
)
EXTRA_LOSES = Code("extra-contradicts", _W, "An extra column contradicts a real one, and loses.")
IDENTIFIER_DERIVED = Code("identifier-derived", _W, "An id was made that partners will not know.")
LEFT_OUT = Code("cdm-left-out", _W, "A value could not be carried, and was left out.")
TO_EXTRA = Code(
    "cdm-moved-to-extra", _W, "A value does not fit its column, and is in an extra one."
)
CUT = Code("cdm-text-cut", _W, "Text was cut to the length of its column.")
ROUNDED = Code("cdm-rounded", _W, "A number was rounded.")
ROUNDED_TO_ZERO = Code("cdm-rounded-to-zero", _W, "A figure is too small for CDM, and became 0.")
CONTENT_UNIT = Code("carbon-content-unit", _W, "Carbon contents may be kg of carbon or of CO2e.")
CONTENT_CONVERTED = Code("carbon-content-converted", _W, "A content went between kgC and kgCO2e.")
RATINGS = Code("cdm-ratings", _W, "Ratings crossed between the 1-5 scale and CDM's 1-3.")
HEADLINE = Code(
    "cdm-headline-definition", _W, "v3 and CDM define the headline figures differently."
)
REBUILT = Code("cdm-rows-rebuilt", _W, "From CDM to CDM, the related rows got other keys.")
COMPANY_ASSUMED = Code("company-assumed", _W, "A row's company is empty, and ours was put in.")
MASS_FROM_SKU = Code("mass-from-sku", _W, "The product's mass is the weight of its item SKU.")

REPEATED = Code("cdm-row-repeated", _N, "The same row is there twice, and was read once.")
PERIOD_END = Code("period-end-exclusive", _N, "A period ends on 31 December, which PACT excludes.")
MOST_SPECIFIC = Code("geography-most-specific", _N, "Only the most specific place is kept.")
FILLED = Code("cdm-filled", _N, "A value was taken from elsewhere, as the message says.")
TIDIED = Code("cdm-text-tidied", _N, "Space around a text, or the form of its line ends, changed.")
CODE_AS_URN = Code(
    "code-as-urn", Severity.NOTE, "A part number, barcode or company number became a URN."
)
USUAL_VALUE = Code(
    "usual-value",
    Severity.NOTE,
    "A supplier's row or an everyday sheet has no company, status or amount.",
)
