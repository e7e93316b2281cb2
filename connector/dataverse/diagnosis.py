"""What an environment lacks: tables, columns and privileges."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from connector.dataverse.api import Dataverse
from connector.dataverse.metadata import (
    FOOTPRINT,
    READ,
    RULE_MAPPING,
    WRITTEN,
    Entities,
    Entity,
    lacking,
    read_metadata,
)
from connector.dataverse.writing import BACKDATING
from connector.errors import PartnerError
from mapping.cdm.columns import Type
from mapping.cdm.extras import EXTRA_COLUMNS
from mapping.cdm.schema import TABLES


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
        step = "tables"
        entities = read_metadata(api, prefix)
        yield from _schema(entities, api.settings.write)
        step = "privileges"
        yield from _privileges(api, entities)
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
    none = "None. Values that CDM has no column for are reported, and not written."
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
        wanted += [entity.privileges[kind] for kind in kinds if kind in entity.privileges]
    if missing := [name for name in wanted if not api.privileges.get(name.lower())]:
        advice = "Give the application user a role with these, at organization level"
        yield Check("privileges", "fail", f"{advice}: {', '.join(missing)}.")
    else:
        yield Check("privileges", "pass", f"All {len(wanted)} are held.")
    if api.settings.write and BACKDATING.lower() not in api.privileges:
        yield Check(
            "created on", "warn", f"Without {BACKDATING}, Created On is the time of writing."
        )


def _listed(name: str, faults: list[str], all_well: str, consequence: str) -> Check:
    if faults:
        return Check(name, "warn", f"{consequence}: {', '.join(faults)}.")
    return Check(name, "pass", all_well)
