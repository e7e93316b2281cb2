"""The files that go with an inventory: every line for an auditor, and the products to request."""

from pathlib import Path

from mapping.emissions.inventory import Inventory, line_record
from mapping.emissions.lines import Line
from mapping.files.csv.writer import write_csv
from mapping.files.io.atomic import replacing


def write_details(inventory: Inventory, path: Path) -> None:
    headers = list(line_record(Line(source="", activity="fuel")))
    with replacing(path) as stream:
        rows = (line_record(line).values() for line in inventory.lines)
        write_csv(stream, headers, rows, marked=True)


def write_uncovered(inventory: Inventory, path: Path) -> None:
    """One URN a line. With no gaps the file is emptied, so that nothing is requested twice."""
    with replacing(path) as stream:
        stream.writelines(f"{' '.join(urn.split())}\n".encode() for urn in inventory.uncovered)
