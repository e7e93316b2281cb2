"""What can be found while reading, checking and writing a footprint of any format."""

from mapping.findings import Code, Severity

_ERROR, _WARNING, _NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

MALFORMED_URN = Code(
    "malformed-urn", _WARNING, "An id breaks RFC 8141, so other systems may refuse it."
)
NOT_IN_VERSION = Code(
    "not-in-version",
    _WARNING,
    "One version of PACT cannot express it, so only the other can have it.",
)
UNIT_IN_COMMENT = Code(
    "unit-in-comment", _WARNING, "A comment names a unit other than kgCO2e. It is not used."
)
NOT_JSON = Code("pact-not-json", _ERROR, "The document is not JSON that can be used.")
NOT_A_FOOTPRINT = Code("pact-not-a-footprint", _ERROR, "The JSON is not a product footprint.")
MISSING = Code("pact-missing", _ERROR, "A required property is absent or empty.")
WRONG_TYPE = Code("pact-wrong-type", _ERROR, "A value is of a JSON type that cannot be repaired.")
BAD_DECIMAL = Code("pact-bad-decimal", _ERROR, "A value is not a decimal number, or has a comma.")
BAD_TIME = Code("pact-bad-time", _ERROR, "A value is not an ISO 8601 date and time.")
BAD_UUID = Code("pact-bad-uuid", _ERROR, "A footprint's id is not a UUID.")
BAD_URN = Code("pact-bad-urn", _ERROR, "An identifier or classification is not a URN.")
BAD_FORMAT = Code(
    "pact-bad-format", _ERROR, "A release, country, subdivision, IPCC report or URI is malformed."
)
BAD_CHOICE = Code("pact-bad-choice", _ERROR, "A value is not in its property's closed list.")
OUT_OF_RANGE = Code(
    "pact-out-of-range", _ERROR, "A number has the wrong sign, or is outside its scale."
)
PLACES_CONFLICT = Code(
    "pact-places-conflict", _ERROR, "Geography properties contradict each other."
)
BAD_DEFAULT = Code(
    "bad-default", _ERROR, "An entry of `[mapping.defaults]` has an unknown name or a wrong value."
)
EMPTY_DROPPED = Code(
    "pact-empty-dropped",
    _WARNING,
    "An optional property is `null` or empty, and is read as absent.",
)
TYPE_REPAIRED = Code(
    "pact-type-repaired",
    _WARNING,
    "A number stands for a string, a single value for a list, or the reverse. The value is kept.",
)
SPELLING_REPAIRED = Code(
    "pact-spelling-repaired",
    _WARNING,
    "A value is recognised under another spelling, such as `m3`, `ACTIVE` or `1e-3`.",
)
TIME_REPAIRED = Code(
    "pact-time-repaired",
    _WARNING,
    "A time has no zone, no time of day or another layout, or is finer than a microsecond.",
)
REPEAT_DROPPED = Code("pact-repeat-dropped", _WARNING, "A set has an item twice. One is kept.")
SIGN_REPAIRED = Code(
    "pact-sign-repaired",
    _WARNING,
    "A v2 withdrawal or v3's technological removals are positive, as early releases had them, and "
    "are negated.",
)
PLACE_NARROWED = Code(
    "pact-place-narrowed",
    _WARNING,
    "There are several geography properties, or a `geographicScope` wrapper. The most specific "
    "place is kept.",
)
PROVIDER_ABSENT = Code(
    "pact-provider-absent", _WARNING, "A v2 assurance names no provider, which only v2 demands."
)
FLAG_ABSENT = Code(
    "pact-flag-absent",
    _WARNING,
    "A v2 assurance does not say true or false. It counts as true if it describes an audit.",
)
NOT_STATED = Code(
    "pact-not-stated",
    _WARNING,
    "v3's IPCC reports or standards are given as `N/A`, and are read as missing.",
)
ZERO_HEADLINE = Code(
    "zero-headline", _WARNING, "The headline figure is 0, which often stands for one not known."
)
UNLISTED_VALUE = Code(
    "pact-unlisted-value",
    _WARNING,
    "A value is not in a list that v2 says will grow, and that its schema closes.",
)
NEAR_NAME = Code(
    "pact-near-name",
    _WARNING,
    "An unknown property has nearly the name of a known one, or its name in a draft or the other "
    "version. It is kept, but not used.",
)
UNKNOWN_MAY_MATTER = Code(
    "pact-unknown-may-matter",
    _WARNING,
    "An unknown property speaks of a unit, a basis or a deletion. It is kept, but not used.",
)
FREIGHT_IN_DOUBT = Code(
    "pact-freight-in-doubt",
    _WARNING,
    "An iLEAP extension does not bear out the headline figure, or counts containers where the "
    "footprint counts tonnes.",
)
FREIGHT_BASIS = Code(
    "pact-freight-basis",
    _NOTE,
    "An iLEAP freight footprint is read or written on the basis that its extension calls for.",
)
UNKNOWN_PROPERTY = Code(
    "pact-unknown-property", _NOTE, "A property is not PACT's. It is kept within its major version."
)
NORMALISED = Code(
    "pact-normalised", _NOTE, "An id is put in lower case, or a time in UTC. It means the same."
)
DEFAULT_USED = Code("default-used", _NOTE, "A missing value is taken from `[mapping.defaults]`.")
PERIOD_BACKWARDS = Code(
    "period-backwards",
    _WARNING,
    "A period does not end after it starts, or `updated` is before `created`.",
)
VALIDITY_OUTSIDE = Code(
    "validity-outside",
    _WARNING,
    "The validity period is not within the three years after the reference period.",
)
VALIDITY_HALF_OPEN = Code(
    "validity-half-open", _WARNING, "A v2 validity period has only one of its two ends."
)
METHODOLOGY_WANTS = Code(
    "methodology-wants", _WARNING, "A property that the methodology asks for is absent."
)
TOTALS_DISAGREE = Code(
    "totals-disagree",
    _WARNING,
    "A total and its parts differ by more than 1 % of the largest of them.",
)
MASS_DISAGREES = Code(
    "mass-disagrees",
    _WARNING,
    "The product's mass is less than its carbon, or is not its amount in kilograms.",
)
EXEMPTION_HIGH = Code("exemption-high", _WARNING, "More than 5 % of the emissions are exempted.")
EXCLUDED_YET_STATED = Code(
    "excluded-yet-stated",
    _WARNING,
    "Packaging or carbon capture has a figure, though it is said not to be included.",
)
OPERATOR_NAME = Code(
    "operator-name",
    _WARNING,
    "`otherOperatorName` is absent for the operator `Other`, or given for another.",
)
PRECEDES_ITSELF = Code(
    "precedes-itself", _WARNING, "A footprint lists its own id among those it replaces."
)
UNASSIGNED_COUNTRY = Code("unassigned-country", _WARNING, "ISO 3166 has no country with this code.")
SHARE_LIKE_FRACTION = Code(
    "share-like-fraction",
    _NOTE,
    "The primary data share is between 0 and 1 per cent, and may be meant as a fraction.",
)
CUSTOM_FACTORS = Code(
    "custom-factors", _ERROR, "PACT takes only the IPCC's characterization factors."
)
CANNOT_WRITE = Code(
    "pact-cannot-write",
    _ERROR,
    "The target version requires a value that is absent, or that it does not allow.",
)
LEFT_OUT = Code(
    "pact-left-out", _WARNING, "The target version has no place for a value, or does not allow it."
)
ROUNDED = Code(
    "pact-rounded", _WARNING, "A division does not end, and is rounded to 15 significant digits."
)
EXTENSION_NOT_RESCALED = Code(
    "pact-extension-not-rescaled",
    _WARNING,
    "The figures are written for another amount, and the numbers in an extension stay as they are.",
)
MASS_DERIVED = Code(
    "pact-mass-derived", _WARNING, "v3's product mass is taken from the declared unit and amount."
)
TOTAL_DERIVED = Code(
    "pact-total-derived",
    _WARNING,
    "v3's total including uptake is worked out from the withdrawal or the biogenic carbon content.",
)
TOTALS_REDEFINED = Code(
    "pact-totals-redefined",
    _WARNING,
    "The totals cross between v2 and v3, which treat biogenic and land emissions differently.",
)
RATINGS_CROSSED = Code(
    "pact-ratings-crossed",
    _WARNING,
    "Data quality ratings cross between the 1-3 and 1-5 scales, as the `dqr` setting says.",
)
FILLED = Code(
    "pact-filled",
    _NOTE,
    "A property is filled in without a guess: empty text, version 0, the time of writing, or a "
    "value that another property states.",
)
OTHER_FORMAT = Code(
    "pact-other-format",
    _ERROR,
    "The document is PACT v1 or a release after v3, or is Catena-X where only PACT will do.",
)
