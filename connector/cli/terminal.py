"""Printing. Data goes to standard output, and everything else to standard error.

All text passes through `printable`, since much of it comes from partners.
"""

import io
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from connector.cli.columns import GAP, column_widths
from connector.phrases import in_full, quoted
from connector.printable import printable
from mapping import jsontext
from mapping.findings import Finding, Severity
from mapping.repeats import Repeats

JSON_HAS_ALL = "--json lists them all"
_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
_MOST_ROWS_LAID_OUT = 500
"""Rich fits a table to the terminal, but takes minutes over a whole store."""
named_home: ContextVar[Path | None] = ContextVar("named_home", default=None)
"""The home, if the commands in a hint must name it."""


def prepare_streams() -> None:
    """No letter may end a run. Windows would write a redirected stream in its old code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            to_utf8 = os.name == "nt" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if to_utf8 else None, errors="backslashreplace")


def _console(stream: TextIO) -> Console:
    # Off a terminal nothing is wrapped or cut, so that ids can be found with grep.
    return Console(file=stream, width=None if stream.isatty() else 10_000, highlight=False)


def out(line: str = "", style: str = "") -> None:
    _console(sys.stdout).print(Text(printable(line), style), soft_wrap=True)


def program(home: Path | None) -> str:
    """The start of a command that can be pasted, even if the program is not on the PATH."""
    name = "pact-connector"
    if Path(sys.argv[0]).stem == name and not shutil.which(name):
        name = quoted(sys.argv[0])
    return f"{name} --home {quoted(home)}" if home else name


def hint(text: str) -> str:
    return in_full(text, program(named_home.get())) if "`" in text else text


def say(line: str = "", style: str = "") -> None:
    _console(sys.stderr).print(Text(printable(hint(line)), style), soft_wrap=True)


def fail(message: str) -> None:
    first, *rest = message.split("\n")
    say(f"error: {first}", "red")
    for line in rest:
        say(f"  {line}")


def out_json(value: Any, *, aside: bool = False) -> None:
    """`aside` is for a report while standard output carries data."""
    stream = sys.stderr if aside else sys.stdout
    stream.flush()
    stream.buffer.write(jsontext.for_terminal(jsontext.dumps(value, indent=2)) + b"\n")
    stream.buffer.flush()


def out_json_list(name: str, items: Iterable[Any]) -> None:
    """As `out_json` prints `{name: [...]}`, but each item as it comes."""
    sys.stdout.flush()
    stream = sys.stdout.buffer
    stream.write(b"{\n  %b: " % jsontext.dumps(name))
    jsontext.write_array(stream, (jsontext.for_terminal(jsontext.dumps(it)) for it in items), 1)
    stream.write(b"\n}\n")
    stream.flush()


def out_document(document: bytes) -> None:
    """Its exact bytes, except on a terminal, which they could drive."""
    if sys.stdout.isatty():
        for line in document.decode(errors="replace").splitlines():
            out(line)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(document + b"\n")


def table_width(rows: int) -> int | None:
    """What a table of that many rows must fit in. None if it is printed at its full width."""
    fitted = sys.stdout.isatty() and rows <= _MOST_ROWS_LAID_OUT
    return _console(sys.stdout).width if fitted else None


def out_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    title: str = "",
    rest: Iterable[Sequence[object]] = (),
) -> None:
    """`rest` follows a table that is too long to be fitted, and has no say in its widths."""
    cells = list(map(_texts, rows))
    if title:
        out(title, "bold")
    columns, room = list(zip(headers, *cells, strict=True)), table_width(len(cells))
    if room is None:
        widths = [max(map(len, column)) for column in columns]
        for row in chain([headers], cells, map(_texts, rest)):
            print((" " * GAP).join(map(str.ljust, row, widths)).rstrip())
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, width in zip(headers, column_widths(columns, room), strict=True):
        table.add_column(Text(header), overflow="fold", width=width)
    for row in cells:
        table.add_row(*map(Text, row))
    _console(sys.stdout).print(table)


def _texts(row: Sequence[object]) -> list[str]:
    return ["" if cell is None else printable(str(cell)) for cell in row]


def show_findings(
    findings: Iterable[Finding] | Repeats, *, errors_only: bool = False, rest: str = JSON_HAS_ALL
) -> None:
    """Sums up the repeats, and prints the gravest and rarest last, where the eye falls.

    `rest` says where all of them are.
    """
    repeats = findings if isinstance(findings, Repeats) else Repeats.of(findings)
    for severity in [Severity.ERROR] if errors_only else reversed(Severity):
        for alike in repeats.at(severity):
            for finding in alike.examples:
                say(f"{severity}: {finding} [{finding.code}]", _COLOURS[severity])
            if alike.more:
                where = f" ({alike.elsewhere})" if alike.elsewhere else ""
                say(f"  and {alike.more:,} more [{alike.examples[0].code}]{where}; {rest}", "dim")


@contextmanager
def working(description: str) -> Iterator[None]:
    """Shows that work is going on, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    with _console(sys.stderr).status(Text(printable(description))):
        yield
