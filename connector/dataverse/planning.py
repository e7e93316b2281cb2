"""Works out the one change set that makes the environment hold a received footprint.

Only a footprint's own row is ever updated, and only its rule mappings are ever deleted, each if it
carries the connector's mark. Any other row is found, or else created.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from itertools import count
from typing import Any, Literal

from connector.dataverse import codes
from connector.dataverse.batch import Operation
from connector.dataverse.changes import ETAG
from connector.dataverse.fitting import fit, shortened
from connector.dataverse.matching import Matcher
from connector.dataverse.metadata import (
    FOOTPRINT,
    IDENTIFIER,
    PRODUCT,
    RULE_MAPPING,
    WRITTEN,
    Attribute,
    Entity,
)
from connector.dataverse.snapshot import Snapshot, is_active, is_marked, was_created
from mapping.cdm import CdmWriter
from mapping.cdm.columns import Type
from mapping.cdm.extras import RECEIVED_MARK, received_key
from mapping.cdm.notation import tidy
from mapping.cdm.related import name_folded
from mapping.cdm.rows import Values
from mapping.cdm.schema import TABLES
from mapping.decimals import plain
from mapping.findings import Findings, errors
from mapping.footprint import Footprint, JsonObject
from mapping.settings import MappingSettings

Action = Literal["create", "update", "deactivate", "unchanged", "refused"]

_STATES = {
    "Active": {"statecode": 0, "statuscode": 1},
    "Deprecated": {"statecode": 1, "statuscode": 2},
}
_NEVER_UPDATED = ("name", "createdOn", "modifiedOn", "overriddenCreatedOn", "statuscode")
_CHOSEN_BY_PEOPLE = {"Account": "company", PRODUCT: "sustainabilityproductitem"}


@dataclass(slots=True)
class Plan:
    partner: str
    footprint: Footprint
    key: str
    findings: Findings
    action: Action = "unchanged"
    operations: list[Operation] = field(default_factory=list)
    links: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For each key that the mapping gave: the table and key of the row that stands for it."""
    names: list[tuple[str, str]] = field(default_factory=list)
    """The names that its new rows take, with their tables."""

    @property
    def created(self) -> set[str]:
        return {each.key for each in self.operations if each.action == "create"}


class Planner:
    """Each plan may rely on the rows of earlier ones, until those are withdrawn."""

    def __init__(
        self, snapshot: Snapshot, settings: MappingSettings, zone: tzinfo, *, may_backdate: bool
    ) -> None:
        self._snapshot, self._settings, self._zone = snapshot, settings, zone
        self._may_backdate = may_backdate
        self._entities = snapshot.entities
        self._matcher = Matcher(snapshot, settings)
        self._planned: set[str] = set()
        self._names: set[tuple[str, str]] = set()

    def plan(self, partner: str, footprint: Footprint) -> Plan:
        key, source = received_key(partner, footprint.id), f"{partner} {footprint.id}"
        plan = Plan(partner, footprint, key, Findings(source))
        current = self._snapshot.cells(FOOTPRINT, key)
        # A writer gives a shared row once, and every plan must be able to create it.
        written = CdmWriter(self._settings).write(footprint, source, partner)
        plan.findings += written.findings
        if current and not is_marked(current):
            message = (
                f"the row {key} has no origin correlation id that starts with {RECEIVED_MARK}, "
                "so it was left alone. Put that back, or delete the row."
            )
            plan.findings.add(codes.NOT_OURS, "", message)
        for table in () if errors(plan.findings) else WRITTEN:
            for values in written.rows.get(table, ()):
                if table == FOOTPRINT:
                    self._footprint(plan, values, current)
                else:
                    self._related(plan, table, values, current)
        if errors(plan.findings):
            self.withdraw(plan)
            plan.action, plan.operations = "refused", []
            plan.findings[:] = errors(plan.findings)
            return plan
        self._drop_old_rules(plan)
        if not plan.operations:
            plan.findings.clear()
        elif plan.action == "unchanged":
            plan.action = "update"
        return plan

    def withdraw(self, plan: Plan) -> None:
        self._planned -= plan.created
        self._names.difference_update(plan.names)

    def _related(self, plan: Plan, table: str, values: Values, current: JsonObject) -> None:
        key = str(values[TABLES[table].key.name])
        if table not in self._entities:
            message = f"there is no table {TABLES[table].logical_name}, so its row was not written."
            plan.findings.add(codes.NOT_WRITTEN, "", message)
            return
        targets = [v for name, v in values.items() if TABLES[table].by_name[name].targets]
        if not all(target in plan.links for target in targets):
            return
        if table == IDENTIFIER and not self._may_identify(plan, str(targets[0])):
            return
        found = self._existing(plan, table, key, values, current)
        plan.links[key] = table, found or key
        if not found:
            entity = self._entities[table]
            if "origincorrelationid" in entity.attributes:
                values = values | {"origincorrelationid": RECEIVED_MARK + key}
            self._create(plan, entity, key, self._cells(plan, entity, values))

    def _may_identify(self, plan: Plan, product: str) -> bool:
        """An identifier changes its product, and is published with one that people have adopted."""
        if plan.links[product][1] != product:
            return False
        return product in self._planned or is_marked(self._snapshot.cells(PRODUCT, product))

    def _existing(
        self, plan: Plan, table: str, key: str, values: Values, current: JsonObject
    ) -> str | None:
        snapshot = self._snapshot
        # A link to a row that people made stands, so that renaming or merging it changes nothing.
        linked = current.get(_CHOSEN_BY_PEOPLE.get(table, ""), "")
        if snapshot.has(table, linked) and not is_marked(snapshot.cells(table, linked)):
            return str(linked)
        own = key if key in self._planned or snapshot.has(table, key) else None
        if own and is_active(snapshot.cells(table, key)):
            return own
        found = None
        if table == "Unit":
            found = self._matcher.unit(plan.footprint, values)
        elif table == "CountryRegion":
            found = self._matcher.country(values)
        elif table == "Account":
            found = self._matcher.account(plan.footprint, values)
        elif table == PRODUCT:
            account = next((k for each, k in plan.links.values() if each == "Account"), None)
            found = self._matcher.product(plan.footprint, account)
        if found and table in _CHOSEN_BY_PEOPLE:
            name = snapshot.cells(table, found).get("name")
            message = (
                f'"{values.get("name")}" is the existing row "{name}", '
                "which keeps its own name and details."
            )
            plan.findings.add(codes.REUSED, _CHOSEN_BY_PEOPLE[table], message)
        return found or own

    def _footprint(self, plan: Plan, values: Values, current: JsonObject) -> None:
        entity, state = self._entities[FOOTPRINT], _STATES[plan.footprint.status]
        plan.links[plan.key] = FOOTPRINT, plan.key
        values.pop("overriddenCreatedOn", None)
        if not current:
            self._backdate(plan, values)
        cells = self._cells(plan, entity, values)
        if not current:
            plan.action = "create"
            # Left out, a choice or a yes-or-no column would take the environment's default.
            blank = [n for n, a in entity.attributes.items() if a.type in ("Boolean", "Picklist")]
            self._create(plan, entity, plan.key, dict.fromkeys(blank) | cells)
            # A row is always created active.
            changes: JsonObject = state if state["statecode"] else {}
        else:
            cells["statecode"] = state["statecode"]
            changes = {
                name: cells.get(name)
                for name, attribute in entity.attributes.items()
                if not (attribute.column.key or name in _NEVER_UPDATED)
                and not _same(cells.get(name), current.get(name))
            }
            _tell_replaced(plan, entity, changes, current)
            if "statecode" in changes:
                changes |= state
                plan.action = "deactivate" if state["statecode"] else "update"
        if changes:
            body = self._body(entity, changes, current)
            etag = current.get(ETAG, "*")
            plan.operations.append(
                Operation("update", FOOTPRINT, entity.entity_set, plan.key, body, etag)
            )

    def _backdate(self, plan: Plan, values: Values) -> None:
        if not (created := plan.footprint.created):
            return
        if self._may_backdate and created <= datetime.now(UTC):
            values["overriddenCreatedOn"] = created.replace(microsecond=0)
        elif "pact_created" not in self._entities[FOOTPRINT].attributes:
            message = (
                "Created On is the time of writing. Dataverse takes only a past date instead, "
                "and only from a user with prvOverrideCreatedOnCreatedBy."
            )
            plan.findings.add(codes.NOT_WRITTEN, "created", message)

    def _drop_old_rules(self, plan: Plan) -> None:
        for key in self._snapshot.find(RULE_MAPPING, "productfootprint", plan.key):
            row = self._snapshot.cells(RULE_MAPPING, key)
            if key not in plan.links and was_created(row, key):
                entity_set = self._entities[RULE_MAPPING].entity_set
                plan.operations.append(
                    Operation("delete", RULE_MAPPING, entity_set, key, etag=row[ETAG])
                )

    def _cells(self, plan: Plan, entity: Entity, values: Values) -> JsonObject:
        """A lookup becomes the table and key that it leads to."""
        cells = fit(entity, values, self._zone, plan.findings)
        for name in [name for name in cells if entity.attributes[name].column.type is Type.LOOKUP]:
            attribute, link = entity.attributes[name], plan.links.get(cells.pop(name))
            if link and self._navigation(attribute, link[0]):
                cells[name] = link
            elif link:
                message = f"it cannot look up {TABLES[link[0]].logical_name}, so it was left empty."
                plan.findings.add(codes.NOT_WRITTEN, attribute.logical_name, message)
        return cells

    def _create(self, plan: Plan, entity: Entity, key: str, cells: JsonObject) -> None:
        table = entity.table.name
        if table != "Account" and "name" in cells:
            cells["name"] = self._free_name(plan, entity, cells["name"])
        self._planned.add(key)
        plan.operations.append(
            Operation("create", table, entity.entity_set, key, self._body(entity, cells, {}))
        )

    def _free_name(self, plan: Plan, entity: Entity, wanted: str) -> str:
        table, length = entity.table.name, entity.attributes["name"].length
        name, numbers = wanted, count(1)
        while (table, name_folded(name)) in self._names or self._snapshot.find(table, "name", name):
            # The key keeps this short where thousands of products have one name.
            label = {1: plan.partner, 2: f"{plan.partner} {plan.key[:8]}"}
            suffix = f" ({label.get(number := next(numbers), f'{plan.key[:8]} {number}')})"
            name = shortened(wanted, length and length - len(suffix)).rstrip() + suffix
        if name != wanted:
            message = f'{entity.logical_name} has a row "{wanted}", so the new one is "{name}".'
            plan.findings.add(codes.RENAMED, "name", message)
        plan.names.append((table, name_folded(name)))
        self._names.add((table, name_folded(name)))
        return name

    def _body(self, entity: Entity, cells: JsonObject, current: JsonObject) -> JsonObject:
        body = {}
        for name, cell in cells.items():
            attribute = entity.attributes[name]
            if attribute.column.type is not Type.LOOKUP:
                body[attribute.logical_name] = cell
            elif cell:
                target = f"/{self._entities[cell[0]].entity_set}({cell[1]})"
                body[f"{self._navigation(attribute, cell[0])}@odata.bind"] = target
            else:
                for table in attribute.column.targets:
                    if self._snapshot.has(table, current[name]):
                        body[f"{self._navigation(attribute, table)}@odata.bind"] = None
        return body

    def _navigation(self, attribute: Attribute, table: str) -> str | None:
        return attribute.navigation.get(self._entities[table].logical_name)


def _tell_replaced(plan: Plan, entity: Entity, changes: JsonObject, current: JsonObject) -> None:
    """The supplier changed the figure, or a user did. Reports may rest on the earlier one."""
    for name, cell in changes.items():
        attribute = entity.attributes[name]
        if attribute.column.type is Type.DECIMAL and name in current:
            held, given = (
                plain(each) if isinstance(each, Decimal) else each for each in (current[name], cell)
            )
            message = f"it held {held}, and the supplier's is {'empty' if cell is None else given}."
            plan.findings.add(codes.REPLACED, attribute.logical_name, message)


def _same(wanted: Any, current: Any) -> bool:
    if isinstance(wanted, tuple):
        return bool(wanted[1] == current)
    if isinstance(wanted, str) and isinstance(current, str):
        return tidy(wanted) == tidy(current)
    return bool(wanted == current)
