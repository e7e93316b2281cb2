"""Sustainability Manager converts a unit only within its group, by a factor to the base unit."""

from collections.abc import Container, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from connector.dataverse.api import Dataverse
from connector.dataverse.metadata import UNIT_GROUP, Entity
from connector.dataverse.snapshot import Snapshot, is_active
from mapping.cdm.schema import TABLES
from mapping.cdm.units import Measure
from mapping.decimals import divide

GROUP_NAMES = {
    "kilogram": "Mass",
    **dict.fromkeys(("liter", "cubic meter"), "Volume"),
    **dict.fromkeys(("kilowatt hour", "megajoule"), "Energy"),
    "ton kilometer": "Freight",
    "square meter": "Area",
    "piece": "Count",
    "hour": "Time",
    "megabit second": "Data traffic",
}


class Base(NamedTuple):
    key: str
    group: str
    measure: Measure

    def factor_of(self, unit: str) -> Decimal | None:
        """How many of the base make one of PACT's unit. None if that is of another kind."""
        ratio = Measure(unit).ratio_to(self.measure)
        return divide(Decimal(ratio.numerator), Decimal(ratio.denominator))[0] if ratio else None


def bases(snapshot: Snapshot, units: Mapping[Measure, list[str]]) -> Iterator[Base]:
    """The environment's base units whose size is known."""
    rows = (snapshot.cells("Unit", key) for key in snapshot.keys("Unit"))
    looked_up: Container[object] = {row.get("baseunit") for row in rows}
    for measure, keys in units.items():
        for key in keys:
            row = snapshot.cells("Unit", key)
            is_root = key in looked_up and row.get("baseunit") in (None, key)
            if is_active(row) and "unitgroup" in row and (row.get("isbaseunit") or is_root):
                yield Base(key, row["unitgroup"], measure)


def grouping_lacks(api: Dataverse, units: Entity, groups: Entity | None) -> list[str]:
    """What the environment or the role lacks for giving a new unit its group."""
    if groups is None:
        return [str(TABLES[UNIT_GROUP].logical_name)]
    kinds = ("Read", "Create", "Write", "Append", "AppendTo")
    return api.lacks(units.privileges.get("Write"), *map(groups.privileges.get, kinds))
