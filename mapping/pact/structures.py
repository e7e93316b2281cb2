"""Rules, emission factor sources and audits, as PACT writes them."""

from collections.abc import Callable

from mapping.footprint import Audit, FactorSource, JsonObject, Rule, Version
from mapping.times import format_time
from mapping.values import models, scalars
from mapping.values.objects import options

_AUDIT_CHOICES: dict[Version, dict[str, tuple[str, ...]]] = {
    2: {name: options(models.Assurance, name) for name in ("coverage", "level", "boundary")},
    3: {"coverage": options(models.Verification, "coverage"), "level": (), "boundary": ()},
}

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
            lose(f"the {name} {scalars.shown_json(value)}")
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
        lose(f"the unknown property {scalars.shown_json(name)}")
    return item
