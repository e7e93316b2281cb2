"""What can be found while reading and writing Catena-X documents."""

from mapping.findings import Code, Severity

_ERROR, _WARNING, _NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

OUT_OF_SCOPE = Code(
    "catena-x-out-of-scope",
    _ERROR,
    "The footprint is cradle-to-grave, a forecast, or of a version before 4.",
)
SEVERAL = Code("catena-x-several", _ERROR, "A group has several items that differ.")
NO_SETTING = Code(
    "catena-x-setting", _ERROR, "Catena-X requires a value that only `[mapping.catena_x]` can give."
)
BASIS = Code(
    "catena-x-basis", _WARNING, "Up to version 7, figures may be meant per unit or for the amount."
)
INTERPRETED = Code(
    "catena-x-interpreted", _WARNING, "A value has only a near counterpart, or was derived."
)
OUR_SETTINGS = Code(
    "catena-x-our-settings", _WARNING, "Our settings were written into another company's footprint."
)
ONLY_THERE = Code(
    "catena-x-only", _NOTE, "Only Catena-X has these properties, so other formats leave them out."
)
AS_GIVEN = Code("catena-x-note", _NOTE, "Catena-X says this in another way than PACT does.")
