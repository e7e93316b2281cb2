"""Works out the one change set that makes the environment hold a received footprint.

Only a footprint's own row is ever updated, and only its rule mappings are ever deleted, each if it
carries the connector's mark. Any other row is found, or else created, with what
Sustainability Manager needs in order to use it.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from typing import Any, Literal
from uuid import uuid4

from connector.dataverse import codes
from connector.dataverse.api import Dataverse
from connector.dataverse.batch import Operation
from connector.dataverse.changes import ETAG
from connector.dataverse.fitting import fit, shortened
from connector.dataverse.matching import Matcher
from connector.dataverse.metadata import (
    FOOTPRINT,
    IDENTIFIER,
    PRODUCT,
    RULE_MAPPING,
    SKU,
    UNIT_GROUP,
    WRITTEN,
    Attribute,
    Entity,
)
from connector.dataverse.new_units import GROUP_NAMES, Base, bases, grouping_lacks
from connector.dataverse.snapshot import Snapshot, is_active, is_marked, was_created
from mapping.cdm import CdmWriter
from mapping.cdm.columns import Type
from mapping.cdm.extras import RECEIVED_MARK, received_key
from mapping.cdm.notation import tidy
from mapping.cdm.related import name_folded
from mapping.cdm.rows import Values
from mapping.cdm.schema import TABLES
from mapping.cdm.units import Measure
from mapping.decimals import plain
from mapping.findings import Findings, errors
from mapping.footprint import Footprint, JsonObject
from mapping.settings import MappingSettings

Action = Literal["create", "update", "deactivate", "unchanged", "refused"]

BACKDATING = "prvOverrideCreatedOnCreatedBy"
_VALUE_CHAIN_PARTNER = 192350000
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
    def account(self) -> str | None:
        return next((key for table, key in self.links.values() if table == "Account"), None)

    @property
    def created(self) -> set[str]:
        return {each.key for each in self.operations if each.action == "create"}


class Planner:
    """Each plan may rely on the rows of earlier ones, until those are withdrawn."""

    def __init__(self, api: Dataverse, snapshot: Snapshot, settings: MappingSettings) -> None:
        self._api, self._snapshot, self._settings = api, snapshot, settings
        self._entities = snapshot.entities
        self._matcher = Matcher(snapshot, settings)
        self._planned: set[str] = set()
        self._names: set[tuple[str, str]] = set()
        self._new_bases: list[Base] = []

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
        plan.links[key] = found or (table, key)
        if found:
            return
        entity = self._entities[table]
        if "origincorrelationid" in entity.attributes:
            values = values | {"origincorrelationid": RECEIVED_MARK + key}
        if table == "Unit":
            self._create_unit(plan, entity, key, values)
            return
        if table == "Account":
            values = values | {"accountCategoryCode": _VALUE_CHAIN_PARTNER}
            values["sustainabilityaccountname"] = values["name"]
        cells = self._cells(plan, entity, values)
        if table == PRODUCT and plan.account and "accountid" in entity.attributes:
            cells["accountid"] = "Account", plan.account
        self._create(plan, entity, key, cells)

    def _create_unit(self, plan: Plan, entity: Entity, key: str, values: Values) -> None:
        groups, unit = self._entities.get(UNIT_GROUP), plan.footprint.declared_unit
        if (lacking := grouping_lacks(self._api, entity, groups)) or groups is None:
            message = (
                f'the new unit "{values["name"]}" has no unit group, for want of '
                f"{', '.join(lacking)}. Give it one, or it cannot be converted."
            )
            plan.findings.add(codes.NOT_WRITTEN, "declaredunit", message)
            self._create(plan, entity, key, self._cells(plan, entity, values))
            return
        known = [*bases(self._snapshot, self._matcher.units)]
        known += (it for it in self._new_bases if it.group in self._planned)
        base = next((it for it in known if it.factor_of(unit)), None)
        if base is None:
            self._new_bases.append(base := Base(key, str(uuid4()), Measure(unit)))
            self._create(plan, groups, base.group, {"name": f"{GROUP_NAMES[unit]} (PACT)"})
        plan.links |= {base.key: ("Unit", base.key), base.group: (UNIT_GROUP, base.group)}
        is_base, factor = base.key == key, base.factor_of(unit) or 1
        values = values | {
            "unitgroup": base.group,
            "isbaseunit": is_base,
            "conversionfactor": factor,
        }
        cells = self._cells(plan, entity, values if is_base else values | {"baseunit": base.key})
        self._create(plan, entity, key, cells)
        # A row can be looked up only once it is there.
        for each, row in ((entity, key), (groups, base.group)) if is_base else ():
            body = self._body(each, self._cells(plan, each, {"baseunit": key}), {})
            plan.operations.append(Operation("update", each.table.name, each.entity_set, row, body))

    def _may_identify(self, plan: Plan, product: str) -> bool:
        """An identifier changes its product, and is published with one that people have adopted."""
        if plan.links[product][1] != product:
            return False
        return product in self._planned or is_marked(self._snapshot.cells(PRODUCT, product))

    def _existing(
        self, plan: Plan, table: str, key: str, values: Values, current: JsonObject
    ) -> tuple[str, str] | None:
        """The table and key of the row that stands for it."""
        snapshot = self._snapshot
        # A link to a row that people made stands, so that renaming or merging it changes nothing.
        linked = current.get(_CHOSEN_BY_PEOPLE.get(table, ""), "")
        for each in (PRODUCT, SKU) if table == PRODUCT else (table,):
            if snapshot.has(each, linked) and not is_marked(snapshot.cells(each, linked)):
                return each, linked
        lookup = self._entities[FOOTPRINT].attributes[_CHOSEN_BY_PEOPLE[PRODUCT]]
        may_be_item = table == PRODUCT and self._may_link(lookup, SKU)
        if (
            may_be_item
            and linked != key
            and (item := self._matcher.item(plan.footprint, plan.account))
        ):
            return self._reused(plan, values, lookup.column.name, SKU, item)
        own = (table, key) if key in self._planned or snapshot.has(table, key) else None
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
            found = self._matcher.product(plan.footprint, plan.account)
        if found and table in _CHOSEN_BY_PEOPLE:
            return self._reused(plan, values, _CHOSEN_BY_PEOPLE[table], table, found)
        return (table, found) if found else own

    def _reused(
        self, plan: Plan, values: Values, lookup: str, table: str, key: str
    ) -> tuple[str, str]:
        name = self._snapshot.cells(table, key).get("name")
        message = (
            f'"{values.get("name")}" is the existing row "{name}", '
            "which keeps its own name and details."
        )
        plan.findings.add(codes.REUSED, lookup, message)
        return table, key

    def _footprint(self, plan: Plan, values: Values, current: JsonObject) -> None:
        entity, state = self._entities[FOOTPRINT], _STATES[plan.footprint.status]
        plan.links[plan.key] = FOOTPRINT, plan.key
        values.pop("overriddenCreatedOn", None)
        if self._api.settings.amount_of_one and plan.footprint.amount != 1:
            values["unitaryproductamount"] = Decimal(1)
            message = (
                f"{plain(plan.footprint.amount)} was written as 1. Each figure is for one unit."
            )
            plan.findings.add(codes.AMOUNT_OF_ONE, "unitaryproductamount", message)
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
        if BACKDATING.lower() in self._api.privileges and created <= datetime.now(UTC):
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
        cells = fit(entity, values, self._api.zone, plan.findings)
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
        unique = "sustainabilityaccountname" if table == "Account" else "name"
        if unique in cells:
            cells[unique] = self._free_name(plan, entity, unique, cells[unique])
        self._planned.add(key)
        plan.operations.append(
            Operation("create", table, entity.entity_set, key, self._body(entity, cells, {}))
        )

    def _free_name(self, plan: Plan, entity: Entity, column: str, wanted: str) -> str:
        table, length = entity.table.name, entity.attributes[column].length
        name, numbers = wanted, count(1)
        while (table, name_folded(name)) in self._names or self._snapshot.find(table, column, name):
            # The key keeps this short where thousands of products have one name.
            label = {1: plan.partner, 2: f"{plan.partner} {plan.key[:8]}"}
            suffix = f" ({label.get(number := next(numbers), f'{plan.key[:8]} {number}')})"
            name = shortened(wanted, length and length - len(suffix)).rstrip() + suffix
        if name != wanted:
            message = f'{entity.logical_name} has a row "{wanted}", so the new one is "{name}".'
            plan.findings.add(codes.RENAMED, column, message)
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

    def _may_link(self, lookup: Attribute, table: str) -> bool:
        entity = self._entities.get(table)
        is_allowed = entity and not self._api.lacks(entity.privileges.get("AppendTo"))
        return bool(is_allowed and self._navigation(lookup, table))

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
