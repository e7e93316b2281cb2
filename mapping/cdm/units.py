"""Freely named units, and their exact size in one of PACT's."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from mapping.cdm.related import LookupFault, Related
from mapping.cdm.rows import Row
from mapping.decimals import multiply, plain, within_limits
from mapping.findings import Finding, errors
from mapping.identifiers import as_uuid
from mapping.settings import MappingSettings


class UnitError(ValueError):
    """The message says what is wrong with the name, and how to settle it."""


@dataclass(frozen=True, slots=True)
class Measure:
    """`factor` times the PACT unit `unit`."""

    unit: str
    factor: Decimal = Decimal(1)

    def __str__(self) -> str:
        return f"{plain(self.factor)} {self.unit}"

    def times(self, factor: Decimal) -> "Measure":
        return Measure(self.unit, multiply(self.factor, factor))

    def ratio_to(self, other: "Measure") -> Fraction | None:
        """How many of `other` make one of this. None across dimensions."""
        (ours, our_size), (theirs, their_size) = (
            _DIMENSIONS.get(each.unit, (each.unit, 1)) for each in (self, other)
        )
        if ours != theirs:
            return None
        return Fraction(self.factor) * our_size / (Fraction(other.factor) * their_size)


_DIMENSIONS = {
    "cubic meter": ("liter", Fraction(1000)),
    "kilowatt hour": ("megajoule", Fraction(18, 5)),
}

SPELLINGS = {
    "kilogram": {
        "1": "kilogram, kg, kilo, kgm",
        "0.000001": "milligram",
        "0.001": "gram, g",
        "1000": "tonne, t, metric ton, metric tonne, megagram, tne",
        "1000000": "kilotonne",
        "0.45359237": "pound, lb",
        "907.18474": "short ton, US ton",
        "1016.0469088": "long ton, imperial ton",
    },
    "liter": {
        "1": "liter, l, ltr, dm3",
        "0.001": "milliliter, cm3",
        "0.01": "centiliter, cl",
        "100": "hectoliter, hl",
        "1000": "kiloliter, kl",
        "1000000": "megaliter",
        "3.785411784": "US gallon, US gal, gallon (US), gal (US)",
        "4.54609": "imperial gallon, UK gallon, gallon (UK), gal (UK)",
    },
    "cubic meter": {
        "1": "cubic meter, m3, cbm, cu m, mtq",
        "0.028316846592": "cubic foot, cubic feet, ft3, cu ft",
        "0.764554857984": "cubic yard, yd3",
    },
    "kilowatt hour": {
        "1": "kilowatt hour, kWh",
        "0.001": "watt hour, Wh",
        "1000": "megawatt hour, MWh",
        "1000000": "gigawatt hour, GWh",
    },
    "megajoule": {
        "1": "megajoule, MJ",
        "0.000001": "joule, J",
        "0.001": "kilojoule, kJ",
        "1000": "gigajoule, GJ",
        "1000000": "terajoule, TJ",
        "0.00105505585262": "Btu",
        "1055.05585262": "MMBtu",
    },
    "ton kilometer": {
        "1": "ton kilometer, tonne kilometer, tonne-km, ton-km, tkm, metric ton km, "
        "metric ton kilometer",
        "0.001": "kilogram kilometer, kg-km",
        "1.609344": "tonne-mile",
    },
    "square meter": {
        "1": "square meter, m2, sq m, mtk",
        "0.0001": "square centimeter, cm2",
        "10000": "hectare, ha",
        "1000000": "square kilometer, km2, sq km",
        "0.09290304": "square foot, square feet, ft2, sq ft",
    },
    "piece": {"1": "piece, pc, pce, each, ea, item, unit", "12": "dozen"},
    "hour": {"1": "hour, h, hr"},
    "megabit second": {"1": "megabit second, Mbit s"},
}
"""By PACT unit and factor. Letter case, plurals, punctuation and British spelling do not matter."""

_IN_OTHER_LANGUAGES = {
    "kilogram": "Kilogramm, kilogramo, chilogrammo, quilograma",
    "gram": "Gramm, gramo, grammo",
    "tonne": "Tonnen, tonelada, tonnellata, tonnellate, tona",
    "liter": "litro, litri, litr",
    "cubic meter": "Kubikmeter, mètre cube, metro cúbico, metro cubo, kubieke meter",
    "square meter": "Quadratmeter, qm, mètre carré, metro cuadrado, metro quadrato, "
    "vierkante meter",
    "kilowatt hour": "Kilowattstunde, Kilowattstunden, kilowattheure, kilovatio hora, kilowattora",
    "ton kilometer": "Tonnenkilometer, tonne-kilomètre",
    "piece": "Stück, Stk, Stck, pièce, pieza, unidad, unidades, unité, pezzo, pezzi, pz, stuk, "
    "szt, sztuka, peça, styck",
    "hour": "Stunde, Stunden, heure, hora, uur",
}

_BY_CASE = {
    "mg": Measure("kilogram", Decimal("0.000001")),
    "Mg": Measure("kilogram", Decimal(1000)),
    "ml": Measure("liter", Decimal("0.001")),
    "mL": Measure("liter", Decimal("0.001")),
    "mWh": Measure("kilowatt hour", Decimal("0.000001")),
    "mJ": Measure("megajoule", Decimal("0.000000001")),
}

AMBIGUOUS = {
    "ton": ("metric, short or long", "tonne"),
    "mt": ("a metric ton or a megatonne", "tonne"),
    "gallon": ("US or imperial", "US gallon"),
    "gal": ("US or imperial", "US gallon"),
    "barrel": ("of several sizes", "liter"),
    "bbl": ("of several sizes", "liter"),
    "ounce": ("a weight or a volume", "gram"),
    "oz": ("a weight or a volume", "gram"),
    "therm": ("US, UK or EC", "MJ"),
    "tonmile": ("metric or short", "tonne-mile"),
    "mg": ("a milligram or a megagram", "milligram"),
    "ml": ("a milliliter or a megaliter", "milliliter"),
}

_MULTIPLE = re.compile(r"(\d+(?:\.\d+)?)\s*(\D.*)")
_PUNCTUATION = re.compile(r"[\s_^()]|[-.*·](?!\d)|(?<=[^\W\d])[-.*·]")
"""But not within a number: a 2.5 kg sack is no 25 kg sack."""
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def _folded(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold()
    for british, american in (("metre", "meter"), ("litre", "liter"), ("gramme", "gram")):
        name = name.replace(british, american)
    # A slash stays: tonnes per kilometer are no ton kilometers.
    return _PUNCTUATION.sub("", name)


_KNOWN = {
    _folded(name): Measure(unit, Decimal(factor))
    for unit, sizes in SPELLINGS.items()
    for factor, names in sizes.items()
    for name in names.split(", ")
}
_KNOWN |= {
    _folded(name): _KNOWN[_folded(english)]
    for english, names in _IN_OTHER_LANGUAGES.items()
    for name in names.split(", ")
}


def _forms(name: str) -> tuple[str, str]:
    """As it stands, and with each word in the singular."""
    return _folded(name), _folded(re.sub(r"(?<=\w\w)s\b", "", name, flags=re.IGNORECASE))


def _built_in(name: str) -> Measure | None:
    as_written, singular = _forms(name)
    return _BY_CASE.get(name) or _KNOWN.get(as_written) or _KNOWN.get(singular)


class Units:
    """Settles a name by the settings, then by the usual names, then by the Unit table."""

    def __init__(self, related: Related, settings: MappingSettings) -> None:
        self._related = related
        self._stated = {_folded(name): meaning for name, meaning in settings.units.items()}
        self._settled: dict[str, tuple[str, Measure]] = {}
        self._overruled: dict[str, Measure | None] = {}

    def measure(self, reference: str) -> Measure:
        """`reference` is a Unit row's id, or a name. Raises `UnitError`."""
        return self.named_measure(reference)[1]

    def named_measure(self, reference: str) -> tuple[str, Measure]:
        if reference not in self._settled:
            self._settled[reference] = self._settle(reference.strip(), ())
        return self._settled[reference]

    def overruled_size(self, reference: str) -> Measure | None:
        """The size that a known unit's own row gives it, if that is another."""
        if reference not in self._overruled:
            self._overruled[reference] = self._other_size(reference)
        return self._overruled[reference]

    def _other_size(self, reference: str) -> Measure | None:
        name, used = self.named_measure(reference)
        rows = self._related.matches("Unit", reference)
        values = rows[0].values if len(rows) == 1 and not self._stated_measure(name) else {}
        base, factor = values.get("baseunit"), values.get("conversionfactor")
        if not base or not isinstance(factor, Decimal | int) or factor <= 0:
            return None
        try:
            stated = self.measure(str(base)).times(Decimal(factor))
        except UnitError:
            return None
        # Tables round their factors, as 0.4536 for a pound.
        ratio = stated.ratio_to(used)
        return None if ratio and abs(ratio - 1) <= Fraction(1, 100) else stated

    def _settle(self, reference: str, through: tuple[str, ...]) -> tuple[str, Measure]:
        try:
            row = self._related.find("Unit", reference)
        except LookupFault as fault:
            if as_uuid(reference) or not _built_in(reference):
                raise UnitError(str(fault)) from None
            row = None
        values = row.values if row else {}
        name = str(values.get("name", reference)).strip()
        if measure := self._stated_measure(name) or _built_in(name):
            return name, measure
        if row and (error := _size_fault(row)):
            raise UnitError(f'the size of "{name}" cannot be read: {error}')
        base, factor = values.get("baseunit"), values.get("conversionfactor")
        if base and isinstance(factor, Decimal | int) and factor > 0:
            if name in through or len(through) > 20:
                raise UnitError(
                    f'the base units of "{name}" never reach a known unit. '
                    f'Say what it is under [mapping.units], such as "{name}" = "25 kg".'
                )
            return name, self._settle(str(base), (*through, name))[1].times(Decimal(factor))
        if not _THOUSANDS.match(name) and (measure := _multiple(name)):
            return name, measure
        raise UnitError(_why_not(name))

    def _stated_measure(self, name: str) -> Measure | None:
        as_written, singular = _forms(name)
        meaning = self._stated.get(as_written) or self._stated.get(singular)
        if meaning is None:
            return None
        if measure := _built_in(meaning.strip()) or _multiple(meaning.strip()):
            return measure
        raise UnitError(
            f'[mapping.units] says that "{name}" is "{meaning}", which is not a known unit. '
            'Write one such as "tonne" or "25 kg".'
        )


def _size_fault(row: Row) -> Finding | None:
    """An error of the whole row, or of the cells that give the unit's size."""
    fields = ("", *(row.headers.get(name, name) for name in ("baseunit", "conversionfactor")))
    return next((error for error in errors(row.findings) if error.field in fields), None)


def _multiple(text: str) -> Measure | None:
    match = _MULTIPLE.fullmatch(text)
    if not match or not Decimal(match[1]) or not within_limits(Decimal(match[1])):
        return None
    measure = _built_in(match[2])
    return measure.times(Decimal(match[1])) if measure else None


_LENGTHS = {"m", "meter", "metre", "lfm", "km", "cm", "ft", "foot", "feet"}


def _why_not(name: str) -> str:
    for form in _forms(name):
        if form in AMBIGUOUS:
            meanings, instead = AMBIGUOUS[form]
            return (
                f'"{name}" could be {meanings}. '
                f'Write a unit such as "{instead}", or set it under [mapping.units].'
            )
    if not _LENGTHS.isdisjoint(_forms(name)):
        return (
            f'"{name}" is a length, and PACT has no such unit. State the footprint for a kilogram. '
            f'For purchases, give the part the unit "{name}" and a "Size of one" in the parts '
            'list, such as "0.21 kg".'
        )
    return (
        f'"{name}" is not a known unit. Say what it is under [mapping.units], such as '
        f'"{name}" = "25 kg", or give its Unit row a base unit and a conversion factor.'
    )
