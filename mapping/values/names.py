"""What an unknown property or a comment may mean."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from mapping.footprint import FIELDS
from mapping.values.scalars import letters_only

_DRAFT_NAMES = {
    "pCfIncludingBiogenicBeforeCO2Withdrawal": "pcfExcludingBiogenicUptake",
    "ccsTechnologicalCO2Removals": "technologicalCO2Removals",
    "landUseCarbonLeakage": "landCarbonLeakage",
    "ccuOrigin": "technologicalCO2CaptureOrigin",
}
"""From the drafts of v3, where the likeliest spelling would be another property or none."""
_VERSIONS_NAMES = [
    (field.v2.rpartition(".")[2], field.v3.rpartition(".")[2])
    for field in FIELDS
    if field.v2 and field.v3 and field.v2 != field.v3
]
_RENAMED = {
    letters_only(old): new
    for old, new in (*_DRAFT_NAMES.items(), *_VERSIONS_NAMES, *(p[::-1] for p in _VERSIONS_NAMES))
}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_MEASURES = frozenset(("unit", "units", "uom", "basis", "scale", "multiplier"))
_ORGANISATIONS = frozenset(("business", "org", "organization", "organizational", "organisational"))
_ENDINGS = frozenset(
    ("delete", "deleted", "deprecated", "inactive", "withdrawn", "revoked", "superseded")
)
_WITHDRAWN = "that the footprint is withdrawn"
_KILOGRAMS = re.compile(r"kg ?co[2₂][ -]?(?:eq?)?")
_OTHER_UNIT = re.compile(
    r"(?:[kM]?t|g|lbs?|grams?|(?:metric )?ton(?:ne)?s?)(?: of)? ?CO[2₂](?:[ -]?eq?\b)?", re.I
)
_STATED_UNIT = re.compile(rf"\b(?:in|units?:?|units? (?:is|are)) {_OTHER_UNIT.pattern}", re.I)


def meant_name(name: str, known: Collection[str]) -> str | None:
    """The known property that it misspells, or that a draft or the other version called so."""
    spelling = letters_only(name)
    if _RENAMED.get(spelling) in known:
        return _RENAMED[spelling]
    by_spelling = {letters_only(each): each for each in known}
    for each in (re.sub("(co2|carbon)?withdrawal", "uptake", spelling), spelling):
        if matches := get_close_matches(each, by_spelling, n=1, cutoff=0.8):
            return by_spelling[matches[0]]
    return None


def bearing(name: str, value: object) -> str | None:
    """What it, or a property just inside it, may say that would change how a footprint is read."""
    inner = value.items() if isinstance(value, dict) else ()
    return next(filter(None, (_bearing(*each) for each in ((name, value), *inner))), None)


def _bearing(name: str, value: object) -> str | None:
    words = {word.lower() for word in _WORD.findall(name[:80])}
    text = str(value)[:80].strip().lower() if isinstance(value, str | int) else ""
    if text in ("false", "no", "0"):
        return _WITHDRAWN if words - {"is"} in ({"active"}, {"valid"}) else None
    if not value or _KILOGRAMS.fullmatch(text):
        return None
    if (words & _MEASURES and not words & _ORGANISATIONS) or _OTHER_UNIT.match(text):
        return "another unit or basis for the figures"
    return _WITHDRAWN if words & _ENDINGS or text in _ENDINGS else None


def unit_in_comment(comment: str | None) -> str | None:
    """The words "in tCO2e" or the like. A quantity, as in "saves 40 t CO2e", states no unit."""
    match = _STATED_UNIT.search(comment) if comment else None
    return match[0] if match else None
