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
