"""Uploaded files: what importing them would do, and then doing exactly that."""

import hashlib
import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import IO

from connector.console.scratch import Scratch
from connector.errors import UsageError
from connector.home import Home
from connector.sync import Report
from connector.sync.own.decide import Change
from connector.sync.own.importing import Importer
from mapping.changes import Difference, HeadlineChange, differences, fingerprint, headline_change
from mapping.reading import read_inputs
from mapping.settings import MappingSettings

CHANGES_SHOWN = 200
"""Of each outcome."""
_LONGEST_NAME = 200


class Upload:
    """The files and the options. Neither can change between the preview and the import."""

    def __init__(
        self, files: Iterable[tuple[str, IO[bytes]]], settings: MappingSettings, any_company: bool
    ) -> None:
        self.folder, self._settings, self.any_company = Scratch(), settings, any_company
        self.names: list[str] = []
        for given, stream in files:
            name = _file_name(given)
            if (self.folder.path / name).exists():
                raise UsageError(f"Two files are named {name}. Rename one, or leave it out.")
            with (self.folder.path / name).open("xb") as file:
                shutil.copyfileobj(stream, file)
            self.names.append(name)
        if not self.names:
            raise UsageError("Choose a file first.")

    def feed(self, importer: Importer) -> None:
        """As `import_files` does, but with places named as the user knows them."""
        folder = self.folder.path
        reading = read_inputs((folder / n for n in self.names), self._settings, within=folder)
        importer.report.extend(reading.findings)
        importer.take(reading, reading.withdrawn)


@dataclass(frozen=True, slots=True)
class ChangeShown:
    change: Change
    headline: HeadlineChange | None
    differences: list[Difference]


@dataclass
class Effect:
    """What an import did, or would do."""

    upload: Upload
    report: Report
    changes: dict[str, list[ChangeShown]] = field(default_factory=dict)
    """By outcome."""
    stored: bool = False
    outdated: bool = False
    """It stands in for an earlier preview, which the store no longer bears out."""
    decided: bool = False
    """It was confirmed or discarded."""
    _hash: "hashlib._Hash" = field(default_factory=hashlib.sha256)

    def note(self, change: Change) -> None:
        before, after = change.before, change.after
        # Successors get random ids, so a footprint is known here by what it says.
        was = before and (before.status, fingerprint(replace(before, preceding_ids=None)))
        self._hash.update(repr((change.outcome, change.source, was)).encode())
        shown = self.changes.setdefault(change.outcome, [])
        if len(shown) < CHANGES_SHOWN and before:
            shown.append(
                ChangeShown(change, headline_change(before, after), differences(before, after))
            )
        elif len(shown) < CHANGES_SHOWN:
            shown.append(ChangeShown(change, None, []))

    @property
    def signature(self) -> object:
        report = self.report
        return self._hash.digest(), report.counts, report.finding_counts, report.gains

    @property
    def total(self) -> int:
        return sum(self.report.counts[outcome] for outcome in ("new", "changed", "deprecated"))


def preview(home: Home, upload: Upload, *, every_finding: bool = False) -> Effect:
    effect = Effect(upload, Report("own", every_finding))
    upload.feed(_importer(home, effect, dry_run=True))
    return effect


def confirm(home: Home, previewed: Effect) -> Effect:
    """Stores nothing, and gives a new preview, if the import would now do something else."""
    upload = previewed.upload
    effect = Effect(upload, Report("own"), stored=True)
    # Made before the check, so that it yields to any import that begins after the check did.
    importer = _importer(home, effect, dry_run=False)
    again = preview(home, upload)
    if again.signature != previewed.signature:
        again.outdated = True
        return again
    upload.feed(importer)
    upload.folder.remove()
    return effect


def _importer(home: Home, effect: Effect, *, dry_run: bool) -> Importer:
    any_company = effect.upload.any_company
    return Importer(
        home, effect.report, any_company=any_company, dry_run=dry_run, on_change=effect.note
    )


def _file_name(given: str) -> str:
    """The name is kept, since it can say which table a file holds. Folders are not."""
    last = re.split(r"[/\\]", given)[-1]
    name = "".join(c if c.isprintable() and c != ":" else "_" for c in last).strip(". ")
    if len(name.encode()) > _LONGEST_NAME:
        raise UsageError(f"The name {name[:40]}... is too long. Rename the file.")
    return name or "upload"
