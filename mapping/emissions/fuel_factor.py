"""What either source of a fuel's factor gives."""

from dataclasses import dataclass
from fractions import Fraction

from mapping.cdm.units import Measure


class NoFactor(ValueError):
    """The message says what is missing, and where to put it."""


@dataclass(frozen=True, slots=True)
class Factor:
    fuel: str
    kilograms: Fraction
    """Of CO2e, for one of `per`."""
    per: Measure
    unit: str
    biogenic_share: Fraction
    origin: str
    """Where it comes from, for an auditor."""
