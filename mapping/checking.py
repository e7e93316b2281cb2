"""Whether a record can be published, and in which versions. `validate` and `import` share this."""

from collections.abc import Iterator
from dataclasses import replace

from mapping import jsontext
from mapping.codes import CANNOT_WRITE, NOT_IN_VERSION, TOTALS_DISAGREE
from mapping.files import codes
from mapping.files.tables.names import under_headers
from mapping.findings import Finding, Severity, errors
from mapping.footprint import SPELLINGS, Footprint, JsonObject, Version, label_of
from mapping.pact import check_methodology, write_pact
from mapping.pact.ids import IdCheck
from mapping.reading import Reading
from mapping.record import Record
from mapping.settings import MappingSettings

VERSIONS: tuple[Version, ...] = (2, 3)


def render(
    footprint: Footprint,
    settings: MappingSettings,
    source: str,
    versions: tuple[Version, ...] = VERSIONS,
    *,
    served_already: bool = False,
) -> tuple[dict[Version, bytes], list[Finding]]:
    """Its JSON in each version that can express it, and what writing that found."""
    written = {
        version: write_pact(footprint, version, settings, source, methodology="new")
        for version in versions
    }
    bodies = {version: jsontext.dumps(body) for version, (body, _) in written.items() if body}
    findings = [finding for body, found in written.values() if body for finding in found]
    return bodies, list(dict.fromkeys(findings + _obstacles(written, served_already)))


def check_footprint(
    footprint: Footprint, record: Record, settings: MappingSettings
) -> tuple[dict[Version, bytes], list[Finding]]:
    """As `render`, with the methodology's findings, and under the record's own headers."""
    bodies, found = render(footprint, settings, record.source)
    findings = [*check_methodology(footprint, record.source), *found]
    return bodies, under_headers(dict.fromkeys(findings), record.headers)


def check_record(record: Record, settings: MappingSettings) -> list[Finding]:
    """The findings beyond `record.findings`."""
    if record.footprint:
        return check_footprint(record.footprint, record, settings)[1]
    if not record.once_mended:
        return []
    told = {finding.field for finding in errors(record.findings)}
    found = under_headers(render(record.once_mended, settings, record.source)[1], record.headers)
    return [finding for finding in filter(_is_obstacle, found) if finding.field not in told]


def _obstacles(
    written: dict[Version, tuple[JsonObject | None, list[Finding]]], served_already: bool
) -> list[Finding]:
    """What keeps it from one version is a warning, as long as the other has it.

    If neither does, the errors are v3's: any footprint can be given what v3 asks, but v2 lacks
    units and negative totals.
    """
    faults = {version: errors(found) for version, (body, found) in written.items() if not body}
    findings = []
    if len(faults) == len(written) and not served_already:
        findings = faults.pop(max(faults))
    told = {finding.field for finding in findings}
    return findings + [
        NOT_IN_VERSION.at(
            fault.source, fault.field, f"It is not served in v{version}. {fault.message}"
        )
        for version, found in faults.items()
        for fault in found
        if fault.field not in told
    ]


def check_records(reading: Reading, settings: MappingSettings) -> Iterator[list[Finding]]:
    """Each record's findings, with an error wherever an import into a new home would refuse it."""
    check_id = IdCheck()
    for record in reading.without_rivals():
        findings = list(record.findings)
        if record.footprint:
            bodies, found = check_footprint(record.footprint, record, settings)
            if not record.identity:
                found = _of_document(record.footprint, record.source, found)
            findings += map(_as_unfit, found)
            if 2 in bodies:
                findings += under_headers(check_id(record.footprint, record.source), record.headers)
        else:
            findings += map(_as_unfit, check_record(record, settings))
        yield findings


def _as_unfit(finding: Finding) -> Finding:
    """`validate` writes nothing, and has its own code for what could not be written."""
    if finding.code != CANNOT_WRITE.name:
        return finding
    return replace(finding, code=codes.UNFIT_FOR_PACT.name)


def _is_obstacle(finding: Finding) -> bool:
    return finding.severity is Severity.ERROR or finding.code == NOT_IN_VERSION.name


def _of_document(footprint: Footprint, source: str, found: list[Finding]) -> list[Finding]:
    """A document can be valid though the other version needs more, so that is only a note."""
    own = check_methodology(footprint, source)
    return own + [
        each if each.severity is Severity.ERROR else replace(each, severity=Severity.NOTE)
        for each in found
        if each not in own and (_is_obstacle(each) or each.code == TOTALS_DISAGREE.name)
    ]


def lacking_for_pact(footprint: Footprint, settings: MappingSettings) -> str:
    """The labels of what v3 would need besides, or nothing if either version can be written."""
    bodies, found = render(footprint, settings, "")
    names = {spelled: name for name, spelled in SPELLINGS[footprint.origin].items()}
    labels = (label_of(names.get(each.field, each.field)) for each in errors(found))
    return "" if bodies else "; ".join(dict.fromkeys(labels))
