"""From files of any format to a file of any other."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from mapping.files.cdm_folder.guard import refuse_to_overwrite
from mapping.findings import Finding, errors
from mapping.formats import FormatName
from mapping.output import Outgoing
from mapping.reading import read_inputs
from mapping.settings import MappingSettings
from mapping.writing import Report, Tally, Written, check_destination, write_all


def convert(
    paths: Iterable[Path],
    to: FormatName,
    output: Path | None,
    settings: MappingSettings | None = None,
    *,
    plain: bool = False,
    report: Report | None = None,
) -> Written:
    """What cannot be read counts as refused. Raises `InputError` if a whole file is unusable.

    `report`, if given, takes the findings as they arise, in place of `Written.findings`.
    """
    paths, settings, tally = list(paths), settings or MappingSettings(), Tally(report)
    check_destination(to, output)
    refuse_to_overwrite(output, paths)
    reading = read_inputs(paths, settings)
    tally.report(reading.findings)

    unsaid: list[Finding] = []

    def usable() -> Iterator[Outgoing]:
        for record in reading:
            unsaid.extend(record.findings)
            if footprint := record.footprint:
                tally.of_reading.append(unsaid.copy())
                unsaid.clear()
                identity, headers = record.identity, record.headers
                yield Outgoing(footprint, record.source, identity=identity, headers=headers)
            else:
                tally.refused += 1
                if not tally.of_reading:
                    tally.report(unsaid.copy())
                    unsaid.clear()

    items = usable()
    first = list(islice(items, 1))
    # An empty file would take the place of the last good one.
    if first or not output or not errors(reading.findings):
        write_all(chain(first, items), to, output, settings, plain, tally)
    if unsaid:
        tally.report(unsaid)
    return tally.written()
