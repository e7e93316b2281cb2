"""The table of footprint formats. Commands, settings, downloads and the manual come from it.

It names each format's code as `module:name`, which is loaded when it is first used. So a command
starts quickly, and no neutral module imports a format.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from mapping.errors import InputError

if TYPE_CHECKING:
    from mapping.footprint import Origin


@dataclass(frozen=True, slots=True)
class Format:
    name: str
    """What `--to` takes."""
    title: str
    origin: "Origin"
    """Its column of names in the table of fields."""
    basis: Literal["unit", "amount"]
    """Whether a figure is for one declared unit, or for the declared amount."""
    scale: Literal[3, 5]
    """The worst data quality rating."""
    writer: str
    """A `mapping.output.Writer`."""
    reader: str | None = None
    """Of one parsed JSON document. The reader of a format of tables takes the tables."""
    detection: str | None = None
    """Tells a JSON object of this format by its shape. What no format claims is read as PACT."""
    endings: tuple[str, ...] | None = None
    """Of the files that it is written to. None for tables, which any type of file holds."""
    download: str = ""
    """What the name of a download ends in."""


_JSON = (".json", ".jsonl", ".ndjson")
_PACT = ("mapping.pact.output:PactWriter", "mapping.pact.reader:read_parsed", None, _JSON)

# fmt: off
# ruff: noqa: E501
FORMATS = {it.name: it for it in (
    Format("pact2", "PACT v2", "pact2", "unit", 3, *_PACT, ".v2.json"),
    Format("pact3", "PACT v3", "pact3", "amount", 5, *_PACT, ".v3.json"),
    Format("cdm", "CDM", "cdm", "unit", 3, "mapping.files.outputs:CdmFiles", "mapping.cdm:read_cdm"),
    Format("catena-x", "Catena-X 9", "catena-x9", "amount", 5, "mapping.catena_x.writer:CatenaXWriter", "mapping.catena_x.reader:read_catena_x", "mapping.catena_x.layout:is_catena_x", _JSON, ".catena-x.json"),
    Format("datasheet", "Data sheet", "pact3", "amount", 5, "mapping.datasheet.writer:DataSheetWriter", None, None, (".html", ".htm"), ".html"),
)}
# fmt: on

if TYPE_CHECKING:
    FormatName = str
else:
    FormatName = Literal[tuple(FORMATS)]


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f'There is no format "{name}". Use one of: {", ".join(FORMATS)}.')
    return FORMATS[name]


@cache
def loaded(name: str | None) -> Callable[..., Any]:
    """The function or class that a table names."""
    found: Callable[..., Any] = resolve_name(name or "")
    return found


def detected(document: object) -> Format | None:
    """The format that claims a parsed JSON value."""
    claiming = (it for it in FORMATS.values() if it.detection)
    if type(document) is not dict:
        return None
    return next((it for it in claiming if loaded(it.detection)(document)), None)
