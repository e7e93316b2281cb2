"""What an environment lacks: tables, columns and privileges."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from connector.dataverse.api import Dataverse
from connector.dataverse.metadata import (
    ACTIVITY,
    FOOTPRINT,
    READ,
    RULE_MAPPING,
    SKU,
    UNIT_GROUP,
    WRITTEN,
    Entities,
    Entity,
    lacking,
    read_metadata,
)
from connector.dataverse.new_units import grouping_lacks
from connector.dataverse.option_sets import mismatches
from connector.dataverse.planning import BACKDATING
from connector.errors import PartnerError
from mapping.cdm.columns import Type
from mapping.cdm.extras import EXTRA_COLUMNS
from mapping.cdm.schema import TABLES

_METADATA = ("prvReadEntity", "prvReadAttribute", "prvReadRelationship")
_ADVICE = "Give the application user a role with these, at organization level"
_SOON = timedelta(days=30)


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    status: Literal["pass", "warn", "fail"]
    """`warn`: it works, with a loss that the detail names."""
    detail: str


def diagnose(api: Dataverse, prefix: str) -> Iterator[Check]:
    step = "sign in"
    try:
        api.session.sign_in()
        yield Check(step, "pass", f"Got a token for {api.url}.")
        step = "application user"
        yield Check(step, "pass", f"{api.caller.user_id} in {api.caller.organization_id}.")
        if api.certificate and api.certificate.ends - datetime.now(UTC) < _SOON:
            yield Check("certificate", "warn", f"It expires on {api.certificate.ends.date()}.")
        step = "metadata"
        if missing := [name for name in _METADATA if name.lower() not in api.privileges]:
            yield Check(step, "fail", f"{_ADVICE}: {', '.join(missing)}.")
            return
        step = "tables"
        entities = read_metadata(api, prefix)
        groups = entities.pop(UNIT_GROUP, None)
        yield from _schema(entities, api.settings.write)
        step = "option values"
        activity = read_metadata(api, prefix, ACTIVITY)
        yield _options(api, entities | activity)
        step = "privileges"
        yield from _privileges(api, entities)
        if api.settings.write and "Unit" in entities:
            needed = grouping_lacks(api, entities["Unit"], groups)
            yield _listed("unit groups", needed, "New units get one.", "New units get none without")
        yield _emissions(api, activity)
    except PartnerError as error:
        hint = " Add the application as a user of the environment." * (step == "application user")
        yield Check(step, "fail", f"{str(error).rstrip('.')}.{hint}")


def _schema(entities: Entities, writing: bool) -> Iterator[Check]:
    if needed := lacking(entities, writing=writing):
        advice = "Is Microsoft Sustainability Manager installed there, and up to date?"
        yield Check("essentials", "fail", f"Missing: {', '.join(needed)}. {advice}")
    absent = [str(TABLES[name].logical_name) for name in READ if name not in entities]
    yield _listed(
        "tables", absent, f"All {len(READ)} are there.", "Missing, so not read or written"
    )
    columns = [
        f"{entity.logical_name}.{logical}"
        for entity in entities.values()
        for name, logical in entity.missing.items()
        if name not in EXTRA_COLUMNS
    ]
    yield _listed("columns", columns, "All are there.", "Missing, so not read or written")
    attributes = [(e, a) for e in entities.values() for a in e.attributes.values()]
    if secured := [f"{e.logical_name}.{a.logical_name}" for e, a in attributes if a.secured]:
        advice = "Without a column security profile that allows them, these read as empty"
        yield _listed("column security", secured, "", advice)
    if footprints := entities.get(FOOTPRINT):
        yield from _footprint_columns(footprints)
    untracked = [entity.logical_name for entity in entities.values() if not entity.tracked]
    yield _listed(
        "change tracking", untracked, "On for every table.", "Off, so read whole each time"
    )


def _footprint_columns(entity: Entity) -> Iterator[Check]:
    used = [a.logical_name for name, a in entity.attributes.items() if name in EXTRA_COLUMNS]
    unfit = [text for name, text in entity.missing.items() if name in EXTRA_COLUMNS and " " in text]
    none = "None, so values that CDM has no column for are lost. `dataverse setup` adds them."
    detail = f"In use: {', '.join(used)}." if used else none
    yield _listed("extra columns", unfit, detail, f"{detail} Of the wrong type")
    coarse = [
        f"{a.logical_name} ({a.places})"
        for a in entity.attributes.values()
        if a.column.type is Type.DECIMAL and a.places is not None and a.places < a.column.places
    ]
    yield _listed("decimal places", coarse, "Each figure keeps 10.", "Figures are rounded in")


def _privileges(api: Dataverse, entities: Entities) -> Iterator[Check]:
    wanted: list[str] = []
    for name, entity in entities.items():
        kinds = ["Read"]
        if api.settings.write and name in WRITTEN:
            kinds += ["Create", "Append", "AppendTo"]
            kinds += {FOOTPRINT: ["Write"], RULE_MAPPING: ["Delete"]}.get(name, [])
        kinds += ["AppendTo"] if api.settings.write and name == SKU else []
        wanted += [entity.privileges[kind] for kind in kinds if kind in entity.privileges]
    if missing := api.lacks(*wanted):
        yield Check("privileges", "fail", f"{_ADVICE}: {', '.join(missing)}.")
    else:
        yield Check("privileges", "pass", f"All {len(wanted)} are held.")
    if api.settings.write and BACKDATING.lower() not in api.privileges:
        yield Check(
            "created on", "warn", f"Without {BACKDATING}, Created On is the time of writing."
        )


def _options(api: Dataverse, entities: Entities) -> Check:
    found = [it for entity in entities.values() for it in mismatches(api, entity)]
    if misleading := [it.text for it in found if it.misleads]:
        detail = f"Values would be misread, so do not sync: {'; '.join(misleading)}."
        return Check("option values", "fail", detail)
    consequence = "A row with a value that one side lacks is refused"
    return _listed("option values", [it.text for it in found], "All agree.", consequence)


def _emissions(api: Dataverse, activity: Entities) -> Check:
    missing = [str(TABLES[name].logical_name) for name in ACTIVITY if name not in activity]
    missing += api.lacks(*(entity.privileges.get("Read") for entity in activity.values()))
    return _listed(
        "emissions", missing, "Its tables can be read.", "Emissions from the live tables lack"
    )


def _listed(name: str, faults: list[str], all_well: str, consequence: str) -> Check:
    if faults:
        return Check(name, "warn", f"{consequence}: {', '.join(faults)}.")
    return Check(name, "pass", all_well)
