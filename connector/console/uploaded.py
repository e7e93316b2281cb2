"""Uploaded files, and what the user has said about them."""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Literal

from connector.console.matching import with_matches
from connector.console.scratch import Scratch
from connector.errors import UsageError
from mapping.emissions import Period
from mapping.files.inputs import read_contents
from mapping.files.intake import Contents
from mapping.settings import MappingSettings

Kind = Literal["ours", "supplier", "parts", "activity"]
_TABLES = {"parts": "Parts", "activity": "Purchases"}
_LONGEST_NAME = 200


class Files(Scratch):
    def keep(self, files: Iterable[tuple[str, IO[bytes]]]) -> list[Path]:
        kept = []
        for given, stream in files:
            kept.append(path := self.path / _file_name(given))
            if path.exists():
                raise UsageError(f"Two files are named {path.name}. Rename one, or leave it out.")
            with path.open("xb") as file:
                shutil.copyfileobj(stream, file)
        return kept


@dataclass(frozen=True, kw_only=True)
class Upload:
    """Nothing of it can change between the preview and the import."""

    folder: Files
    paths: list[Path]
    kind: Kind
    options: MappingSettings
    supplier: str | None = None
    any_company: bool = False
    period: Period | None = None
    factors: Path | None = None
    matches: Mapping[str, str] = field(default_factory=dict)
    samples: Mapping[str, list[str]] = field(default_factory=dict)
    """The first cells of the matched columns."""

    @property
    def table(self) -> str | None:
        return _TABLES.get(self.kind)

    @property
    def settings(self) -> MappingSettings:
        return with_matches(self.options, self.supplier, self.matches)

    def contents(self) -> Contents:
        settings = self.settings.for_suppliers(self.supplier) if self.supplier else self.settings
        return read_contents(self.paths, settings, self.folder.path, self.table)


def _file_name(given: str) -> str:
    """The name is kept, since it can say which table a file holds. Folders are not."""
    last = re.split(r"[/\\]", given)[-1]
    name = "".join(c if c.isprintable() and c != ":" else "_" for c in last).strip(". ")
    if len(name.encode()) > _LONGEST_NAME:
        raise UsageError(f"The name {name[:40]}... is too long. Rename the file.")
    return name or "upload"
