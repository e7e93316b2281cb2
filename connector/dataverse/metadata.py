"""What an environment calls the CDM tables and columns, and what they can hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from connector.client import Refused
from connector.dataverse.api import Dataverse
from mapping.cdm.columns import Column, Table, Type
from mapping.cdm.extras import EXTRA_COLUMNS, PREFIX
from mapping.cdm.schema import STATE, TABLES
from mapping.files.tables.row_states import APPROVAL
from mapping.footprint import JsonObject

FOOTPRINT = "ProductFootprint"
PRODUCT = "ProductSustainability"
IDENTIFIER = "DeprecatedProductIdentifier"
SKU = "SustainabilityItemSKU"
AUDIT = "ProductFootprintAudit"
RULESET = "ProductOrSectorSpecificRuleset"
RULE_MAPPING = "ProductFootprintRuleMapping"
UNIT_GROUP = "UnitGroup"
LEGACY = "DeprecatedProductCarbonFootprint"

READ = (
    FOOTPRINT,
    LEGACY,
    RULE_MAPPING,
    RULESET,
    AUDIT,
    IDENTIFIER,
    SKU,
    PRODUCT,
    "Account",
    "OrganizationalUnit",
    "ValueChainPartner",
    "CountryRegion",
    "Unit",
)
"""A table comes before those that it looks up, so that a new row's targets are read after it."""
WRITTEN = (
    "Unit",
    "CountryRegion",
    "Account",
    PRODUCT,
    IDENTIFIER,
    AUDIT,
    RULESET,
    FOOTPRINT,
    RULE_MAPPING,
)
"""A table comes after those that it looks up."""
ACTIVITY = (
    *("StationaryCombustion", "PurchasedGoodAndService"),
    *("EmissionLookup", "FuelType", "EmissionFactor", "FactorLibrary", "GreenhouseGas"),
)
"""What `emissions` reads besides, in the order of `READ`."""
_ESSENTIAL = {
    FOOTPRINT: (
        "origincorrelationid",
        "footprintstatus",
        "sustainabilityproductitem",
        "declaredunit",
        "unitaryproductamount",
        "pcfexcludingbiogenic",
    ),
    PRODUCT: ("name",),
    "Unit": ("name",),
}

TEXT_TYPES = ("String", "Memo")
_FITTING = {
    Type.KEY: ("Uniqueidentifier",),
    Type.TEXT: TEXT_TYPES,
    Type.INTEGER: ("Integer", "BigInt"),
    Type.DECIMAL: ("Decimal", "Double"),
    Type.BOOLEAN: ("Boolean",),
    Type.DATE: ("DateTime",),
    Type.TIME: ("DateTime",),
    Type.OPTION: ("Picklist", "State", "Status"),
    Type.LOOKUP: ("Lookup", "Customer"),
}
_DETAIL = {
    "Decimal": "Precision",
    "Double": "Precision",
    "String": "MaxLength",
    "Memo": "MaxLength",
    "DateTime": "DateTimeBehavior",
}
_QUERY = (
    "?$select=EntitySetName,PrimaryIdAttribute,ChangeTrackingEnabled,Privileges"
    "&$expand=Attributes($select=LogicalName,AttributeType,IsValidForRead,IsSecured),"
    "ManyToOneRelationships($select=ReferencingAttribute,ReferencedEntity,"
    "ReferencingEntityNavigationPropertyName)"
)


@dataclass(frozen=True, slots=True)
class Attribute:
    column: Column
    logical_name: str
    type: str
    secured: bool = False
    navigation: dict[str, str] = field(default_factory=dict)
    """For a lookup: the name to bind with, by the target's logical name."""
    places: int | None = None
    length: int | None = None
    date_only: bool = False
    in_utc: bool = True
    """False for a timestamp that is shown as it was entered, in every time zone."""

    @property
    def property_name(self) -> str:
        """In `$select` and in replies."""
        return (
            f"_{self.logical_name}_value" if self.column.type is Type.LOOKUP else self.logical_name
        )


@dataclass(frozen=True, slots=True)
class Entity:
    table: Table
    logical_name: str
    entity_set: str
    key: str
    tracked: bool
    privileges: dict[str, str]
    """Their names by type: Read, Create, Write, Delete, Append, AppendTo."""
    attributes: dict[str, Attribute]
    """By CDM name: those that the environment has, in a type that can hold the value."""
    missing: dict[str, str]
    """The others, by CDM name: the logical name, with its type if that is the trouble."""


Entities = dict[str, Entity]
"""By CDM name. A table that the environment lacks is left out."""


def definition(table: Table) -> str:
    return f"EntityDefinitions(LogicalName='{table.logical_name}')"


def read_metadata(
    api: Dataverse, prefix: str, tables: Sequence[str] = (*READ, UNIT_GROUP)
) -> Entities:
    entities = {}
    for name in tables:
        table = TABLES[name]
        path = definition(table)
        try:
            reply = api.get(path + _QUERY)
        except Refused as error:
            if error.status != 404:
                raise
            continue
        entities[name] = _entity(api, table, reply, prefix.lower())
        _add_details(api, path, entities[name])
    return entities


def lacking(entities: Entities, *, writing: bool) -> list[str]:
    """The logical names without which nothing can be done. An older layout can still be read."""
    names = []
    for table, columns in _ESSENTIAL.items():
        if not (entity := entities.get(table)):
            names.append(str(TABLES[table].logical_name))
        elif writing:
            names += [
                f"{entity.logical_name}.{entity.missing[c]}" for c in columns if c in entity.missing
            ]
    return names


def _entity(api: Dataverse, table: Table, reply: JsonObject, prefix: str) -> Entity:
    entity_set, key = reply.get("EntitySetName"), reply.get("PrimaryIdAttribute")
    if not (isinstance(entity_set, str) and isinstance(key, str)):
        raise api.bad_reply(api.url)
    described = {item.get("LogicalName"): item for item in api.items(reply, "Attributes")}
    navigation: dict[Any, dict[Any, Any]] = {}
    for link in api.items(reply, "ManyToOneRelationships"):
        names = navigation.setdefault(link.get("ReferencingAttribute"), {})
        names[link.get("ReferencedEntity")] = link.get("ReferencingEntityNavigationPropertyName")

    wanted = {
        key if c.key else c.logical_name: c for c in (*table.columns, STATE) if c.logical_name
    }
    if APPROVAL.logical_name in described:
        wanted[APPROVAL.logical_name] = APPROVAL
    if table.name == FOOTPRINT:
        extras = {prefix + name.removeprefix(PREFIX): c for name, c in EXTRA_COLUMNS.items()}
        wanted = extras | wanted
    attributes, missing = {}, {}
    for logical, column in wanted.items():
        item = described.get(logical, {})
        kind = item.get("AttributeType")
        fitting = _FITTING[column.type] + (TEXT_TYPES if column.name in EXTRA_COLUMNS else ())
        if kind in fitting and item.get("IsValidForRead", True):
            secured = bool(item.get("IsSecured"))
            links = navigation.get(logical, {})
            attributes[column.name] = Attribute(column, logical, kind, secured, links)
        else:
            missing[column.name] = f"{logical} (as {fitting[0]}, not {kind})" if item else logical
    privileges = {
        str(item.get("PrivilegeType")): str(item.get("Name"))
        for item in api.items(reply, "Privileges")
    }
    tracked = reply.get("ChangeTrackingEnabled") is True
    logical_name = str(table.logical_name)
    return Entity(table, logical_name, entity_set, key, tracked, privileges, attributes, missing)


def _add_details(api: Dataverse, path: str, entity: Entity) -> None:
    """`$expand` gives only what all attributes share. The rest takes a cast to each type."""
    by_logical = {attribute.logical_name: name for name, attribute in entity.attributes.items()}
    kinds = {attribute.type for attribute in entity.attributes.values()}
    if entity.table.name not in WRITTEN:
        kinds &= {"DateTime"}
    for kind in sorted(kinds & _DETAIL.keys()):
        cast = f"{path}/Attributes/Microsoft.Dynamics.CRM.{kind}AttributeMetadata"
        for item in api.items(api.get(f"{cast}?$select=LogicalName,{_DETAIL[kind]}")):
            if name := by_logical.get(str(item.get("LogicalName"))):
                behaviour = (item.get("DateTimeBehavior") or {}).get("Value")
                entity.attributes[name] = replace(
                    entity.attributes[name],
                    places=item.get("Precision"),
                    length=item.get("MaxLength"),
                    date_only=behaviour == "DateOnly",
                    in_utc=behaviour != "TimeZoneIndependent",
                )
