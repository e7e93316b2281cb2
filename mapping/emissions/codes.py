"""The kinds of finding about fuel use and purchases."""

from mapping.findings import Code, Severity

_E, _W, _N = Severity.ERROR, Severity.WARNING, Severity.NOTE

BAD_ROW = Code("emissions-bad-row", _E, "A row has no usable date, quantity, fuel or product.")
NO_FACTOR = Code("emissions-no-factor", _E, "A fuel or a purchase has no usable emission factor.")
NO_FOOTPRINT = Code("emissions-no-footprint", _E, "No footprint serves on the day.")
TIE = Code("emissions-tie", _E, "Several footprints fit a purchase equally.")
UNITS = Code("emissions-units", _E, "A quantity's unit does not fit its factor or footprint.")
TOO_LARGE = Code("emissions-too-large", _E, "A total does not fit 18 digits with 8 decimal places.")

SHARE_UNKNOWN = Code(
    "emissions-share-unknown", _W, "A fuel with no biogenic share counts as fossil."
)
CO2_ONLY = Code("emissions-co2-only", _W, "A factor covers CO2 alone, and counts as CO2e.")
ASSUMED = Code("emissions-assumed", _W, "A row was counted in a way that is worth checking.")
REPEATED = Code("emissions-repeated", _W, "Two files or sheets have the same row. Both count.")
UNLISTED = Code(
    "emissions-unlisted", _W, "The footprint used is one that its partner stopped listing."
)
EXCEEDS = Code(
    "combustion-exceeds-footprint", _W, "Fuel burnt exceeds a footprint's fossil figure."
)
NOT_CHECKED = Code(
    "combustion-not-checked", _W, "A row names a footprint but cannot be set beside it."
)
EMPTY = Code("emissions-none-in-period", _W, "A table is empty, or no row lies in the period.")

PRORATED = Code("emissions-prorated", _N, "A row straddles the period, and counts by its days.")
IDLE_TARGET = Code("emissions-idle-target", _N, "A target for the period fits no total.")
ROUNDED = Code("emissions-rounded", _N, "A total was rounded to 8 decimal places.")
CATEGORY = Code(
    "emissions-category", _W, "A purchase counts in category 1, and may belong elsewhere."
)
FORMER_PARTNER = Code("emissions-former-partner", _W, "The footprint used is a removed partner's.")
SAME_PERIOD = Code(
    "emissions-same-period", _N, "A footprint was used for a day of its own reference period."
)
