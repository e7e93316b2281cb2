"""What `validate` says of a record, beyond what reading it found."""

from mapping.files import codes
from mapping.files.names import under_headers
from mapping.findings import Finding
from mapping.pact import check_methodology, write_pact
from mapping.record import Record
from mapping.settings import MappingSettings


def check_record(record: Record, settings: MappingSettings) -> list[Finding]:
    """CDM requires less than PACT does, so a sound row may still be of no use to a partner."""
    footprint, source = record.footprint, record.source
    if footprint is None:
        return []
    findings = list(check_methodology(footprint, source))
    if footprint.origin == "cdm":
        document, faults = write_pact(footprint, 3, settings, source)
        if document is None and write_pact(footprint, 2, settings, source)[0] is None:
            findings += (codes.UNFIT_FOR_PACT.at(source, f.field, f.message) for f in faults)
    return under_headers(findings, record.headers)
