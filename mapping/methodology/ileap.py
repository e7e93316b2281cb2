"""iLEAP's freight footprints: v2 documents whose figures need not be for one declared unit.

The extension's `dataSchema` names the kind, and is never fetched. Its own figures confirm the
basis. The rules are those of the iLEAP Technical Specifications (sine-fdn/ileap-extension).
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mapping import codes
from mapping.decimals import EXACT, divide, multiply, plain, within_limits
from mapping.findings import Findings
from mapping.footprint import SPELLINGS, Footprint, JsonObject

_SCHEMA = re.compile(r"ileap.*/(shipment|hoc|toc)(?:-?footprint)?\.json/?(?:[?#].*)?$", re.I)
_ONE, _TONNE = Decimal(1), Decimal(1000)
_TONNES_IN_A_TEU = (Fraction(6), Fraction(29, 2))
"""iLEAP's estimates for light and for heavy containers."""
_TOLERANCE = Fraction(1, 100)


@dataclass(frozen=True, slots=True)
class Freight:
    """What an iLEAP extension says of the footprint that carries it."""

    kind: str
    bases: tuple[Decimal, ...]
    """How many declared units the v2 figures may be for. The first is the one that is expected."""
    stated: Decimal | None
    """Its own kgCO2e, if it gives any."""
    stated_for: Decimal
    """How many declared units that is for."""
    teu: bool = False
    """`stated` is for a twenty-foot container where the footprint counts a tonne."""

    def basis_of(self, headline: Decimal) -> Decimal:
        """The basis on which the headline fits best, or else the expected one."""
        fitting = [basis for basis in self.bases if self.fits(headline, basis)]
        return min(fitting, key=lambda basis: self._miss(headline, basis), default=self.bases[0])

    def fits(self, headline: Decimal, basis: Decimal) -> bool:
        if self.stated is None:
            return False
        last_digit = Fraction(10) ** int(headline.as_tuple().exponent) if headline else 0
        slack = max(abs(Fraction(headline)) * _TOLERANCE, Fraction(last_digit, 2))
        return self._miss(headline, basis) <= slack

    def is_per_teu(self, headline: Decimal, basis: Decimal) -> bool:
        """Whether the figure for a container was given as that for a tonne."""
        gap = abs(Fraction(headline) - self._expected(basis))
        return self.teu and bool(headline) and gap <= abs(Fraction(headline)) * _TOLERANCE

    def _expected(self, basis: Decimal) -> Fraction:
        return Fraction(self.stated or 0) * Fraction(basis) / Fraction(self.stated_for)

    def _miss(self, headline: Decimal, basis: Decimal) -> Fraction:
        given, expected = Fraction(headline), self._expected(basis)
        miss = abs(given - expected)
        if self.teu:
            most, least = (expected / tonnes for tonnes in _TONNES_IN_A_TEU)
            return min(miss, max(least - given, given - most, Fraction(0)))
        return miss


def kind_of(extension: JsonObject) -> str | None:
    match = _SCHEMA.search(str(extension.get("dataSchema"))[:500])
    return match[1].lower() if match and isinstance(extension.get("data"), dict) else None


def freight_of(
    extensions: Iterable[JsonObject] | None, unit: str | None, amount: Decimal
) -> Freight | None:
    """A shipment outranks the categories of its legs, which may come along with it."""
    data: dict[str | None, JsonObject] = {}
    for extension in extensions or ():
        data.setdefault(kind_of(extension), extension.get("data", {}))
    if "shipment" in data:
        # In another unit, it may well be goods that come with the emissions of their delivery.
        bases = (amount, _ONE) if unit == "ton kilometer" else (_ONE, amount)
        return Freight("shipment", bases, _sum_of_legs(data["shipment"]), amount)
    if "hoc" in data and unit == "kilogram":
        hub = data["hoc"]
        intensity, teu = _number(hub.get("co2eIntensityWTW")), _in_teu(hub, "hubActivityUnit")
        return Freight("hub", (amount, _ONE, _TONNE), intensity, _TONNE, teu)
    if "toc" in data and unit == "ton kilometer":
        toc = data["toc"]
        intensity, teu = _number(toc.get("co2eIntensityWTW")), _in_teu(toc, "transportActivityUnit")
        return Freight("transport category", (_ONE, amount), intensity, _ONE, teu)
    return None


def _freight(footprint: Footprint) -> Freight | None:
    if not footprint.extensions:
        return None
    return freight_of(footprint.extensions, footprint.declared_unit, footprint.amount)


def v2_basis(footprint: Footprint) -> Decimal:
    """How many declared units its figures are for in a v2 document."""
    freight = _freight(footprint)
    if freight is None:
        return _ONE
    if footprint.origin == "pact2" and footprint.basis in freight.bases:
        return footprint.basis
    return freight.bases[0]


def is_misread(footprint: Footprint) -> bool:
    """Whether a stored footprint has v2's usual basis where its document meant iLEAP's."""
    freight = _freight(footprint) if footprint.origin == "pact2" else None
    return bool(freight and freight.basis_of(footprint.pcf_excluding_biogenic) != footprint.basis)


def report_basis(footprint: Footprint, findings: Findings) -> None:
    """Says how a v2 document was read, and where the extension does not bear the headline out."""
    freight = _freight(footprint)
    if freight is None:
        return
    headline, basis, unit = (
        footprint.pcf_excluding_biogenic,
        footprint.basis,
        footprint.declared_unit,
    )
    field = SPELLINGS[footprint.origin]["pcf_excluding_biogenic"]
    read = f"{plain(headline)} kgCO2e is read as the figure for {plain(basis)} {unit}"
    if freight.is_per_teu(headline, basis):
        message = (
            f"{read}, but the iLEAP extension gives it for a container (TEU) and not for a tonne. "
            "A TEU is about 10 tonnes, so it may be 10 times too high. Ask the data owner."
        )
        findings.add(codes.FREIGHT_IN_DOUBT, field, message)
    elif not freight.fits(headline, basis):
        if freight.kind != "shipment" or unit == "ton kilometer":
            findings.add(codes.FREIGHT_IN_DOUBT, field, _doubt(footprint, freight, read))
    elif footprint.origin == "pact2":
        message = f"this is an iLEAP {freight.kind}, and {read}, as its extension confirms."
        findings.add(codes.FREIGHT_BASIS, field, message)


def _doubt(footprint: Footprint, freight: Freight, read: str) -> str:
    headline, amount = footprint.pcf_excluding_biogenic, footprint.amount
    unit = footprint.declared_unit
    said = "gives no figure to confirm that"
    if freight.stated is not None:
        each = "a container (TEU)" if freight.teu else f"{plain(freight.stated_for)} {unit}"
        said = f"gives {plain(freight.stated)} for {each}"
    readings = (
        f" As the whole amount's, it is {plain(headline)} in all and "
        f"{plain(divide(headline, amount)[0])} for one {unit}. As one unit's, it is "
        f"{plain(multiply(headline, amount))} in all."
    )
    return (
        f"{read}, but the iLEAP extension of this {freight.kind} {said}."
        f"{readings if amount != 1 else ''} Ask the data owner which is right."
    )


def _sum_of_legs(shipment: JsonObject) -> Decimal | None:
    legs = shipment.get("tces")
    total = Decimal(0)
    if not isinstance(legs, list) or not legs:
        return None
    for leg in legs:
        emitted = _number(leg.get("co2eWTW")) if isinstance(leg, dict) else None
        if emitted is None:
            return None
        total = EXACT.add(total, emitted)
    return total


def _in_teu(data: JsonObject, name: str) -> bool:
    """Earlier drafts of iLEAP call the unit `co2eIntensityThroughput`."""
    return str(data.get(name) or data.get("co2eIntensityThroughput")).upper().startswith("TEU")


def _number(value: Any) -> Decimal | None:
    try:
        number = Decimal(value) if type(value) in (str, int, Decimal) else None
    except ArithmeticError:
        return None
    return number if number is not None and within_limits(number) else None
