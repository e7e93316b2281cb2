"""A file of PACT documents."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mapping import jsontext
from mapping.findings import Finding
from mapping.footprint import DIALECTS
from mapping.output import Outgoing, Writer
from mapping.pact.ids import IdCheck
from mapping.pact.writer import check_as_pact, write_pact


@dataclass
class PactWriter(Writer):
    _check_id: IdCheck = field(default_factory=IdCheck)

    def translate(self, item: Outgoing) -> tuple[bytes | None, list[Finding]]:
        footprint, source, document = item.footprint, item.source, item.document
        version, settings = DIALECTS[self.format.origin].follows, self.settings
        if document is None:
            value, findings = write_pact(footprint, version, settings, source, methodology="all")
            document = None if value is None else jsontext.dumps(value)
        else:
            findings = check_as_pact(footprint, version, settings, source)
        if document is not None and version == 2:
            findings += self._check_id(footprint, source)
        return document, findings

    def save(self, pieces: Iterable[bytes]) -> None:
        with self.output.open() as stream:
            if self.output.ending == ".json":
                stream.write(b'{\n  "data": ')
                jsontext.write_array(stream, pieces, depth=1)
                stream.write(b"\n}\n")
            else:
                jsontext.write_lines(stream, pieces)
