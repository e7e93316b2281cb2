"""Reading one JSON object against a table of its properties."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from mapping import codes
from mapping.findings import Findings
from mapping.footprint import JsonObject
from mapping.values import names, scalars
from mapping.values.scalars import Reader, shown_json

_MOST_SUGGESTIONS = 20
"""Looking for a near name is slow, so an object with a great many unknown ones gets no more."""


@dataclass(frozen=True, slots=True)
class Property:
    attribute: str
    """Its name in the neutral model."""
    read: Reader
    required: bool


class Shape:
    """An object of the specification. Its model says what is required, and lists the choices."""

    def __init__(
        self,
        model: type[BaseModel],
        readers: Mapping[str, tuple[str, Reader | None]],
        tolerated: tuple[str, ...] = (),
    ) -> None:
        """`readers` has each property's attribute and reader, or None for one of a closed list.

        The caller deals with the absence of a `tolerated` property.
        """
        declared = model.model_fields
        if lacking := readers.keys() - declared.keys():
            raise TypeError(
                f"The table of fields names {', '.join(sorted(lacking))}, but the model "
                f"{model.__module__}.{model.__name__} has no such property. Add it there."
            )
        self.properties = {
            name: Property(
                attribute,
                reader or scalars.choice(options(model, name)),
                declared[name].is_required() and name not in tolerated,
            )
            for name, (attribute, reader) in readers.items()
        }
        self._required = [
            (name, it.attribute) for name, it in self.properties.items() if it.required
        ]

    def read(
        self, source: JsonObject, prefix: str, findings: Findings, into: dict[str, Any]
    ) -> JsonObject:
        """Puts the values `into`, with None for a faulty one. Gives the unknown properties."""
        unknown: JsonObject = {}
        for name, value in source.items():
            known = self.properties.get(name)
            if known is None:
                unknown[name] = value
                near = _near_name(self, name[:80]) if len(unknown) <= _MOST_SUGGESTIONS else None
                _report_unknown(
                    prefix, name[:80], value, None if near in source else near, findings
                )
            elif value or not _is_empty(value, known):
                into[known.attribute] = known.read(value, prefix + name, findings)
            elif not known.required:
                findings.add(
                    codes.EMPTY_DROPPED,
                    prefix + name,
                    f"{shown_json(value)} is read as absent. Leave the property out.",
                )
        return unknown

    def report_missing(self, found: dict[str, Any], prefix: str, findings: Findings) -> None:
        for name, attribute in self._required:
            if attribute not in found:
                findings.add(
                    codes.MISSING, prefix + name, "it has no value, and PACT requires one. Add it."
                )


def _report_unknown(
    prefix: str, name: str, value: Any, near: str | None, findings: Findings
) -> None:
    path, unknown = prefix + name, "this version of PACT has no such property"
    if near:
        findings.add(codes.NEAR_NAME, path, f'{unknown}, so it is not used. Is "{near}" meant?')
    elif bearing := names.bearing(name, value):
        message = (
            f"{unknown}, so {shown_json(value)} is not used. Check whether it states {bearing}."
        )
        findings.add(codes.UNKNOWN_MAY_MATTER, path, message)
    else:
        findings.add(codes.UNKNOWN_PROPERTY, path, f"{unknown}. It is kept as it is.")


def options(model: type[BaseModel], name: str) -> tuple[str, ...]:
    """The closed list of a model's property."""
    annotation = model.model_fields[name].annotation
    while get_origin(annotation) is not Literal:
        annotation = get_args(annotation)[0]
    return get_args(annotation)


def _is_empty(value: Any, known: Property) -> bool:
    if value == "":
        return known.read is not scalars.text
    return value is None or value == []


@lru_cache(maxsize=1024)
def _near_name(shape: Shape, name: str) -> str | None:
    return names.meant_name(name, shape.properties)
