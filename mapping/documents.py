"""One footprint's JSON, in whichever format it is."""

from io import BytesIO

from mapping import codes, jsontext
from mapping.findings import Findings
from mapping.footprint import Footprint, Version
from mapping.formats import FORMATS, Format, detected, loaded
from mapping.output import Outgoing, Output, Writer
from mapping.record import Record
from mapping.settings import MappingSettings

MAX_VALUES = 200_000
"""In one footprint, counted by commas and brackets, since each takes memory to parse."""


def read_document(
    document: bytes,
    source: str,
    settings: MappingSettings,
    version: Version | None = None,
    *,
    only_pact: bool = False,
) -> Record:
    """Whatever is wrong with it is a finding, never an exception.

    `version` is the major version of the PACT API that it came from, if any.
    """
    record = Record(source=source, footprint=None, document=document)
    findings = record.findings = Findings(source)
    try:
        if len(document) > MAX_VALUES and sum(map(document.count, b",[{")) > MAX_VALUES:
            raise jsontext.JsonError(f"it has more than {MAX_VALUES:,} values")
        parsed = jsontext.loads(document)
    except jsontext.JsonError as error:
        findings.add(codes.NOT_JSON, "", f"this is not usable JSON: {error}.")
        return record
    if (other := detected(parsed)) and only_pact:
        findings.add(
            codes.OTHER_FORMAT, "", f"this is not PACT, but of the family of {other.title}."
        )
    else:
        read = loaded((other or FORMATS["pact3"]).reader)
        record.footprint = read(parsed, settings, findings, version)
    return record


def read_back(footprint: Footprint, target: Format, settings: MappingSettings) -> Footprint | None:
    """What is left of it after being written in a format of documents."""
    writer: Writer = loaded(target.writer)(target, Output(None, "", BytesIO), settings)
    document, _ = writer.translate(Outgoing(footprint))
    return read_document(document, "", settings).footprint if document else None
