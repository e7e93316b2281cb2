"""The tables of a stand-in for Dataverse, with the rules that Microsoft's documentation gives.

Its entity sets and navigation names cannot be guessed, so only metadata leads to them.
"""

import re
import uuid
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal

from mapping.cdm.columns import Type
from mapping.cdm.schema import STATE, TABLES

TABLE_NAMES = (
    "ProductFootprint ProductSustainability DeprecatedProductIdentifier SustainabilityItemSKU "
    "Account OrganizationalUnit ValueChainPartner Unit CountryRegion ProductFootprintAudit "
    "ProductOrSectorSpecificRuleset ProductFootprintRuleMapping DeprecatedProductCarbonFootprint "
    "UnitGroup StationaryCombustion PurchasedGoodAndService FuelType EmissionFactor EmissionLookup "
    "FactorLibrary GreenhouseGas"
)
ELASTIC = ("StationaryCombustion", "PurchasedGoodAndService")
WITH_APPROVAL = (*ELASTIC, "EmissionFactor", "Account", "ProductSustainability")
PENDING, APPROVED = 700610000, 700610001
_PRODUCT_OR_ITEM = {
    f"msdyn_SustainabilityProductItem_{kind}_{target}": target
    for kind, target in (
        ("itemSKU", "msdyn_sustainabilityitemsku"),
        ("Product", "msdyn_sustainabilityproduct"),
    )
}
NOW = "2026-03-01T08:00:00Z"
PRIVILEGE_TYPES = ("Read", "Create", "Write", "Delete", "Append", "AppendTo")
_KINDS = {
    Type.KEY: "Uniqueidentifier",
    Type.TEXT: "String",
    Type.INTEGER: "Integer",
    Type.DECIMAL: "Decimal",
    Type.BOOLEAN: "Boolean",
    Type.DATE: "DateTime",
    Type.TIME: "DateTime",
    Type.OPTION: "Picklist",
    Type.LOOKUP: "Lookup",
}


class Fault(Exception):
    def __init__(self, status, code, message, retry_after=None):
        self.status, self.retry_after = status, retry_after
        self.body = {"error": {"code": code, "message": message}}


@dataclass
class Attribute:
    kind: str
    length: int | None = None
    places: int = 10
    low: Decimal | int | None = None
    high: int | None = None
    options: dict = field(default_factory=dict)
    behaviour: str = "UserLocal"
    secured: bool = False
    targets: dict = field(default_factory=dict)
    """Logical names by navigation name."""


def _attribute(column):
    kind = {"statecode": "State", "statuscode": "Status"}.get(column.name, _KINDS[column.type])
    targets = [TABLES[name].logical_name for name in column.targets if name in TABLE_NAMES.split()]
    return Attribute(
        "Memo" if kind == "String" and (column.length or 0) >= 2000 else kind,
        column.length,
        low=column.low,
        high=column.high,
        options=dict(column.options),
        behaviour="DateOnly" if "period" in column.name else "UserLocal",
        targets={f"msdyn_{column.name.title()}_{target}": target for target in targets},
    )


class Table:
    def __init__(self, cdm):
        self.logical = cdm.logical_name
        self.entity_set = "accounts" if cdm.name == "Account" else f"{self.logical}set"
        self.key = cdm.key.logical_name
        columns = [column for column in (*cdm.columns, STATE) if column.logical_name]
        self.attributes = {column.logical_name: _attribute(column) for column in columns}
        self.elastic = cdm.name in ELASTIC
        if self.elastic:
            del self.attributes["statecode"]
        if cdm.name in WITH_APPROVAL:
            options = {PENDING: "Pending", APPROVED: "Approved"}
            self.attributes["msdyn_approvalstatus"] = Attribute("Picklist", options=options)
        if lookup := self.attributes.get("msdyn_sustainabilityproductitem"):
            lookup.targets = dict(_PRODUCT_OR_ITEM)
        unique = ("name", "origincorrelationid", "sustainabilityaccountname")
        self.unique = {f"msdyn_{name}": {} for name in unique}
        self.rows, self.versions, self.deletions = {}, {}, {}
        self.tracked = True

    def put(self, key, row):
        for column, index in self.unique.items():
            index.pop(str(self.rows.get(key, {}).get(column)).lower(), None)
            if row and row.get(column):
                index[row[column].lower()] = key
        if row is None:
            del self.rows[key]
        else:
            self.rows[key] = row


class Environment:
    def __init__(self):
        self.organization_id = str(uuid.uuid4())
        self.tables = {name: Table(TABLES[name]) for name in TABLE_NAMES.split()}
        self.version = 0
        self.denied = set()
        """Names of privileges that the application user lacks."""
        self.shallow = set()
        """Names of privileges that reach only the user's own rows."""
        self.plug_in = lambda table, row: None
        """Gives a message to refuse a row with."""
        self.labels = {}
        """By key, the names of rows in tables that the stand-in does not have."""
        self.written = []
        """The method, logical name and key of each operation that was committed."""

    def by(self, what, name):
        return next((t for t in self.tables.values() if getattr(t, what) == name), None)

    # What people do in the app. Columns go by their logical names, without `msdyn_`.

    def add(self, table, key=None, /, **cells):
        key = key or str(uuid.UUID(int=self.version + 1, version=4))
        self._commit(self.tables[table], key, {"statecode": 0, "createdon": NOW})
        self.edit(table, key, **cells)
        return key

    def edit(self, table, key, /, **cells):
        table = self.tables[table]
        named = {n if n in table.attributes else f"msdyn_{n}": cell for n, cell in cells.items()}
        assert named.keys() <= table.attributes.keys(), named.keys() - table.attributes.keys()
        self._commit(table, key, table.rows[key] | named)

    def delete(self, table, key):
        self._commit(self.tables[table], key, None)

    def row(self, table, key):
        cells = self.tables[table].rows[key]
        return {
            name.removeprefix("msdyn_"): cell for name, cell in cells.items() if cell is not None
        }

    def rows(self, table):
        return [self.row(table, key) for key in self.tables[table].rows]

    def _commit(self, table, key, row):
        self.version += 1
        table.put(key, row and row | {table.key: key})
        (table.deletions if row is None else table.versions)[key] = self.version

    # What the Web API does.

    def need(self, kind, table):
        name = f"prv{kind}{table.logical}" if table else kind
        if name in self.denied:
            raise Fault(403, "0x80040220", f"Principal user is missing {name} privilege")

    def transact(self, operations):
        """All of them, or none."""
        undo = []
        try:
            for method, table, key, headers, body in operations:
                before = table.rows.get(key), table.versions.get(key), table.deletions.get(key)
                self._apply(method, table, key, headers, body)
                undo.append((table, key, *before))
        except Fault:
            for table, key, row, version, deletion in reversed(undo):
                table.put(key, row)
                for history, value in ((table.versions, version), (table.deletions, deletion)):
                    history.pop(key, None)
                    history.update({key: value} if value else {})
            raise
        self.written += [(method, table.logical, key) for method, table, key, *_ in operations]

    def _apply(self, method, table, key, headers, body):
        row, wanted = table.rows.get(key), headers.get("If-Match")
        if row is None and (wanted or method == "DELETE"):
            raise Fault(404, "0x80040217", f"{table.logical} With Id = {key} Does Not Exist")
        if row and headers.get("If-None-Match") == "*":
            raise Fault(412, "0x80040237", "A record with matching key values already exists.")
        if row and wanted not in (None, "*", f'W/"{table.versions[key]}"'):
            raise Fault(412, "0x80060882", "The version of the existing record doesn't match.")
        if method == "DELETE":
            self.need("Delete", table)
            return self._commit(table, key, None)
        self.need("Write" if row else "Create", table)
        cells = dict(self._cell(table, name, value) for name, value in body.items())
        if row is None:
            row = {n: False for n, a in table.attributes.items() if a.kind == "Boolean"}
            row |= {"statecode": 0, "statuscode": 1, "createdon": NOW}
            if cells.get("statecode"):
                raise Fault(400, "0x80048408", "A row cannot be created inactive.")
            if cells.get("overriddencreatedon"):
                self.need("prvOverrideCreatedOnCreatedBy", None)
                cells |= {"createdon": cells["overriddencreatedon"], "overriddencreatedon": NOW}
        row = row | cells
        if "statuscode" in table.attributes and row["statuscode"] != row["statecode"] + 1:
            raise Fault(400, "0x80048408", "The status code is not valid for the state code.")
        for column, index in table.unique.items():
            if row.get(column) and index.get(row[column].lower(), key) != key:
                raise Fault(412, "0x80060892", f"Entity Key {column} violated.")
        if message := self.plug_in(table.logical, row):
            raise Fault(400, "0x80040265", message)
        return self._commit(table, key, row)

    def _cell(self, table, name, value):
        if name.endswith("@odata.bind"):
            return self._bind(table, name.removesuffix("@odata.bind"), value)
        attribute = table.attributes.get(name)
        if not attribute or attribute.kind == "Lookup" or name in ("createdon", "modifiedon"):
            raise Fault(400, "0x80048d19", f"Invalid property '{name}' in '{table.logical}'.")
        if value is None:
            return name, None
        types = {"String": (str,), "Memo": (str,), "DateTime": (str,), "Boolean": (bool,)}
        if type(value) not in (types | {"Decimal": (int, Decimal)}).get(attribute.kind, (int,)):
            raise Fault(400, "0x80048d19", f"Cannot convert '{name}' to Edm.{attribute.kind}.")
        if attribute.length and len(value.encode("utf-16-le")) > 2 * attribute.length:
            raise Fault(400, "0x80044331", f"'{name}' exceeded the maximum allowed length.")
        if attribute.options and value not in attribute.options:
            raise Fault(400, "0x8004431a", f"The value {value} of '{name}' is outside the options.")
        if attribute.high is not None and not attribute.low <= value <= attribute.high:
            raise Fault(400, "0x80044330", f"The value {value} of '{name}' is outside the range.")
        if attribute.kind == "Decimal":
            value = Decimal(value).quantize(Decimal(10) ** -attribute.places, ROUND_HALF_UP)
        if attribute.kind == "DateTime":
            try:
                date_only = attribute.behaviour == "DateOnly"
                moment = (date if date_only else datetime).fromisoformat(value)
            except ValueError:
                raise Fault(400, "0x80048d19", f"Cannot convert '{name}' to a date.") from None
            if moment.year < 1753:
                raise Fault(400, "0x80040239", "DateTime is less than the minimum supported.")
            value = value if date_only else f"{moment:%Y-%m-%dT%H:%M:%SZ}"
        return name, value

    def _bind(self, table, navigation, reference):
        for name, attribute in table.attributes.items():
            if navigation in attribute.targets:
                if reference is None:
                    return name, None
                target = self.by("logical", attribute.targets[navigation])
                found = re.fullmatch(rf"/?{target.entity_set}\((.{{36}})\)", reference)
                if not found or found[1] not in target.rows:
                    raise Fault(404, "0x80040217", f"{reference} Does Not Exist")
                self.need("Append", table)
                self.need("AppendTo", target)
                return name, found[1]
        raise Fault(400, "0x80048d19", f"An undeclared property '{navigation}' was found.")
