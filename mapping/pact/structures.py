"""Rules, emission factor sources, audits and extensions, to and from JSON."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from mapping.findings import Findings
from mapping.footprint import Audit, FactorSource, JsonObject, Rule, Version
from mapping.pact import codes, datatypes, v2, v3, values
from mapping.pact.objects import Shape, options
from mapping.pact.values import Reader
from mapping.pact.vocabulary import URI
from mapping.times import format_time

read_uri = values.pattern(
    URI,
    "a URI such as https://example.com/schema.json",
    lambda text: quote(text, safe="%:/?#[]@!$&'()*+,;="),
)

_RULE = Shape(
    datatypes.ProductOrSectorSpecificRule,
    {
        "operator": (
            "operator",
            values.choice(
                options(datatypes.ProductOrSectorSpecificRule, "operator"),
                {"EPD": "EPD International"},
            ),
        ),
        "ruleNames": ("names", values.several(values.name)),
        "otherOperatorName": ("other_operator_name", values.name),
    },
)
_FACTOR_SOURCE = Shape(
    datatypes.EmissionFactorSource,
    {"name": ("name", values.name), "version": ("version", values.name)},
)
_EXTENSION = Shape(
    datatypes.DataModelExtension,
    {
        "specVersion": ("specVersion", values.text),
        "dataSchema": ("dataSchema", read_uri),
        "documentation": ("documentation", read_uri),
        "data": ("data", values.json_object),
    },
)
_AUDITED: dict[str, tuple[str, Reader | None]] = {
    "coverage": ("coverage", None),
    "providerName": ("provider_name", values.text),
    "completedAt": ("completed_at", values.time),
    "standardName": ("standard_name", values.text),
    "comments": ("comments", values.text),
}
_ASSURED: dict[str, tuple[str, Reader | None]] = {
    "assurance": ("assured", values.boolean),
    "level": ("level", None),
    "boundary": ("boundary", None),
}
_AUDITS: dict[Version, Shape] = {
    # Release 2.3 says that providerName was made mandatory by mistake, and the example of
    # release 2.0.1 lacks the flag.
    2: Shape(v2.Assurance, _ASSURED | _AUDITED, tolerated=("providerName", "assurance")),
    3: Shape(v3.Verification, _AUDITED),
}
_AUDIT_CHOICES: dict[Version, dict[str, tuple[str, ...]]] = {
    2: {name: options(v2.Assurance, name) for name in ("coverage", "level", "boundary")},
    3: {"coverage": options(v3.Verification, "coverage"), "level": (), "boundary": ()},
}


def _structure(shape: Shape, build: Callable[..., object]) -> Reader:
    def read(value: Any, path: str, findings: Findings) -> object:
        if values.json_object(value, path, findings) is None:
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


read_rules = values.several(_structure(_RULE, Rule), indexed=True)
read_factor_sources = values.several(
    _structure(_FACTOR_SOURCE, FactorSource), distinct=False, indexed=True
)
read_extensions = values.several(_structure(_EXTENSION, _extension), distinct=False, indexed=True)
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
            f"v2 requires it. It is read as {values.shown(assured)}, since "
            f"{'an' if assured else 'no'} audit is described. Write true or false.",
        )
    if audit and audit.provider_name is None:
        findings.add(
            codes.PROVIDER_ABSENT,
            f"{path}.providerName",
            'v2 requires it. Name the provider, or write "" if there is none.',
        )
    return audit


Lose = Callable[[str], None]
"""Told of each part of a structure that is not written."""


def write_rules(rules: tuple[Rule, ...], lose: Lose | None) -> list[JsonObject]:
    """With no `lose`, the version is the source's own, and unknown properties are kept."""
    written: dict[str, JsonObject] = {}
    for rule in rules:
        item: JsonObject = {"operator": rule.operator, "ruleNames": list(rule.names)}
        if rule.other_operator_name:
            item["otherOperatorName"] = rule.other_operator_name
        item = _with_unknown(item, rule.unknown, lose)
        # They are a set, and two may have differed only in what was left out.
        written[repr(item)] = item
    return list(written.values())


def write_factor_sources(sources: tuple[FactorSource, ...], lose: Lose | None) -> list[JsonObject]:
    return [
        _with_unknown({"name": source.name, "version": source.version}, source.unknown, lose)
        for source in sources
    ]


def write_audit(audit: Audit, version: Version, lose: Lose, native: bool) -> JsonObject | None:
    if version == 3 and not audit.assured:
        lose("an assurance that says false, with its details,")
        return None
    written: JsonObject = {"assurance": audit.assured} if version == 2 else {}
    for name, allowed in _AUDIT_CHOICES[version].items():
        value = getattr(audit, name)
        if value in allowed:
            written[name] = value
        elif value is not None:
            lose(f"the {name} {values.shown(value)}")
    details = {
        "providerName": audit.provider_name,
        "completedAt": audit.completed_at and format_time(audit.completed_at),
        "standardName": audit.standard_name,
        "comments": audit.comments,
    }
    written |= {name: value for name, value in details.items() if value is not None}
    return _with_unknown(written, audit.unknown, None if native else lose)


def _with_unknown(item: JsonObject, unknown: JsonObject | None, lose: Lose | None) -> JsonObject:
    if not unknown:
        return item
    if lose is None:
        return item | unknown
    for name in unknown:
        lose(f"the unknown property {values.shown(name)}")
    return item
