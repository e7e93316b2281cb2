"""The options of every command that reads or writes files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from connector.errors import UsageError
from mapping.files.types import TABLE_ENDINGS
from mapping.formats import FORMATS, FormatName

if TYPE_CHECKING:
    from mapping.settings import MappingSettings

Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...",
        help="PACT or Catena-X JSON, or tables as CSV, xlsx, JSON, Parquet, Delta, a folder or "
        "a zip. `-` is standard input.",
        show_default=False,
    ),
]
To = Annotated[
    FormatName,
    typer.Option("--to", help="What to write.", case_sensitive=False, show_default=False),
]


_ENDINGS = "; ".join(
    f"{it.name}: {', '.join(it.endings or TABLE_ENDINGS)}" for it in FORMATS.values()
)


def _dash_is_standard_output(path: Path | None) -> Path | None:
    return None if str(path) == "-" else path


Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        callback=_dash_is_standard_output,
        help=f"Where to write. The ending picks the type of file: {_ENDINGS}. By default, the "
        "result is printed.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The encoding of text files that have no byte-order mark, such as cp1250.",
    ),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    typer.Option("--decimal-mark", help="Settles 1,234 where the file itself does not."),
]
DateOrder = Annotated[
    Literal["dmy", "mdy"] | None,
    typer.Option("--date-order", help="Settles 03/04/2024 where the file itself does not."),
]


def reading_settings(
    home: Path,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    date_order: str | None = None,
) -> "MappingSettings":
    """The home's `[mapping]`, if there is a home, under the options that were given."""
    from connector.settings.loading import mapping_settings

    options = {"encoding": encoding, "decimal_mark": decimal_mark, "date_order": date_order}
    given = {name: value for name, value in options.items() if value}
    return mapping_settings(home).model_copy(update=given)


def require_workbook(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"{path}: this is written as a workbook, so its name must end in .xlsx.")


def check_report(path: Path | None, inputs: list[Path]) -> None:
    from mapping.files.cdm_folder.guard import refuse_to_overwrite

    if path:
        require_workbook(path)
        refuse_to_overwrite(path, inputs)
