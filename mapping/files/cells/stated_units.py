"""The units that a header, a title, a note or a number format states in words."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Literal

from mapping.cdm.units import AMBIGUOUS, SPELLINGS

Substance = Literal["CO2e", "C", ""]

_WHOLE = ("product", "item", "sku", "pack", "package", "article", "part")
"""What a figure may be "per", where the whole product is meant."""

_OTHER_SPELLINGS = {"tonnen": "tonne", "gramm": "gram", "kilogramm": "kilogram", "stück": "piece"}
_TOO_COMMON = {"h", "j", "unit", "item", "each", "ea"}
_NAMES = {
    *(
        name.lower()
        for sizes in SPELLINGS.values()
        for names in sizes.values()
        for name in names.split(", ")
    ),
    *AMBIGUOUS,
    *_OTHER_SPELLINGS,
    *("kt", "gt", "kiloton", "megatonne"),
} - _TOO_COMMON


def _spellings(name: str) -> str:
    pattern = re.escape(name).replace(r"\ ", "[ -]?").replace("gram", "gram(?:me)?")
    return re.sub("(met|lit)er", r"\1(?:er|re)", pattern) + ("s?" if len(name) > 1 else "")


_START, _END = r"(?<![^\W\d_])", r"(?![^\W_])"
_UNIT = "(?:{})".format("|".join(map(_spellings, sorted(_NAMES, key=lambda n: (-len(n), n)))))
_THOUSAND = r"thousands?|tausend|tsd\.?|(?:x ?)?(?<![\d.,])(?:1[,.' ]?|['\u2019])?000s?(?![\d.,])"
_TIMES = rf"(?P<times>{_THOUSAND}|millions?|millionen|mio\.?)"
_GAS = (
    r"(?:(?P<gas>(?:co2|carbon dioxide|ghg)(?:[ _.-]*(?:equivalents?|äq\w*|eqv?|e)\.?)?)|c|carbon)"
)
_FLAGS = re.IGNORECASE
_OF_GAS = rf"(?:{_TIMES} ?(?:of )?|{_START})(?P<unit>{_UNIT})[ _.-]*(?:of |de )?{_GAS}{_END}"
_AFTER_GAS = rf"co2[ -]?(?:eq?)?[ _]+(?P<unit>{_UNIT}){_END}"
_BARE = rf"(?:{_TIMES} ?(?:of )?)?(?P<unit>{_UNIT})?"
_ALONE = rf"(?:^|[(\[:=]|\b(?:in|en) ) ?{_BARE} ?(?:$|[)\],;]|\.(?!\w))"
_AFTER_IN = rf"\b(?:in|en) {_BARE}(?<! ){_END}"
_LAST = rf"[ _/]{_BARE} ?$"
_PER = (
    rf"(?:(?P<slash>/)|{_START}(?:per|pro|je|par|por|for(?= \d| one ))(?![^\W\d_])"
    r"|(?:declared|functional|reference) unit ?(?:[:=]|is|of)?|basis ?[:=])[ _]*(?:one |a )?"
    rf"(?:(?P<per>(?:\d[\d.,' ]*)?{_UNIT})|(?P<whole>(?:sold |finished )?(?:{'|'.join(_WHOLE)}"
    r"|bag|sack|drum|can|bucket|box|bottle|roll|pallet|batch))|(?:declared ?|functional )?unit)"
    rf"{_END}(?: of(?= ))?(?: (?:product|material))?"
)
_AMOUNT = (
    r"(?P<kept>(?:per|pro|je|par|por|for|in|/|scope|unit ?(?:[:=]|is|of)?|basis ?[:=]|[(\[]) ?)?"
    rf"(?<![\w.,])(?!20\d\d\b)\d[\d.,]* ?{_UNIT}(?:[ -]*(?:of )?{_GAS})?{_END}"
    rf"(?(kept)|(?: ?(?:/|per) ?[\d ]*\w+)?)"
)
_FILLER = r"\b(?:in|en|of)\b|[()\[\]*:,._/]|\s"
_LONGEST = 500


@dataclass(frozen=True, slots=True)
class Statement:
    """That figures count `times` the `unit` of `substance`, for each `per`. Any may be missing."""

    text: str
    unit: str = ""
    substance: Substance = ""
    times: Fraction = Fraction(1)
    per: str = ""
    per_whole: bool = False
    """`per` names the product or its container, and no unit."""
    place: str = ""
    """Where it stands, as a message would say it."""
    doubtful: bool = False
    """It may be about something else, so it can refuse a figure but not convert one."""

    def __str__(self) -> str:
        return f'"{self.text[:80]}" in {self.place}'

    def at(self, place: str, *, doubtful: bool = False) -> "Statement":
        return replace(self, place=place, doubtful=doubtful)


Statements = tuple[Statement, ...]


def placed(statements: Statements, place: str, *, doubtful: bool = False) -> Statements:
    return tuple(each.at(place, doubtful=doubtful) for each in statements)


def statements_in_prose(text: str) -> Statements:
    """In a title or a note, `400 g CO2e/kWh` is an amount and says nothing of the table."""
    without_amounts = _compiled(_AMOUNT).sub(
        lambda found: found[0] if found["kept"] else " ", _tidy(text)
    )
    return tuple(replace(each, text=text) for each in _parse(without_amounts, label=False)[0])


def statements_in_label(text: str) -> Statements:
    """In a header, a number format, or a cell that is there to give a unit."""
    return _parse(text, label=True)[0]


def is_only_unit(text: str) -> bool:
    statements, rest = _parse(text, label=True)
    return bool(statements) and not _compiled(_FILLER).sub("", rest)


def without_unit(header: str) -> str:
    """`PCF` for `PCF (t CO2e per tonne)`."""
    statements, rest = _parse(header, label=True)
    return re.sub(r"(?:\b(?:in|en)\b|[\s()\[\]*:,_/])+$", "", rest) if statements else header


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Not before it is needed: these would add a tenth of a second to every start."""
    return re.compile(pattern, _FLAGS)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).split())


@lru_cache(maxsize=4096)
def _parse(text: str, *, label: bool) -> tuple[Statements, str]:
    """The statements, and the words that are left."""
    rest = _tidy(text)
    has_gas = bool(_compiled(_OF_GAS).search(rest) or re.search("co2", rest, _FLAGS))
    bases = []
    for found in list(_compiled(_PER).finditer(rest)):
        # Without a unit before it, a slash is as likely to mean "or".
        if has_gas or not found["slash"] or (label and re.search(rf"\b{_UNIT} ?/", rest, _FLAGS)):
            rest = rest.replace(found[0], " ", 1)
            if per := found["per"] or found["whole"]:
                per = re.sub(r"^(\d+)[,.' ]000(?!\d)", r"\g<1>000", per)
                bases.append(Statement(text, per=_usual(per), per_whole=not found["per"]))
    units = []
    for pattern in (_OF_GAS, _AFTER_GAS, _ALONE, _AFTER_IN, *([_LAST] if label else [])):
        for found in list(_compiled(pattern).finditer(rest := rest.strip(" *"))):
            parts = found.groupdict("")
            if parts["unit"] or parts.get("times"):
                substance: Substance = "CO2e" if pattern is _AFTER_GAS or parts.get("gas") else ""
                substance = substance or ("C" if pattern is _OF_GAS else "")
                times = _times(parts.get("times", ""))
                units.append(Statement(text, _usual(parts["unit"]), substance, times))
                rest = rest.replace(found[0], " ", 1)
        if units:
            break
    return (*units, *bases), rest


def _usual(name: str) -> str:
    return re.sub(r"[^\W\d]+", lambda word: _OTHER_SPELLINGS.get(word[0].lower(), word[0]), name)


def _times(word: str) -> Fraction:
    return Fraction(1 if not word else 1_000_000 if word.lower().startswith("mi") else 1000)
