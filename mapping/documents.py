"""One footprint's JSON, in whichever format it is."""

from contextlib import suppress
from io import BytesIO
from typing import NamedTuple

import msgspec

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


class _Identified(msgspec.Struct):
    id: str


_ID = msgspec.json.Decoder(_Identified)


class Unread(NamedTuple):
    """A document whose reading needs nothing else, and so may be left to another process."""

    document: bytes
    source: str
    settings: MappingSettings

    @property
    def id(self) -> str | None:
        """What it seems to be, by a glance that checks nothing."""
        with suppress(msgspec.DecodeError, ValueError, RecursionError):
            return _ID.decode(self.document).id.lower()
        return None


def as_record(item: Record | Unread) -> Record:
    return read_document(*item) if isinstance(item, Unread) else item


def read_back(footprint: Footprint, target: Format, settings: MappingSettings) -> Footprint | None:
    """What is left of it after being written in a format of documents."""
    writer: Writer = loaded(target.writer)(target, Output(None, "", BytesIO), settings)
    document, _ = writer.translate(Outgoing(footprint))
    return read_document(document, "", settings).footprint if document else None
