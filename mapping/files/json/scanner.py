"""Walks a JSON stream in bounded memory, and gives the bytes of values without parsing them.

A value ends where its brackets do. So one footprint that is bad JSON does not stop the rest.
"""

import re
from collections.abc import Iterator
from typing import Any

from mapping import jsontext
from mapping.errors import InputError
from mapping.files.io import limits
from mapping.jsonspans import STRING, closing_end

_SCALAR = re.compile(STRING + rb"|[\w.+-]++(?=[^\w.+-])", re.DOTALL)
_BLANK = re.compile(rb"[ \t\r\n\x00\x1a\x1e]*+")


class Scanner:
    def __init__(self, chunks: Iterator[bytes], source: str, first_line: int = 1) -> None:
        self._chunks, self._source = chunks, source
        self._buffer, self._at = b"", 0
        self._line, self._counted = first_line, 0

    @property
    def line(self) -> int:
        self._line += self._buffer.count(b"\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def peek(self) -> bytes:
        """The next byte that is not blank. Empty at the end."""
        while True:
            blank = _BLANK.match(self._buffer, self._at)
            self._at = blank.end() if blank else self._at
            if self._at < len(self._buffer) or not self._read_more():
                return self._buffer[self._at : self._at + 1]

    def look(self) -> bytes | None:
        """The next value, without passing it. None if it is past the limit, or never ends."""
        self.peek()
        while (end := self._end()) is None:
            if len(self._buffer) - self._at > limits.MAX_RECORD or not self._read_more():
                return None
        return self._buffer[self._at : end] if end - self._at <= limits.MAX_RECORD else None

    def opens(self, start: re.Pattern[bytes]) -> bool:
        """Whether the next value starts so, and goes on past all that has been read."""
        return bool(start.match(self._buffer, self._at)) and self._end() is None

    def skip(self, value: bytes) -> None:
        self._at += len(value)

    def take(self) -> bytes:
        value = self.look()
        if value is None and self.peek() not in (b"{", b"[", b'"'):
            raise self.fault("a value")
        if value is None:
            cause = (
                f"is longer than the limit of {limits.MAX_RECORD:,} bytes, or is never closed"
                if len(self._buffer) - self._at > limits.MAX_RECORD
                else "is never closed. The file is cut short, or lacks a quote or a bracket"
            )
            raise InputError(f"{self._source} line {self.line}: the JSON that starts here {cause}.")
        self.skip(value)
        return value

    def items(self, closer: bytes = b"]") -> Iterator[None]:
        """Enters an array, and stops before each item for the caller to take it."""
        self.peek()
        self._at += 1
        if self.peek() != closer:
            yield
            while self.peek() == b",":
                self._at += 1
                yield
            if self.peek() != closer:
                raise self.fault(f'"," or "{closer.decode()}"')
        self._at += 1

    def members(self) -> Iterator[str]:
        """Enters an object, and stops before each value with its name."""
        for _ in self.items(b"}"):
            if self.peek() != b'"':
                raise self.fault("a name in double quotes")
            name: str = self.parse(self.take())
            if self.peek() != b":":
                raise self.fault('":"')
            self._at += 1
            yield name

    def parse(self, value: bytes) -> Any:
        """Parses the value that was just taken."""
        try:
            return jsontext.loads(value)
        except jsontext.JsonError as error:
            raise self.invalid(error, self.line - value.count(b"\n")) from None

    def invalid(self, error: jsontext.JsonError, first_line: int) -> InputError:
        line = first_line + error.line - 1
        return InputError(f"{self._source} line {line}: it is not valid JSON: {error.cause}.")

    def fault(self, expected: str) -> InputError:
        found = "the end of the file, which is cut short"
        if self.peek():
            text = self._buffer[self._at : self._at + 20].decode(errors="ignore")
            found = f'"{text.partition(chr(10))[0].strip()}"'
        return InputError(
            f"{self._source} line {self.line}: it is not valid JSON: "
            f"expected {expected}, but found {found}."
        )

    def _end(self) -> int | None:
        if self._buffer.startswith((b"{", b"["), self._at):
            return closing_end(self._buffer, self._at)
        scalar = _SCALAR.match(self._buffer, self._at)
        return scalar.end() if scalar else None

    def _read_more(self) -> bool:
        """At least doubles what is left, so that a long value is scanned in linear time."""
        self._line = self.line
        parts = [self._buffer[self._at :]]
        wanted = max(len(parts[0]), 1)
        while wanted > 0 and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            wanted -= len(chunk)
        self._buffer, self._at, self._counted = b"".join(parts), 0, 0
        return len(self._buffer) > len(parts[0])
