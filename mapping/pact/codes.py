"""What can be found while reading, checking and writing PACT documents."""

from mapping.findings import Code, Severity

_ERROR, _WARNING, _NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

VERSION_CONFLICT = Code(
    "pact-version-conflict",
    _ERROR,
    "`specVersion` names one major version and the properties are the other's, so the basis of the "
    "figures is unknown.",
)
RATINGS_INCOMPLETE = Code(
    "pact-ratings-incomplete",
    _WARNING,
    "`dqi` lacks some of its values, so it cannot be written as PACT.",
)
LISTS_DISAGREE = Code(
    "pact-lists-disagree",
    _WARNING,
    "v2's older and newer properties for IPCC reports or standards disagree. All their values "
    "count.",
)
OTHER_VERSION = Code(
    "pact-other-version",
    _WARNING,
    "An API of one major version gave a footprint of the other. It is read as what it is.",
)

ID_NOT_V4 = Code(
    "id-not-uuid-v4", _NOTE, "An id is not the version 4 UUID that v2 asks for. Said once a run."
)
