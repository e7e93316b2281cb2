"""Adds the columns for what CDM has no place for to the footprint table, within a solution."""

import re
import zlib
from dataclasses import dataclass

from connector.client import Refused
from connector.dataverse.api import Dataverse
from connector.dataverse.metadata import FOOTPRINT, Entity, definition, read_metadata
from connector.errors import PartnerError, SettingsError, UsageError
from mapping import jsontext
from mapping.cdm.columns import Type
from mapping.cdm.extras import EXTRA_COLUMNS, EXTRA_NAMES, PREFIX
from mapping.cdm.schema import MOST
from mapping.footprint import FIELDS, Field, JsonObject, Kind

_ALWAYS_FITTING = (Kind.CHOICE, Kind.BOOLEAN, Kind.NUMBER, Kind.FIGURE, Kind.PERCENT, Kind.RATING)
_WIDER_IN_PACT = (
    *("land_management_emissions", "exempted_percent"),
    *("technological_dqr", "temporal_dqr", "geographical_dqr"),
)
_LONGEST_MEMO = 1_048_576


@dataclass(frozen=True, slots=True)
class Setup:
    solution: str
    created: list[str]
    present: list[str]
    unfit: list[str]
    """Those that are there in a type that cannot hold the value."""


def set_up(api: Dataverse, prefix: str, solution: str, *, dry_run: bool) -> Setup:
    """What is there is left as it is, so a run that was interrupted is finished by the next."""
    if not re.fullmatch(r"(?!mscrm)[a-z][a-z0-9]{1,7}_", prefix := prefix.lower()):
        raise SettingsError(
            f'[mapping] prefix: Dataverse takes 2 to 8 letters or digits and "_", not "{prefix}".'
        )
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,48}", solution):
        raise UsageError("--solution is a unique name, of letters, digits and underscores.")
    if not (entity := read_metadata(api, prefix, [FOOTPRINT]).get(FOOTPRINT)):
        raise PartnerError(f"{api.url} has no table of product footprints. Run `dataverse test`.")
    result, absent = Setup(solution, [], [], []), []
    for field in filter(_may_need_one, FIELDS):
        name = EXTRA_NAMES[field.name][0]
        logical = prefix + name.removeprefix(PREFIX)
        if name in entity.attributes:
            result.present.append(logical)
        elif entity.missing[name] != logical:
            result.unfit.append(entity.missing[name])
        else:
            result.created.append(logical)
            absent.append((logical, field))
    try:
        if absent:
            _create(api, entity, prefix, solution, [] if dry_run else absent)
    except Refused as error:
        if error.status != 403:
            raise
        raise PartnerError(
            f"{error} Give the application user the System Customizer role for this one command."
        ) from None
    return result


def _may_need_one(field: Field) -> bool:
    """Text may be too long for its own column, a list too, and a time may not be midnight."""
    return not field.cdm or field.kind not in _ALWAYS_FITTING or field.name in _WIDER_IN_PACT


def _create(
    api: Dataverse, entity: Entity, prefix: str, solution: str, columns: list[tuple[str, Field]]
) -> None:
    """With no columns, it only checks the solution."""
    expand = "&$expand=publisherid($select=customizationprefix)"
    query = f"solutions?$select=ismanaged&$filter=uniquename eq '{solution}'{expand}"
    if found := api.items(api.get(query)):
        _check_solution(found[0], solution, prefix)
    if not columns:
        return
    if not found:
        bound = {"publisherid@odata.bind": f"/publishers({_publisher(api, prefix[:-1])})"}
        named = {"uniquename": solution, "friendlyname": solution, "version": "1.0.0.0"}
        _post(api, "solutions", named | bound)
    language = api.items(api.get("organizations?$select=languagecode"))[0].get("languagecode")
    for name, field in columns:
        path, body = f"{definition(entity.table)}/Attributes", _column(name, field, language)
        _post(api, path, body, {"MSCRM.SolutionUniqueName": solution})


def _check_solution(row: JsonObject, name: str, prefix: str) -> None:
    if row.get("ismanaged"):
        raise UsageError(f"The solution {name} is managed, and takes no new columns. Name another.")
    theirs = f"{(row.get('publisherid') or {}).get('customizationprefix')}_".lower()
    if theirs != prefix:
        raise UsageError(
            f'The columns of the solution {name} start with "{theirs}". '
            f'Set prefix = "{theirs}" under [mapping], or name another solution.'
        )


def _publisher(api: Dataverse, prefix: str) -> str:
    query = f"publishers?$select=publisherid&$filter=customizationprefix eq '{prefix}'"
    if not (found := api.items(api.get(query))):
        publisher = {
            "uniquename": f"{prefix}connector",
            "friendlyname": "PACT connector",
            "customizationprefix": prefix,
            "customizationoptionvalueprefix": 10_000 + zlib.crc32(prefix.encode()) % 90_000,
        }
        _post(api, "publishers", publisher)
        found = api.items(api.get(query))
    if not found:
        raise api.bad_reply(api.url)
    return str(found[0].get("publisherid"))


def _column(name: str, field: Field, language: object) -> JsonObject:
    """Only numbers are not text. A yes-or-no column has a default, and a time loses digits."""
    shape: JsonObject = {"MaxLength": 100, "FormatName": {"Value": "Text"}}
    kind, held = "String", EXTRA_COLUMNS[EXTRA_NAMES[field.name][0]].type
    if held is Type.DECIMAL:
        kind, shape = "Decimal", {"Precision": 10, "MinValue": -MOST, "MaxValue": MOST}
    elif held is Type.TEXT and field.kind is not Kind.UUID:
        kind, shape = "Memo", {"MaxLength": _LONGEST_MEMO, "Format": "TextArea"}
    label = {"Label": f"{field.label} (PACT)", "LanguageCode": language}
    return {
        "@odata.type": f"Microsoft.Dynamics.CRM.{kind}AttributeMetadata",
        "SchemaName": name,
        "DisplayName": {"LocalizedLabels": [label]},
        "RequiredLevel": {"Value": "None"},
        **shape,
    }


def _post(api: Dataverse, path: str, body: JsonObject, more: dict[str, str] | None = None) -> None:
    api.post(path, {"Content-Type": "application/json"} | (more or {}), jsontext.dumps(body))
