"""The options of every command that reads or writes files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from connector.errors import UsageError

if TYPE_CHECKING:
    from mapping.settings import MappingSettings

Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...",
        help="PACT JSON, or CDM tables as CSV, xlsx, JSON, a folder or a zip. "
        "`-` is standard input.",
        show_default=False,
    ),
]
To = Annotated[
    Literal["pact2", "pact3", "cdm"],
    typer.Option("--to", help="What to write.", case_sensitive=False, show_default=False),
]


def _dash_is_standard_output(path: Path | None) -> Path | None:
    return None if str(path) == "-" else path


Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        callback=_dash_is_standard_output,
        help="Where to write; the ending picks the format. PACT: .json or .jsonl. "
        "CDM: .json, .csv, .tsv, .xlsx, .zip or a folder. By default, JSON is printed.",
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


def refuse_to_overwrite(output: Path | None, inputs: list[Path]) -> None:
    """A folder that is read counts with all its files, and one that is written with its tables."""
    from mapping.cdm.schema import TABLES
    from mapping.files.cdm_folder.writer import MANIFEST, file_names

    if not output or not output.exists():
        return
    written = [output]
    if output.is_dir():
        written += (output / name for table in TABLES for name in (*file_names(table), MANIFEST))
    read = [path for path in inputs if path.exists()]
    for path in filter(Path.exists, written):
        for each in read:
            if each.samefile(path) or each.resolve() in path.resolve().parents:
                place = f"outside the folder {each}" if each.is_dir() else "to another path"
                raise UsageError(f"{path} is also an input, and would be lost. Write {place}.")
