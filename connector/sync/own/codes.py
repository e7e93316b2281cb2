"""Findings about which own row is which."""

from mapping.findings import Code, Severity

WARNING = Severity.WARNING

NAMESAKE = Code(
    "namesake", WARNING, "A row with no id has the name of another product's row, and is new."
)
TWO_ACTIVE = Code(
    "two-active", WARNING, "Two active footprints have one product, place and period."
)
OTHER_SUBJECT = Code(
    "other-subject", WARNING, "A footprint was replaced by one for another product or place."
)
OLD_COPY = Code(
    "old-copy", WARNING, "An export has a footprint as active that has been deprecated since."
)
STAYS_WITHDRAWN = Code(
    "stays-withdrawn", Severity.NOTE, "A row's footprint was withdrawn, and is not published again."
)
RESTORED = Code(
    "restored-home", WARNING, "A restored home gave a footprint another id than its row's."
)
