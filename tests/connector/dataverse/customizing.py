"""The stand-in's publishers, solutions and new columns."""

import re
import uuid

from tests.connector.dataverse.environment import Attribute, Environment, Fault

_KEYS = {"publishers": "publisherid", "solutions": "solutionid"}


class Customizing(Environment):
    def __init__(self):
        super().__init__()
        self.system_rows = {
            "organizations": [{"languagecode": 1031}],
            "publishers": [],
            "solutions": [],
        }
        self.components = {}
        """By each new column's name, its solution's."""

    def look_up(self, path, params):
        rows = self.system_rows[path]
        if wanted := params.get("$filter"):
            column, value = re.fullmatch(r"(\w+) eq '(\w+)'", wanted).groups()
            rows = [row for row in rows if row[column].lower() == value.lower()]
        names = params["$select"].split(",") + ["publisherid"] * ("$expand" in params)
        return [{name: row[name] for name in names} for row in rows]

    def customize(self, path, headers, body):
        self.need("prvCreateAttribute", None)
        if found := re.fullmatch(r"EntityDefinitions\(LogicalName='(\w+)'\)/Attributes", path):
            solution = headers["MSCRM.SolutionUniqueName"]
            return self._add_column(self.by("logical", found[1]), solution, body)
        if any(row["uniquename"] == body["uniquename"] for row in self.system_rows[path]):
            raise Fault(412, "0x80040237", "Cannot insert duplicate key.")
        row = {_KEYS[path]: str(uuid.uuid4()), "ismanaged": False} | body
        if path == "solutions":
            bound = row.pop("publisherid@odata.bind")
            publishers = self.system_rows["publishers"]
            (row["publisherid"],) = (
                p for p in publishers if bound == f"/publishers({p['publisherid']})"
            )
        elif not 10_000 <= body["customizationoptionvalueprefix"] <= 99_999:
            raise Fault(400, "0x8004f01c", "The option value prefix is not valid.")
        return self.system_rows[path].append(row)

    def _add_column(self, table, solution, body):
        (row,) = (it for it in self.system_rows["solutions"] if it["uniquename"] == solution)
        name = body["SchemaName"].lower()
        if not name.startswith(row["publisherid"]["customizationprefix"] + "_") or len(name) > 50:
            raise Fault(400, "0x80044366", f"The schema name {name} is not valid.")
        if name in table.attributes:
            raise Fault(400, "0x80047013", f"An attribute with the name {name} already exists.")
        if body["DisplayName"]["LocalizedLabels"][0]["LanguageCode"] != 1031:
            raise Fault(400, "0x80040203", "There is no label in the base language.")
        kind = re.fullmatch(r"Microsoft.Dynamics.CRM.(\w+)AttributeMetadata", body["@odata.type"])[
            1
        ]
        if kind == "Decimal":
            ends = {"low": body.get("MinValue", 0), "high": body.get("MaxValue", 1_000_000_000)}
            table.attributes[name] = Attribute(kind, places=body.get("Precision", 2), **ends)
        else:
            table.attributes[name] = Attribute(kind, body["MaxLength"])
        self.components[name] = solution
