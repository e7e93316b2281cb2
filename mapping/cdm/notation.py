"""How lists and structures are written in a text cell. Parsers raise `ValueError`."""

import re
from collections.abc import Iterable
from typing import Any

from mapping import jsontext
from mapping.footprint import Audit, FactorSource, Rule
from mapping.identifiers import split_urns
from mapping.structures import PROPERTIES, as_object, factor_source
from mapping.times import parse_time

_SEPARATOR = re.compile(r"[;\r\n]")
_SINGLE_QUOTED = re.compile(r"\[\s*'[^']*'(?:\s*,\s*'[^']*')*\s*\]")
"""How WBCSD's workbooks write a list."""
_REQUIRED = {Rule: ("operator", "ruleNames"), FactorSource: ("name", "version"), Audit: ()}


def tidy(text: str) -> str:
    """Without the differences that file formats introduce: outer space, and CR in line ends."""
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def split(text: str) -> tuple[str, ...]:
    return tuple(item for part in _SEPARATOR.split(text) if (item := part.strip()))


def parse_list(text: str) -> tuple[str, ...]:
    if not text.startswith("["):
        return split(text)
    if _SINGLE_QUOTED.fullmatch(text):
        return tuple(text.split("'")[1::2])
    items = jsontext.loads(text)
    if not all(isinstance(item, str) for item in items):
        raise ValueError("each item of the list must be text in quotes")
    return tuple(items)


def parse_urns(text: str) -> tuple[str, ...]:
    items = parse_list(text)
    return items if text.startswith("[") else tuple(u for item in items for u in split_urns(item))


def format_list(items: tuple[str, ...]) -> str:
    text = ";".join(items)
    return text if not text.startswith("[") and parse_urns(text) == items else _json(items)


def parse_sources(text: str) -> tuple[tuple[FactorSource, ...], list[str]]:
    """The `name version` entries, and those that have no version."""
    found = [(entry, factor_source(entry)) for entry in split(text)]
    return tuple(it for _, it in found if it), [entry for entry, it in found if not it]


def format_sources(sources: Iterable[FactorSource]) -> str:
    return tidy("; ".join(f"{source.name} {source.version}" for source in sources))


def parse_structure(name: str, text: str) -> Any:
    """The value of the neutral field `name`, from JSON in PACT's own shape."""
    if name == "factor_sources" and not text.startswith(("[", "{")):
        sources, unversioned = parse_sources(text)
        if unversioned:
            raise ValueError(f'"{unversioned[0]}" has no version')
        return sources
    value = jsontext.loads(text)
    items = value if isinstance(value, list) and name != "audit" else [value]
    if not all(isinstance(item, dict) for item in items):
        raise ValueError("it must be a JSON object" + ("" if name == "audit" else ", or a list"))
    if name == "extensions":
        return tuple(items)
    if name == "audit":
        return _from_object(Audit, value)
    return tuple(_from_object(Rule if name == "rules" else FactorSource, item) for item in items)


def format_structure(value: Any) -> str:
    return _json(
        [as_object(item) for item in value] if isinstance(value, tuple) else as_object(value)
    )


def _json(value: Any) -> str:
    return jsontext.dumps(value).decode()


def _from_object(kind: type, given: dict[str, Any]) -> Any:
    properties = PROPERTIES[kind]
    values: dict[str, Any] = {}
    for name, value in given.items():
        if name not in properties:
            raise ValueError(f'"{name}" is not one of its properties ({", ".join(properties)})')
        if value is not None:
            values[properties[name]] = _property(name, value)
    for name in _REQUIRED[kind]:
        if properties[name] not in values:
            raise ValueError(f'"{name}" is missing')
    return kind(**values)


def _property(name: str, value: Any) -> Any:
    if name == "assurance":
        if isinstance(value, bool):
            return value
        raise ValueError('"assurance" must be true or false')
    if name == "ruleNames":
        if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
            return tuple(value)
        raise ValueError('"ruleNames" must be a list of text')
    if not isinstance(value, str):
        raise ValueError(f'"{name}" must be text in quotes')
    return parse_time(value) if name == "completedAt" else value
