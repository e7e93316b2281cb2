"""v2's `$filter`: the part of OData that its section on filtering asks for."""

import re
from typing import NoReturn, get_args

from connector.host.errors import PactError
from connector.store.selection import Condition, Operator
from mapping.pact.criteria import read_query_time

MAX_COMPARISONS = 32
MAX_DEPTH = 32

_TOKEN = re.compile(r"'(?:[^']|'')*+'|[0-9][^\s()']*|[A-Za-z_][A-Za-z0-9_/]*|\S")
_TIMES = {
    "created": "created",
    "updated": "updated",
    "pcf/referencePeriodStart": "reference_start",
    "pcf/referencePeriodEnd": "reference_end",
}
_TEXTS = {"productCategoryCpc": "cpc", "pcf/geographyCountry": "country"}
_LISTS = {"productIds/any": "product", "companyIds/any": "company"}
_OPERATORS: dict[str, Operator] = {name: name for name in get_args(Operator)}


def parse_filter(text: str) -> list[Condition]:
    """Conditions that must all hold. Anything else raises `NotImplemented`, never "everything"."""
    return _Parser(text).parse() if text.strip() else []


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.findall(text)[::-1]
        self._conditions: list[Condition] = []

    def parse(self) -> list[Condition]:
        self._all(0)
        if self._tokens:
            self._refuse(self._tokens[-1], "`and`")
        return self._conditions

    def _all(self, depth: int) -> None:
        self._one(depth)
        while self._take_if("and"):
            self._one(depth)

    def _one(self, depth: int) -> None:
        if depth > MAX_DEPTH or len(self._conditions) >= MAX_COMPARISONS:
            message = f"$filter may have {MAX_COMPARISONS} comparisons, {MAX_DEPTH} brackets deep."
            raise PactError(400, "BadRequest", message)
        if self._take_if("("):
            self._all(depth + 1)
            return self._expect(")")
        name = self._take()
        if name in _LISTS:
            condition = Condition(_LISTS[name], "eq", (self._lambda(),))
        elif name in _TEXTS:
            self._expect("eq")
            condition = Condition(_TEXTS[name], "eq", (self._text(),))
        elif name in _TIMES:
            condition = self._time(name)
        else:
            self._refuse(name, f"one of {', '.join([*_TIMES, *_TEXTS, *_LISTS])}")
        return self._conditions.append(condition)

    def _lambda(self) -> str:
        self._expect("(")
        variable = self._take()
        if not variable.isidentifier():
            self._refuse(variable, "a name")
        self._expect(":")
        brackets = 0
        while self._take_if("("):
            brackets += 1
        self._expect(variable)
        self._expect("eq")
        value = self._text()
        for _ in range(brackets + 1):
            self._expect(")")
        return value

    def _time(self, name: str) -> Condition:
        operator = self._take()
        if operator.lower() not in _OPERATORS:
            self._refuse(operator, f"one of {', '.join(_OPERATORS)}")
        text = self._take().strip("'")
        if self._tokens and self._tokens[-1][0].isdigit():
            text += " " + self._take()
        try:
            moment = read_query_time(name, text)
        except ValueError as error:
            raise PactError(400, "BadRequest", f"In $filter, {error}.") from None
        return Condition(_TIMES[name], _OPERATORS[operator.lower()], (moment,))

    def _text(self) -> str:
        token = self._take()
        if len(token) < 2 or token[0] != "'":
            self._refuse(token, "a value in single quotes")
        return token[1:-1].replace("''", "'")

    def _take(self) -> str:
        return str(self._tokens.pop()) if self._tokens else ""

    def _take_if(self, wanted: str) -> bool:
        return bool(self._tokens and self._tokens[-1].lower() == wanted.lower() and self._take())

    def _expect(self, wanted: str) -> None:
        if not self._take_if(wanted):
            self._refuse(self._take(), f"`{wanted}`")

    def _refuse(self, found: str, wanted: str) -> NoReturn:
        place = f"`{found[:60]}`" if found else "its end"
        raise PactError(
            400, "NotImplemented", f"$filter has {place} where this host needs {wanted}."
        )
