"""The findings that the reader of any format can give."""

from mapping.findings import Code, Severity

MALFORMED_URN = Code(
    "malformed-urn", Severity.WARNING, "An id breaks RFC 8141, so other systems may refuse it."
)
NOT_IN_VERSION = Code(
    "not-in-version",
    Severity.WARNING,
    "One version of PACT cannot express it, so only the other can have it.",
)
UNIT_IN_COMMENT = Code(
    "unit-in-comment", Severity.WARNING, "A comment names a unit other than kgCO2e. It is not used."
)
