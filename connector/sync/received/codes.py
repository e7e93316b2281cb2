"""Findings of received footprints, and of reading stored ones again after an upgrade."""

from mapping.findings import Code, Severity

WARNING = Severity.WARNING

REACTIVATED = Code(
    "reactivated", WARNING, "A deprecated footprint came again as active. It stays deprecated."
)
CIRCLE = Code(
    "links-in-a-circle",
    WARNING,
    "A partner's footprints name each other as preceding. One of them stays active.",
)
V2_LEFT_BEHIND = Code(
    "v2-left-behind",
    WARNING,
    "A partner gives a footprint in both versions. v3 was taken, and lacks values that v2 has.",
)
MISREAD = Code(
    "misread", WARNING, "An earlier release misread the footprint, and a person must put it right."
)
REREAD = Code(
    "reread",
    WARNING,
    "An earlier release misread a partner's footprint. It was put right from the kept document.",
)
LOOKS_WRONG = Code("looks-wrong", WARNING, "A received footprint was flagged for review.")
SET_ASIDE = Code("set-aside", Severity.NOTE, "A held or rejected footprint is in no total.")
OTHER_COMPANY = Code(
    "other-company", WARNING, "A partner's file names another company than its earlier ones did."
)
UNANSWERED = Code("part-unanswered", WARNING, "A returned form has no figure for one of its parts.")
PACT_NEEDS = Code(
    "pact-would-need", WARNING, "A supplier's row counts, but lacks what PACT would need besides."
)
STRAY_FILE = Code("drop-folder-stray", WARNING, "Something in the drop folder was not read.")
