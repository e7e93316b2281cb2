"""Holds a footprint to its version's data model."""

from pydantic import ValidationError

from connector.causes import cause_of
from mapping.codes import (
    EMPTY_DROPPED,
    PLACE_NARROWED,
    PROVIDER_ABSENT,
    REPEAT_DROPPED,
    SIGN_REPAIRED,
    SPELLING_REPAIRED,
    TIME_REPAIRED,
    TYPE_REPAIRED,
)
from mapping.findings import Finding, Severity
from mapping.footprint import Version
from mapping.pact import codes, read_pact, v2, v3
from mapping.settings import MappingSettings

_MODELS = {2: v2.ProductFootprint, 3: v3.ProductFootprint}
_SETTINGS = MappingSettings()
_REPAIRS = {
    code.name
    for code in (
        EMPTY_DROPPED,
        TYPE_REPAIRED,
        SPELLING_REPAIRED,
        TIME_REPAIRED,
        REPEAT_DROPPED,
        SIGN_REPAIRED,
        PLACE_NARROWED,
        PROVIDER_ABSENT,
        codes.RATINGS_INCOMPLETE,
    )
}


def violation(document: bytes, version: Version) -> str | None:
    """The first thing in it that the data model forbids."""
    for finding in _findings(document, version):
        if finding.severity is Severity.ERROR or finding.code == codes.OTHER_VERSION.name:
            return str(finding)
    try:
        _MODELS[version].model_validate_json(document)  # type: ignore[attr-defined]
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        return f'"{place or "the footprint"}": {cause_of(first)}.'
    return None


def repair(document: bytes, version: Version) -> str | None:
    """The first thing in it that only a tolerant reader takes."""
    return next((str(f) for f in _findings(document, version) if f.code in _REPAIRS), None)


def _findings(document: bytes, version: Version) -> list[Finding]:
    return read_pact(document, "", _SETTINGS, version).findings
