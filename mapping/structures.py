"""Rules, emission factor sources and audits under PACT's names, and a source as one line."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from mapping.footprint import Audit, FactorSource, Rule
from mapping.times import format_time

_VERSIONED = (
    re.compile(r"(.*\S),?\s+((?!CO2)\S*\d\S*)"),
    re.compile(r"(.*\S),?\s+([vV]?\d.*)"),
)
PROPERTIES: Mapping[type, Mapping[str, str]] = {
    Rule: {
        "operator": "operator",
        "ruleNames": "names",
        "otherOperatorName": "other_operator_name",
    },
    FactorSource: {"name": "name", "version": "version"},
    Audit: {
        "assurance": "assured",
        "coverage": "coverage",
        "level": "level",
        "boundary": "boundary",
        "providerName": "provider_name",
        "completedAt": "completed_at",
        "standardName": "standard_name",
        "comments": "comments",
    },
}
"""PACT's property names, and the neutral model's."""


def as_object(item: Any) -> Any:
    """A structure under PACT's property names, without those that PACT does not define."""
    if isinstance(item, dict):
        return item
    values = {name: getattr(item, own) for name, own in PROPERTIES[type(item)].items()}
    return {
        name: format_time(value) if isinstance(value, datetime) else value
        for name, value in values.items()
        if value is not None
    }


def factor_source(text: str) -> FactorSource | None:
    """From `name version`. None if it has no version."""
    match = _VERSIONED[0].fullmatch(text) or _VERSIONED[1].fullmatch(text)
    return FactorSource(name=match[1].rstrip(","), version=match[2]) if match else None
