"""Telling which major version of PACT a JSON value is."""

import re
from typing import Any

from mapping.codes import NOT_A_FOOTPRINT, OTHER_FORMAT
from mapping.findings import Findings
from mapping.footprint import Version
from mapping.pact import codes
from mapping.values.scalars import shown_json

_MAJOR = re.compile(r"\s*[vV]?([0-9]{1,3})(?![0-9])")
_ONLY_IN: dict[Version, frozenset[str]] = {
    2: frozenset(("declaredUnit", "unitaryProductAmount", "pCfExcludingBiogenic")),
    3: frozenset(("declaredUnitOfMeasurement", "declaredUnitAmount", "pcfExcludingBiogenicUptake")),
}
_ASK = "Only PACT 2 and 3 are read: ask the data owner for one of those."


def major_version(document: Any, expected: Version | None, findings: Findings) -> Version | None:
    """The version to read it as. If there is none, one error says why."""
    if type(document) is not dict:
        findings.add(
            NOT_A_FOOTPRINT, "", f"{shown_json(document)} is not a footprint. Give a JSON object."
        )
        return None
    release = document.get("specVersion")
    match = _MAJOR.match(str(release))
    stated = int(match[1]) if match else None
    pcf = document.get("pcf")
    names = pcf.keys() if type(pcf) is dict else ()
    fitting = [version for version, own in _ONLY_IN.items() if not own.isdisjoint(names)]
    if stated not in (None, 2, 3):
        message = f"this is PACT v{stated} (specVersion {shown_json(release)}). {_ASK}"
        findings.add(OTHER_FORMAT, "", message)
        return None
    if stated is not None and fitting and stated not in fitting:
        findings.add(
            codes.VERSION_CONFLICT,
            "specVersion",
            f"it says {shown_json(release)}, but the properties in pcf are those of v{fitting[0]}. "
            "v2 states figures for one unit and v3 for the whole amount, so correct one or the "
            "other.",
        )
        return None
    version: Version | None = 2 if stated == 2 else 3 if stated == 3 else None
    if version is None and (fitting or "pcf" in document):
        version = fitting[0] if len(fitting) == 1 else expected
    if version is None:
        findings.add(
            NOT_A_FOOTPRINT,
            "",
            f"this object, with {shown_json(list(document)[:6])}, is not a PACT footprint. "
            'One has a "specVersion" such as "3.0.0", and its figures in "pcf".',
        )
    elif expected not in (None, version):
        findings.add(
            codes.OTHER_VERSION,
            "specVersion",
            f"a v{version} footprint came where v{expected} was asked for. It is read as "
            f"v{version}.",
        )
    return version
