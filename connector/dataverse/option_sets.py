"""Holds the environment's option values against those that the mapping goes by."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from connector.dataverse.api import Dataverse
from connector.dataverse.metadata import Entity, definition
from mapping.files.tables.names import simplified
from mapping.footprint import JsonObject

_QUERY = (
    "/Attributes/Microsoft.Dynamics.CRM.PicklistAttributeMetadata"
    "?$select=LogicalName&$expand=OptionSet($select=Options)"
)
_ENGLISH = 1033


class Mismatch(NamedTuple):
    text: str
    misleads: bool = False
    """A value would be taken for another, with no error."""


def mismatches(api: Dataverse, entity: Entity) -> Iterator[Mismatch]:
    choices = (it for it in entity.attributes.values() if it.type == "Picklist")
    if not (ours := {it.logical_name: it.column.options for it in choices}):
        return
    for item in api.items(api.get(definition(entity.table) + _QUERY)):
        if (name := item.get("LogicalName")) in ours:
            options = api.items(item.get("OptionSet") or {}, "Options")
            theirs = {option["Value"]: _label(option) for option in options}
            for text, misleads in _compare(ours[name], theirs):
                yield Mismatch(f"{entity.logical_name}.{name} {text}", misleads)


def _label(option: JsonObject) -> str:
    """Only an English one can be compared."""
    labels = (option.get("Label") or {}).get("LocalizedLabels") or ()
    return next((str(it.get("Label")) for it in labels if it.get("LanguageCode") == _ENGLISH), "")


def _compare(ours: Mapping[int, str], theirs: Mapping[int, str]) -> Iterator[Mismatch]:
    by_label = {simplified(label): value for value, label in ours.items()}
    for value, label in theirs.items():
        usual = by_label.get(simplified(label))
        if usual not in (None, value):
            yield Mismatch(f'has "{label}" as {value}, not {usual}', True)
        elif value not in ours:
            yield Mismatch(f'has {value} ("{label}"), which is unknown here')
        elif label and usual is None:
            yield Mismatch(f'calls {value} "{label}", not "{ours[value]}"')
    for value in sorted(ours.keys() - theirs.keys()):
        yield Mismatch(f'lacks {value} ("{ours[value]}")')
