"""Rules, emission factor sources, audits and extensions, from JSON in PACT's shape."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from mapping import codes
from mapping.findings import Findings
from mapping.footprint import Audit, FactorSource, JsonObject, Rule, Version
from mapping.values import models, scalars
from mapping.values.objects import Shape, options
from mapping.values.scalars import Reader
from mapping.vocabulary import URI

read_uri = scalars.pattern(
    URI,
    "a URI such as https://example.com/schema.json",
    lambda text: quote(text, safe="%:/?#[]@!$&'()*+,;="),
)

_RULE = Shape(
    models.ProductOrSectorSpecificRule,
    {
        "operator": (
            "operator",
            scalars.choice(
                options(models.ProductOrSectorSpecificRule, "operator"),
                {"EPD": "EPD International"},
            ),
        ),
        "ruleNames": ("names", scalars.several(scalars.name)),
        "otherOperatorName": ("other_operator_name", scalars.name),
    },
)
_FACTOR_SOURCE = Shape(
    models.EmissionFactorSource,
    {"name": ("name", scalars.name), "version": ("version", scalars.name)},
)
_EXTENSION = Shape(
    models.DataModelExtension,
    {
        "specVersion": ("specVersion", scalars.text),
        "dataSchema": ("dataSchema", read_uri),
        "documentation": ("documentation", read_uri),
        "data": ("data", scalars.json_object),
    },
)
_AUDITED: dict[str, tuple[str, Reader | None]] = {
    "coverage": ("coverage", None),
    "providerName": ("provider_name", scalars.text),
    "completedAt": ("completed_at", scalars.time),
    "standardName": ("standard_name", scalars.text),
    "comments": ("comments", scalars.text),
}
_ASSURED: dict[str, tuple[str, Reader | None]] = {
    "assurance": ("assured", scalars.boolean),
    "level": ("level", None),
    "boundary": ("boundary", None),
}
_AUDITS: dict[Version, Shape] = {
    # Release 2.3 says that providerName was made mandatory by mistake, and the example of
    # release 2.0.1 lacks the flag.
    2: Shape(models.Assurance, _ASSURED | _AUDITED, tolerated=("providerName", "assurance")),
    3: Shape(models.Verification, _AUDITED),
}


def _structure(shape: Shape, build: Callable[..., object]) -> Reader:
    def read(value: Any, path: str, findings: Findings) -> object:
        if scalars.json_object(value, path, findings) is None:
            return None
        found: dict[str, Any] = {}
        unknown = shape.read(value, f"{path}.", findings, found)
        before = len(findings)
        shape.report_missing(found, f"{path}.", findings)
        if len(findings) > before or None in found.values():
            return None
        return build(**found, unknown=unknown or None)

    return read


def _extension(unknown: JsonObject | None, **known: Any) -> JsonObject:
    return known | (unknown or {})


read_rules = scalars.several(_structure(_RULE, Rule), indexed=True)
read_factor_sources = scalars.several(
    _structure(_FACTOR_SOURCE, FactorSource), distinct=False, indexed=True
)
read_extensions = scalars.several(_structure(_EXTENSION, _extension), distinct=False, indexed=True)
read_verification = _structure(_AUDITS[3], Audit)
_read_assurance = _structure(_AUDITS[2], Audit)


def read_assurance(value: Any, path: str, findings: Findings) -> Audit | None:
    if value == {}:
        findings.add(codes.EMPTY_DROPPED, path, "{} is read as absent. Leave the property out.")
        return None
    audit: Audit | None = _read_assurance(value, path, findings)
    if audit and value.get("assurance") in (None, "", []):
        assured = any(getattr(audit, name) for name, _ in _AUDITED.values()) or bool(audit.level)
        audit = replace(audit, assured=assured)
        findings.add(
            codes.FLAG_ABSENT,
            f"{path}.assurance",
            f"v2 requires it. It is read as {scalars.shown_json(assured)}, since "
            f"{'an' if assured else 'no'} audit is described. Write true or false.",
        )
    if audit and audit.provider_name is None:
        findings.add(
            codes.PROVIDER_ABSENT,
            f"{path}.providerName",
            'v2 requires it. Name the provider, or write "" if there is none.',
        )
    return audit
