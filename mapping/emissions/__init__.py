"""Fuel use and purchases to CO2e totals."""

from mapping.emissions.inventory import Inventory, calculate
from mapping.emissions.lines import Line, Period
from mapping.emissions.offers import Offer
from mapping.emissions.settings import EmissionsSettings

__all__ = ["EmissionsSettings", "Inventory", "Line", "Offer", "Period", "calculate"]
