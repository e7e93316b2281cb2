"""Finds the environment's own row for a unit, country, account, product or item.

A row that was created for one partner is found by its key alone, so that a partner cannot attach
its footprints to another's company or product by naming it.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC
from functools import cached_property

from connector.dataverse.metadata import IDENTIFIER, PRODUCT, SKU
from connector.dataverse.reading import typed
from connector.dataverse.snapshot import Snapshot, is_active, is_marked
from mapping.cdm.related import Related, name_folded
from mapping.cdm.rows import Values
from mapping.cdm.units import Measure, UnitError, Units
from mapping.footprint import Footprint, JsonObject
from mapping.settings import MappingSettings

_GTIN = "urn:gtin:"
_FINISHED_GOOD = 192350001
_COUNTRY_COLUMNS = ("countryregion2lettercode", "countryregion3lettercode", "name")


class Matcher:
    def __init__(self, snapshot: Snapshot, settings: MappingSettings) -> None:
        self._snapshot, self._settings = snapshot, settings

    def unit(self, footprint: Footprint, values: Values) -> str | None:
        """One of the same size, by any name: "Kilograms" will do, and "tonne" will not."""
        keys = self.units.get(Measure(footprint.declared_unit), [])
        named = self._snapshot.find("Unit", "name", values["name"])
        return self._best("Unit", sorted(keys, key=lambda key: key not in named))

    def country(self, values: Values) -> str | None:
        find = self._snapshot.find
        keys = [k for name in _COUNTRY_COLUMNS for k in find("CountryRegion", name, values[name])]
        return self._best("CountryRegion", keys)

    def account(self, footprint: Footprint, values: Values) -> str | None:
        """By registration number or URN, else by name. Never our own company's."""
        number, column = values.get("companyregistrationnumber"), "companyregistrationnumber"
        ids = filter(None, (number, *footprint.company_ids))
        numbered = self._theirs(
            "Account", (k for id in ids for k in self._snapshot.find("Account", column, id))
        )
        found = numbered or {
            key: cells
            for key, cells in self._theirs(
                "Account", self._snapshot.find("Account", "name", footprint.company_name)
            ).items()
            if not (number and column in cells)
        }
        ours = name_folded(self._settings.company_name)
        return _only(
            [key for key, cells in found.items() if name_folded(cells.get("name")) != ours]
        )

    def item(self, footprint: Footprint, account: str | None) -> str | None:
        """By its GTIN. Never one of our own making, or another supplier's."""
        cells = self._snapshot.cells
        return _only(
            [
                key
                for key, row in self._items(footprint).items()
                if row.get("itemtype") != _FINISHED_GOOD
                and row.get("valuechainpartner") in (None, account)
                and _may_be_of(cells(PRODUCT, row.get("sustainabilityproduct", "")), account)
            ]
        )

    def _items(self, footprint: Footprint) -> dict[str, JsonObject]:
        """A GTIN is the same with any number of zeros before it."""
        ids = (id.lower() for id in footprint.product_ids)
        gtins = (id.removeprefix(_GTIN).lstrip("0") for id in ids if id.startswith(_GTIN))
        forms = [
            start + it.zfill(n) for it in gtins for n in (8, 12, 13, 14) for start in ("", _GTIN)
        ]
        forms += footprint.product_ids
        find = self._snapshot.find
        return self._theirs(
            SKU, (k for it in forms for k in find(SKU, "globaltradeitemnumber", it))
        )

    def product(self, footprint: Footprint, account: str | None) -> str | None:
        """By one of its ids, else by its name and supplier. Never a first-party product."""
        find, cells = self._snapshot.find, self._snapshot.cells
        keys: list[str] = []
        rows = self._items(footprint)
        for id in footprint.product_ids:
            keys += find(PRODUCT, "productalternateid", id)
            rows |= self._theirs(
                IDENTIFIER, find(IDENTIFIER, "sustainabilityproductidentifier", id)
            )
        keys += [row.get("sustainabilityproduct", "") for row in rows.values()]
        if not keys and account:
            named = find(PRODUCT, "name", footprint.product_name)
            keys = [key for key in named if cells(PRODUCT, key).get("accountid") == account]
        return _only(
            [key for key, row in self._theirs(PRODUCT, keys).items() if _may_be_of(row, account)]
        )

    @cached_property
    def units(self) -> dict[Measure, list[str]]:
        rows = {key: self._snapshot.cells("Unit", key) for key in self._snapshot.keys("Unit")}
        tables = typed(self._snapshot, {"Unit": rows}, self._settings, UTC) if rows else {}
        units = Units(Related(tables), self._settings)
        by_measure: dict[Measure, list[str]] = {}
        for key in rows:
            with suppress(UnitError):
                # Sustainability Manager converts by a row's factor, whatever its name says.
                if not units.overruled_size(key):
                    by_measure.setdefault(units.measure(key), []).append(key)
        return by_measure

    def _best(self, table: str, keys: list[str]) -> str | None:
        return min(keys, key=lambda k: not is_active(self._snapshot.cells(table, k)), default=None)

    def _theirs(self, table: str, keys: Iterable[str]) -> dict[str, JsonObject]:
        """The active rows that people made."""
        rows = {key: self._snapshot.cells(table, key) for key in keys}
        return {k: row for k, row in rows.items() if row and is_active(row) and not is_marked(row)}


def _may_be_of(product: JsonObject, account: str | None) -> bool:
    return not product.get("isfirstparty") and product.get("accountid") in (None, account)


def _only(keys: list[str]) -> str | None:
    return keys[0] if len(keys) == 1 else None
