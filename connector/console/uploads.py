"""What storing an upload would do, and then doing exactly that."""

import hashlib
from dataclasses import dataclass, field, replace

from connector.console.uploaded import Upload
from connector.home import Home
from connector.sync import Report
from connector.sync.emissions import calculate_emissions
from connector.sync.own.decide import Change
from connector.sync.own.importing import Importer
from connector.sync.parts.listing import import_parts
from connector.sync.received.files import receive
from mapping.changes import Difference, HeadlineChange, differences, fingerprint, headline_change
from mapping.emissions import Inventory
from mapping.errors import InputError
from mapping.files import codes
from mapping.reading import read_inputs
from mapping.record import Record

CHANGES_SHOWN = 200
"""Of each outcome."""
_UNKNOWN = {codes.UNKNOWN_COLUMN.name, codes.UNKNOWN_TABLE.name, codes.UNREADABLE_INPUT.name}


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
    records: list[Record] = field(default_factory=list)
    """The first of a supplier's usable footprints."""
    new_partners: list[str] = field(default_factory=list)
    inventory: Inventory | None = None
    unmatched: dict[str, list[str]] = field(default_factory=dict)
    """Unknown headers, with their first cells."""
    edition: object = None
    """Of the store, when the work began."""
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

    def note_record(self, record: Record) -> None:
        self._hash.update(record.source.encode(errors="replace"))
        if record.footprint and len(self.records) < CHANGES_SHOWN:
            self.records.append(record)

    @property
    def signature(self) -> object:
        report = self.report
        changes = list(map(str, report.headline_changes))
        return self._hash.digest(), report.counts, report.finding_counts, report.gains, changes

    @property
    def total(self) -> int:
        return sum(self.report.counts[outcome] for outcome in ("new", "changed", "deprecated"))


def preview(home: Home, upload: Upload, *, every_finding: bool = False) -> Effect:
    """Files that mean nothing yet are no failure while their columns can still be matched."""
    effect = Effect(upload, Report("own", every_finding))
    try:
        _run(home, effect, _importer(home, effect, dry_run=True))
    except InputError as error:
        effect.report.error, effect.unmatched = str(error), upload.contents().unmatched
        if not (effect.unmatched or upload.matches):
            raise
    else:
        if any(code in _UNKNOWN for _, code in effect.report.finding_counts):
            effect.unmatched = upload.contents().unmatched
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
    _run(home, effect, importer)
    upload.folder.remove()
    return effect


def _importer(home: Home, effect: Effect, *, dry_run: bool) -> Importer:
    any_company = effect.upload.any_company
    return Importer(
        home, effect.report, any_company=any_company, dry_run=dry_run, on_change=effect.note
    )


def _run(home: Home, effect: Effect, importer: Importer) -> None:
    upload, every, dry_run = effect.upload, effect.report.every_finding, not effect.stored
    paths, settings, folder = upload.paths, upload.settings, upload.folder.path
    if upload.supplier:
        effect.report = receive(
            home,
            upload.supplier,
            paths,
            settings=settings,
            dry_run=dry_run,
            every_finding=every,
            on_record=effect.note_record,
        )
    elif upload.period:
        effect.inventory = calculate_emissions(
            home, paths, upload.period, mapping=settings, factors=upload.factors, within=folder
        )
        effect.report.extend(effect.inventory.findings)
    elif upload.kind == "parts":
        effect.report, effect.new_partners = import_parts(
            home, paths, settings=settings, every_finding=every, dry_run=dry_run, within=folder
        )
    else:
        reading = read_inputs(paths, settings, within=folder)
        importer.report.extend(reading.findings)
        importer.take(reading, reading.withdrawn)
