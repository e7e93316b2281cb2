"""Fuel use and purchases to CO2e totals."""

from typing import TYPE_CHECKING

from mapping.lazy import names_from

if TYPE_CHECKING:
    from mapping.emissions.inventory import Inventory, calculate
    from mapping.emissions.lines import Line, Period
    from mapping.emissions.offers import Offer
    from mapping.emissions.settings import EmissionsSettings

__all__ = ["EmissionsSettings", "Inventory", "Line", "Offer", "Period", "calculate"]

_MODULES = {
    "Inventory": "inventory",
    "calculate": "inventory",
    "Line": "lines",
    "Period": "lines",
    "Offer": "offers",
    "EmissionsSettings": "settings",
}
__getattr__ = names_from(__name__, _MODULES)
