"""Tolerant reading of single JSON values. Each reader gives the value, or None after an error."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from mapping import codes, jsontext
from mapping.decimals import MAX_DIGITS, MAX_EXPONENT, plain, within_limits
from mapping.findings import Code, Findings
from mapping.identifiers import as_uuid, is_urn
from mapping.times import format_time, parse_time
from mapping.vocabulary import DECIMAL, MAX_REVISION

Reader = Callable[[Any, str, Findings], Any]
"""Takes a value, its path, and the findings to add to."""

_LOOSE_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9. ]*,[0-9,.]+")
_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,6}0*)?(Z|[+-]\d\d:\d\d)")


def shown_json(value: object) -> str:
    """A value as JSON, short enough for a message."""
    text = jsontext.dumps(value).decode()
    return text if len(text) <= 80 else f"{text[:77]}..."


def letters_only(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def wrong_type(value: object, wanted: str, path: str, findings: Findings) -> None:
    findings.add(codes.WRONG_TYPE, path, f"{shown_json(value)} is not {wanted}. Write {wanted}.")


def respelled(value: object, right: object, path: str, findings: Findings) -> None:
    findings.add(
        codes.SPELLING_REPAIRED,
        path,
        f"{shown_json(value)} is read as {shown_json(right)}. Write it so.",
    )


def _retyped(value: object, wanted: str, path: str, findings: Findings) -> None:
    findings.add(
        codes.TYPE_REPAIRED, path, f"{shown_json(value)} is read as {wanted}. Write it as one."
    )


def text(value: Any, path: str, findings: Findings) -> str | None:
    if type(value) is str:
        return value
    if type(value) in (int, Decimal):
        _retyped(value, "a string", path, findings)
        return plain(Decimal(value))
    if type(value) is list and len(value) == 1 and type(value[0]) is str:
        _retyped(value, "a string", path, findings)
        return value[0]
    wrong_type(value, "a string", path, findings)
    return None


def name(value: Any, path: str, findings: Findings) -> str | None:
    found = text(value, path, findings)
    if found is not None and not found.strip():
        findings.add(codes.MISSING, path, "it is blank. PACT requires some text here.")
        return None
    return found


def boolean(value: Any, path: str, findings: Findings) -> bool | None:
    if type(value) is bool:
        return value
    if type(value) is str and value.strip().lower() in ("true", "false"):
        _retyped(value, "a boolean", path, findings)
        return value.strip().lower() == "true"
    wrong_type(value, "true or false", path, findings)
    return None


def json_object(value: Any, path: str, findings: Findings) -> dict[str, Any] | None:
    if type(value) is dict:
        return value
    wrong_type(value, "an object", path, findings)
    return None


def decimal(*, quoted: bool, fault: Callable[[Decimal], str | None] | None = None) -> Reader:
    """`quoted`: it should be a string, not a JSON number. `fault` says what it must be."""

    def read(value: Any, path: str, findings: Findings) -> Decimal | None:
        number: Decimal | None
        if type(value) is str:
            if len(value) < MAX_DIGITS and DECIMAL.fullmatch(value):
                number = Decimal(value)
            elif (number := _loose_decimal(value, path, findings)) is None:
                return None
            if not quoted:
                _retyped(value, "a JSON number", path, findings)
        elif type(value) in (int, Decimal):
            number = Decimal(value)
            if quoted:
                _retyped(value, "a decimal string", path, findings)
        else:
            wrong_type(value, "a decimal number", path, findings)
            return None
        if fault and (wanted := fault(number)):
            findings.add(
                codes.OUT_OF_RANGE, path, f"{shown_json(value)} must be {wanted}. Correct it."
            )
            return None
        return number

    return read


def _loose_decimal(value: str, path: str, findings: Findings) -> Decimal | None:
    if len(value) <= MAX_DIGITS + MAX_EXPONENT + 10 and _LOOSE_DECIMAL.fullmatch(value.strip()):
        number = Decimal(value)
        if within_limits(number):
            if not DECIMAL.fullmatch(value):
                respelled(value, plain(number), path, findings)
            return number
        fault = f"has over {MAX_DIGITS} digits or an exponent beyond {MAX_EXPONENT}. Round it."
    elif _DECIMAL_COMMA.fullmatch(value.strip()):
        fault = "has a comma. Write a decimal point, and no thousands separator."
    else:
        fault = 'is not a decimal number. Write digits and a point, such as "1.5".'
    findings.add(codes.BAD_DECIMAL, path, f"{shown_json(value)} {fault}")
    return None


_revision_number = decimal(
    quoted=False, fault=lambda it: None if 0 <= it <= MAX_REVISION else f"from 0 to {MAX_REVISION}"
)


def revision(value: Any, path: str, findings: Findings) -> int | None:
    number = _revision_number(value, path, findings)
    if number is not None and number != int(number):
        wrong_type(value, "a whole number", path, findings)
        return None
    return None if number is None else int(number)


def time(value: Any, path: str, findings: Findings) -> datetime | None:
    try:
        if type(value) is not str:
            raise ValueError("it is not a string such as 2025-01-31T00:00:00Z")
        moment = parse_time(value)
    except ValueError as error:
        findings.add(
            codes.BAD_TIME, path, f"{shown_json(value)} is not a time: {error}. Correct it."
        )
        return None
    match = _RFC_3339.fullmatch(value)
    if not match or match[1] not in ("Z", "+00:00"):
        code = codes.NORMALISED if match else codes.TIME_REPAIRED
        findings.add(
            code, path, f'{shown_json(value)} is read as "{format_time(moment)}". Write it so.'
        )
    return moment


def uuid(value: Any, path: str, findings: Findings) -> str | None:
    found = as_uuid(value.lower().removeprefix("urn:uuid:")) if type(value) is str else None
    if found is None:
        findings.add(
            codes.BAD_UUID,
            path,
            f"{shown_json(value)} is not a UUID. Write 32 hexadecimal digits, grouped 8-4-4-4-12.",
        )
    elif found != value.lower():
        respelled(value, found, path, findings)
    elif found != value:
        findings.add(codes.NORMALISED, path, f"{shown_json(value)} is read in lower case.")
    return found


def urn(value: Any, path: str, findings: Findings) -> str | None:
    if type(value) is str and is_urn(found := value.strip()):
        if found != value:
            respelled(value, found, path, findings)
        return found
    findings.add(
        codes.BAD_URN,
        path,
        f"{shown_json(value)} is not a URN. Write one such as "
        '"urn:pact:example.com:product-id:1234".',
    )
    return None


def pattern(
    regex: re.Pattern[str], wanted: str, mend: Callable[[str], str], code: Code = codes.BAD_FORMAT
) -> Reader:
    """`mend` gives the right spelling of a value that it recognises."""

    def read(value: Any, path: str, findings: Findings) -> str | None:
        found = text(value, path, findings)
        if found is None or regex.fullmatch(found):
            return found
        if regex.fullmatch(mended := mend(found.strip())):
            respelled(value, mended, path, findings)
            return mended
        findings.add(code, path, f"{shown_json(value)} is not {wanted}. Correct it.")
        return None

    return read


def choice(
    options: Sequence[str], aliases: Mapping[str, str] | None = None, *, closed: bool = True
) -> Reader:
    exact = frozenset(options)
    spellings = {
        letters_only(alias): right for alias, right in (aliases or {}).items() if right in exact
    }
    spellings |= {letters_only(option): option for option in options}

    def read(value: Any, path: str, findings: Findings) -> str | None:
        found = text(value, path, findings)
        if found is None or found in exact:
            return found
        if right := spellings.get(letters_only(found)):
            respelled(value, right, path, findings)
            return right
        if not closed:
            return name(found, path, findings)
        findings.add(
            codes.BAD_CHOICE,
            path,
            f"{shown_json(value)} is not allowed here. Write one of: {', '.join(options)}.",
        )
        return None

    return read


def several(read_item: Reader, *, distinct: bool = True, indexed: bool = False) -> Reader:
    """A list. `indexed`: a finding names the item, which suits lists of objects."""

    def read(value: Any, path: str, findings: Findings) -> tuple[Any, ...] | None:
        if type(value) is not list:
            _retyped(value, "a list", path, findings)
            value = [value]
        items = [
            read_item(item, f"{path}[{index}]" if indexed else path, findings)
            for index, item in enumerate(value)
        ]
        if not all(items):
            return None
        if distinct and len(items) > 1:
            kept = {repr(item) if indexed else item: item for item in items}
            if len(kept) < len(items):
                findings.add(codes.REPEAT_DROPPED, path, "an item is repeated. Give it once.")
                return tuple(kept.values())
        return tuple(items)

    return read
