"""Findings of import and pull."""

from mapping.findings import Code, Severity

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

NOT_OURS = Code("not-ours", WARNING, "The record is another company's, so it was not imported.")
STILL_PUBLISHED = Code(
    "still-published",
    WARNING,
    "A row that was ours now names another company. Its footprint stays.",
)
WAS_RECEIVED = Code(
    "was-received",
    WARNING,
    "The row was written from a partner's footprint, and is never imported.",
)
GIVEN_TWICE = Code(
    "given-twice", ERROR, "One import or pull has two different footprints with the same id."
)
NAME_UNCLEAR = Code(
    "name-unclear", ERROR, "A row has no key, and several stored rows have its name."
)
OLDER_VERSION = Code(
    "older-version", WARNING, "A higher `version` of this footprint is stored, and is kept."
)
OVERTAKEN = Code(
    "overtaken", NOTE, "A run that began later has stored another state of the row, which is kept."
)
SUPERSEDED = Code(
    "superseded", WARNING, "A footprint was deprecated because another names it as preceding."
)
SHARE_LOST = Code(
    "share-lost", WARNING, "A successor has other product ids, so a partner's share misses it."
)
ALTERED = Code(
    "altered",
    WARNING,
    "A partner changed a footprint without giving it a new id or version. Both states are kept.",
)
LIST_IN_DOUBT = Code(
    "list-in-doubt",
    WARNING,
    "A partner's list is probably whole, but its paging cannot prove it, so no footprint is "
    "marked as no longer listed.",
)
UNLISTED = Code(
    "unlisted", WARNING, "A partner's complete list no longer has a footprint. It is kept."
)
