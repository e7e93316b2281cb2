"""JSON with exact numbers: every fraction is a `Decimal`, and is written without an exponent."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import IO, Any, NoReturn

import msgspec

from mapping.decimals import MAX_DIGITS, MAX_EXPONENT, plain, within_limits

MAX_DEPTH = 64
"""How deeply arrays and objects may nest."""
# In UTF-8: DEL, the C1 controls, line and paragraph separators, and direction overrides.
_UNSAFE = re.compile(rb"\x7f|\xc2[\x80-\x9f]|\xe2\x80[\xa8-\xae]|\xe2\x81[\xa6-\xa9]")


class JsonError(ValueError):
    """The text is not JSON that can be used. The message says why, and where if that is known."""

    def __init__(self, cause: str, line: int = 1, column: int | None = None) -> None:
        super().__init__(f"line {line}, column {column}: {cause}" if column else cause)
        self.cause, self.line = cause, line


def loads(text: bytes | str) -> Any:
    """Reads JSON from outside. A property given twice with different values is refused."""
    try:
        if isinstance(text, bytes):
            text = text.decode("utf-8-sig")
        value = _DECODER.decode(text)
        if text.count("{") + text.count("[") > MAX_DEPTH and _too_deep(value):
            raise RecursionError
        if "\\ud" in text or "\\uD" in text:
            dumps(value)
    except json.JSONDecodeError as error:
        raise JsonError(error.msg, error.lineno, error.colno) from None
    except UnicodeDecodeError as error:
        raise JsonError(f"byte {error.start} is not UTF-8") from None
    except UnicodeEncodeError:
        raise JsonError("a \\u escape is half of a character") from None
    except RecursionError:
        raise JsonError(f"it nests more than {MAX_DEPTH} levels deep") from None
    return value


def dumps(value: Any, *, indent: int = 0, sort: bool = False) -> bytes:
    """Writes plain values, dataclasses, dates, times (UTC as `Z`), and `msgspec.Raw` as it is."""
    text = _SORTING_ENCODER.encode(_presorted(value)) if sort else _ENCODER.encode(value)
    return msgspec.json.format(text, indent=indent) if indent else text


def for_terminal(text: bytes) -> bytes:
    """The same JSON, with escapes for the characters that could drive a terminal."""
    return _UNSAFE.sub(lambda found: b"\\u%04x" % ord(found[0].decode()), text)


def _presorted(value: Any) -> Any:
    """msgspec's sort is quadratic for some orders of names, and holds up every thread meanwhile."""
    if type(value) is dict:
        return {name: _presorted(value[name]) for name in sorted(value)}
    return list(map(_presorted, value)) if type(value) is list else value


def _decimal(literal: str) -> Decimal:
    try:
        number = Decimal(literal)
    except ArithmeticError:
        number = Decimal("NaN")
    if not within_limits(number):
        raise JsonError(
            f"the number {literal[:20]} has more than {MAX_DIGITS} digits "
            f"or an exponent beyond {MAX_EXPONENT}"
        )
    return number


def _integer(literal: str) -> int:
    return int(literal if len(literal) <= MAX_DIGITS else _decimal(literal))


def _constant(literal: str) -> NoReturn:
    raise JsonError(f"{literal} is not a JSON number")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) != len(pairs):
        counts = Counter(name for name, _ in pairs)
        for name, value in pairs:
            if counts[name] > 1 and result[name] != value:
                raise JsonError(f"the property {name[:60]!r} is given twice, with different values")
    return result


def _too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        nested = [item for item in level if isinstance(item, dict | list)]
        if not nested:
            return False
        level = [x for item in nested for x in (item.values() if isinstance(item, dict) else item)]
    return True


def _number(number: Decimal) -> msgspec.Raw:
    return msgspec.Raw(plain(number))


_DECODER = json.JSONDecoder(
    parse_float=_decimal, parse_int=_integer, parse_constant=_constant, object_pairs_hook=_object
)
_ENCODER = msgspec.json.Encoder(decimal_format=_number)
_SORTING_ENCODER = msgspec.json.Encoder(decimal_format=_number, order="sorted")


def write_array(stream: IO[bytes], items: Iterable[bytes], depth: int = 0) -> None:
    """Indents them as a value at that depth. Only the blanks between their tokens change."""
    separator, margin = b"[", b"\n" + b"  " * depth
    for item in items:
        text = b"\n" + msgspec.json.format(item, indent=2)
        stream.write(separator + text.replace(b"\n", margin + b"  "))
        separator = b","
    stream.write(b"[]" if separator == b"[" else margin + b"]")


def write_lines(stream: IO[bytes], items: Iterable[bytes]) -> None:
    for item in items:
        stream.write(msgspec.json.format(item, indent=-1) + b"\n")
