"""Printing. Data goes to standard output, and everything else to standard error.

All text passes through `printable`, since much of it comes from partners.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from connector.printable import printable
from mapping import jsontext
from mapping.findings import Finding, Severity

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
_SHOWN = {Severity.ERROR: 20, Severity.WARNING: 2, Severity.NOTE: 1}
"""How many findings with one code are printed before the rest are summed up."""
_MOST_ROWS_LAID_OUT = 500
"""Rich fits a table to the terminal, but takes minutes over a whole store."""


def _console(stream: TextIO) -> Console:
    # Off a terminal nothing is wrapped or cut, so that ids can be found with grep.
    return Console(file=stream, width=None if stream.isatty() else 10_000, highlight=False)


def out(line: str = "", style: str = "") -> None:
    _console(sys.stdout).print(Text(printable(line), style), soft_wrap=True)


def say(line: str = "", style: str = "") -> None:
    _console(sys.stderr).print(Text(printable(line), style), soft_wrap=True)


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


def out_document(document: bytes) -> None:
    """Its exact bytes, except on a terminal, which they could drive."""
    if sys.stdout.isatty():
        for line in document.decode(errors="replace").splitlines():
            out(line)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(document + b"\n")


def out_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    cells = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    if title:
        out(title, "bold")
    if not sys.stdout.isatty() or len(cells) > _MOST_ROWS_LAID_OUT:
        widths = [max(map(len, column)) for column in zip(headers, *cells, strict=True)]
        for row in (headers, *cells):
            line = "   ".join(map(str.ljust, row, widths)).rstrip()
            print(line.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    _console(sys.stdout).print(table)


def show_findings(
    findings: Iterable[Finding],
    *,
    errors_only: bool = False,
    totals: Mapping[tuple[Severity, str], int] | None = None,
) -> None:
    """Prints the first few of each kind, errors last, and counts the repeats.

    `totals` counts each kind, where `findings` is only a part of them.
    """
    first: dict[tuple[Severity, str], list[Finding]] = {}
    repeats: dict[tuple[Severity, str], int] = {}
    for finding in findings:
        kind = (finding.severity, finding.code)
        if len(first.setdefault(kind, [])) < _SHOWN[finding.severity]:
            first[kind].append(finding)
        else:
            repeats[kind] = repeats.get(kind, 0) + 1
    for severity in [Severity.ERROR] if errors_only else reversed(Severity):
        for kind in (kind for kind in first if kind[0] is severity):
            for finding in first[kind]:
                say(f"{severity}: {finding} [{finding.code}]", _COLOURS[severity])
            if kind in repeats:
                more = totals[kind] - len(first[kind]) if totals else repeats[kind]
                say(f"  and {more:,} more [{kind[1]}]; --json lists them all", "dim")


@contextmanager
def working(description: str) -> Iterator[None]:
    """Shows that work is going on, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    with _console(sys.stderr).status(Text(printable(description))):
        yield
