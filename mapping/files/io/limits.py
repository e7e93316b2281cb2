"""How large an input may be. Dataverse itself exports at most 100,000 rows at a time."""

from mapping.errors import InputError

MB = 1_000_000

MAX_BYTES = 4_000 * MB
"""One file, or all that a zip or a workbook expands to."""
MAX_EXPANSION = 200
"""How many times its own size a zip may expand to, once that is more than `SMALL_ZIP`."""
SMALL_ZIP = 50 * MB
MAX_FILES = 200_000
"""In one folder or zip."""
MAX_ROWS = 1_000_000
"""Rows of one table, or footprints, in one file."""
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000
"""In the rectangle around a worksheet's filled cells, each of which is visited."""
MAX_RECORD = 10 * MB
"""One footprint's JSON, or one cell of a CSV file."""


def check_limit(source: str, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"{source}: it has more than {limit:,} {what}, which is the limit. "
            "Split it into smaller files."
        )


def check_expansion(source: str, size: int, expanded: int) -> None:
    if expanded > min(MAX_BYTES, max(SMALL_ZIP, size * MAX_EXPANSION)):
        raise InputError(
            f"{source}: its {size:,} bytes expand to {expanded:,}. The limit is "
            f"{MAX_EXPANSION} times the size, and {MAX_BYTES:,} bytes. "
            "If you trust it, unpack it or save it as CSV first."
        )
