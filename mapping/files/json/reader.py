"""Sorts a JSON or JSON Lines file into PACT footprints and CDM tables, whatever wraps them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import msgspec

from mapping import jsontext
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.io.sources import Source
from mapping.files.json.scanner import Scanner
from mapping.files.json.webapi import add_row, json_sheet, table_of_context
from mapping.files.tables.headers import Vocabulary
from mapping.files.tables.names import find_tables, simplified
from mapping.files.tables.sheet import Line, Sheet
from mapping.findings import Finding

_FOOTPRINT_MARKS = {"pcf", "companyids", "productids", "productnamecompany", "scopeofpcfform"}
_PACT_LISTS = {"data", "footprints", "pfs"}
_LISTS = _PACT_LISTS | {"value", "items", "results", "records", "rows", "tables"}
_FIRST_NAME = re.compile(rb'\{\s*"([^"\\]*)"')
_STARTS_FOOTPRINT = re.compile(rb'\{\s*"id"\s*:\s*"[^"]*"\s*,\s*"specVersion"')
_PACT_REPLY = re.compile(rb'\{\s*"data"\s*:\s*\[')
_ANY_NAME = re.compile(rb'"([^"\\]{1,80})"\s*:')
_ONE_A_LINE = re.compile(rb"\s*+\{[^\r\n]*+(?<![\[,:{])[\r\n]\s*+\{")
_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_MAX_WRAPPERS = 8


@dataclass(slots=True)
class _List:
    """The items of one array, or the values at the top of a file."""

    name: str = ""
    declared: str | None = None
    count: int = 0
    holds_footprints: bool = False


@dataclass
class JsonInput:
    file: Source
    vocabulary: Vocabulary
    findings: list[Finding]
    keep: Callable[[str, bytes], None]
    """Takes each footprint's source and bytes."""
    footprints: int = 0
    has_empty_list: bool = False
    sheets: dict[tuple[str, str | None], Sheet] = field(default_factory=dict)
    _place: str = ""
    """In JSON Lines, the line that is being read."""

    def read(self, chunks: Iterator[bytes]) -> None:
        head = next(chunks, b"")
        chunks = chain([head], chunks)
        top = _List()
        if self._is_one_a_line(head):
            self._read_lines(chunks, top)
        else:
            self._read_values(Scanner(chunks, self.file.name), top)

    def _is_one_a_line(self, head: bytes) -> bool:
        start = _ONE_A_LINE.match(head)
        if not start or self.file.path.suffix.lower() in (".jsonl", ".ndjson"):
            return bool(start)
        return Scanner(iter([start[0]]), self.file.name).look() is not None

    def _read_lines(self, chunks: Iterator[bytes], top: _List) -> None:
        for number, line in enumerate(_lines(chunks, self.file.name), 1):
            self._place = f"{self.file.name} line {number}"
            try:
                self._read_values(Scanner(iter([line]), self.file.name, number), top)
            except InputError as error:
                cause = str(error).removeprefix(f"{self._place}: ")
                self.findings.append(codes.UNREADABLE_INPUT.at(self._place, "", cause))
            check_limit(self.file.name, top.count, limits.MAX_ROWS, "records")

    def _read_values(self, scanner: Scanner, top: _List) -> None:
        while start := scanner.peek():
            if start not in b"{[":
                raise scanner.fault('"{" or "["')
            self._value(scanner, top, 0)

    def _value(self, scanner: Scanner, within: _List, depth: int) -> None:
        start = scanner.peek()
        if start == b"[" and depth < _MAX_WRAPPERS:
            self._array(scanner, _List(within.name, within.declared), depth + 1)
            return
        if not (depth or within.count or self._place) and scanner.opens(_PACT_REPLY):
            self._wrapper(scanner, 1)
            return
        value = scanner.look()
        is_settled = within.holds_footprints and (depth or _STARTS_FOOTPRINT.match(value or b""))
        members = _members(value) if value and not is_settled else {}
        if start == b"{" and depth < _MAX_WRAPPERS and (value is None or _is_wrapper(members)):
            if value is None and within.count:
                scanner.take()
            self._wrapper(scanner, depth + 1)
            return
        value = value or scanner.take()
        within.count += 1
        check_limit(self.file.name, within.count, limits.MAX_ROWS, "records")
        if within.holds_footprints or self._is_footprint(members, within):
            if not depth and not self._place and within.count == 1:
                # The file is this one value, so its faults are those of the file.
                self._parse(scanner, value)
            if not within.holds_footprints:
                self._refuse_strays(within)
            within.holds_footprints = True
            self.footprints += 1
            self.keep(self._source(f"footprint {self.footprints}", depth), value)
        else:
            self._row(scanner, value, within, depth)
        scanner.skip(value)

    def _array(self, scanner: Scanner, items: _List, depth: int) -> None:
        for _ in scanner.items():
            self._value(scanner, items, depth)
        if not items.count and (items.declared or find_tables(items.name)):
            self._sheet(items)
        elif not items.count and simplified(items.name) in ("", *_LISTS):
            self.has_empty_list = True

    def _wrapper(self, scanner: Scanner, depth: int) -> None:
        declared = None
        for name in scanner.members():
            start = scanner.peek()
            is_list = simplified(name) in _LISTS or bool(find_tables(name))
            if start == b"[" and (is_list or re.match(rb"\[\s*\{", scanner.look() or b"[{")):
                self._array(scanner, _List(name, declared), depth)
            elif start == b"{" and is_list:
                self._value(scanner, _List(name, declared), depth)
            else:
                value = scanner.parse(scanner.take())
                if name == "@odata.context":
                    declared = table_of_context(str(value))
                elif name == "@odata.nextLink" and value:
                    message = (
                        "The reply has a next page. Check that every page is among the inputs."
                    )
                    self.findings.append(codes.MORE_PAGES.at(self.file.name, name, message))

    def _is_footprint(self, members: dict[str, bytes], within: _List) -> bool:
        if _has_footprint_mark(members):
            return True
        if within.declared or (within.name, None) in self.sheets:
            return False
        # What is left of a footprint should be told what it lacks, and not that it is no table.
        if simplified(within.name) in _PACT_LISTS or "specVersion" in members:
            sheet = Sheet(source="", headers=list(members)[: limits.MAX_COLUMNS])
            return self.vocabulary.recognise(sheet) is None
        return False

    def _refuse_strays(self, items: _List) -> None:
        """What came before a list's first footprint was taken for rows, and is none."""
        sheet = self.sheets.pop((items.name, items.declared), None) if items.count > 1 else None
        for line in sheet.lines if sheet else ():
            self.footprints += 1
            message = "It is listed among PACT footprints, but is not one. Mend it or remove it."
            self.findings.append(codes.UNREADABLE_INPUT.at(line.source, "", message))

    def _row(self, scanner: Scanner, value: bytes, within: _List, depth: int) -> None:
        sheet = self._sheet(within)
        source = self._source(f"{within.name} row {within.count}".lstrip(), depth)
        try:
            row = self._parse(scanner, value)
        except InputError as error:
            if not depth:
                raise
            cause = str(error).removeprefix(f"{self.file.name} ")
            self.findings.append(codes.UNREADABLE_INPUT.at(source, "", cause))
            return
        if isinstance(row, dict):
            if "@odata.context" in row and not sheet.lines:
                sheet.declared = table_of_context(str(row["@odata.context"]))
            add_row(sheet, source, row)
        else:
            message = "It is not a JSON object, so it cannot be a row."
            sheet.lines.append(Line(source, {}, [codes.MISSHAPEN_ROW.at(source, "", message)]))

    def _parse(self, scanner: Scanner, value: bytes) -> Any:
        try:
            return jsontext.loads(value)
        except jsontext.JsonError as error:
            raise scanner.invalid(error, scanner.line) from None

    def _sheet(self, items: _List) -> Sheet:
        key = (items.name, items.declared)
        if key not in self.sheets:
            unnamed = simplified(items.name) in ("", *_LISTS)
            source = self.file.name if unnamed else f"{self.file.name} {items.name}"
            names = (items.name, self.file.path.stem) if unnamed else (items.name,)
            self.sheets[key] = json_sheet(source, names, items.declared)
        return self.sheets[key]

    def _source(self, index: str, depth: int) -> str:
        if not self._place:
            return f"{self.file.name} {index}"
        return f"{self._place} {index}" if depth else self._place


def _members(value: bytes) -> dict[str, bytes]:
    """An object's names, each with its value's first byte. Of bad JSON, what names can be seen."""
    try:
        return {name: bytes(memoryview(raw)[:1]) for name, raw in _MEMBERS.decode(value).items()}
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        first = _FIRST_NAME.match(value)
        if first and _is_wrapper({first[1].decode(): b"["}):
            return {first[1].decode(): b"["}
        names = [name.decode() for name in _ANY_NAME.findall(value)]
        marks = [i for i, name in enumerate(names) if simplified(name) in _FOOTPRINT_MARKS]
        lists = [name for name in names[: marks[0] if marks else 0] if name in _PACT_LISTS]
        return {lists[0]: b"["} if lists else dict.fromkeys(names, b"")


def _has_footprint_mark(members: dict[str, bytes]) -> bool:
    """With a space, as in `Company IDs`, a name is a table's header."""
    return any(" " not in name and simplified(name) in _FOOTPRINT_MARKS for name in members)


def _is_wrapper(members: dict[str, bytes]) -> bool:
    if _has_footprint_mark(members):
        return False
    return any(
        (start in (b"[", b"{") and simplified(name) in _LISTS)
        or (start == b"[" and find_tables(name))
        for name, start in members.items()
    )


def _lines(chunks: Iterator[bytes], source: str) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        *lines, rest = (rest + chunk).splitlines(keepends=True) or [b""]
        yield from lines
        check_limit(source, len(rest), limits.MAX_RECORD, "bytes in one line")
    yield rest
