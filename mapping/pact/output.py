"""A file of PACT documents."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mapping import jsontext
from mapping.footprint import DIALECTS
from mapping.formats import Format
from mapping.output import Outgoing, Translated, Writer
from mapping.pact.ids import IdCheck
from mapping.pact.writer import check_as_pact, write_pact
from mapping.settings import MappingSettings


@dataclass
class PactWriter(Writer):
    _check_id: IdCheck = field(default_factory=IdCheck)

    @staticmethod
    def draft(target: Format, settings: MappingSettings, plain: bool, item: Outgoing) -> Translated:
        it, version = item.footprint, DIALECTS[target.origin].follows
        if item.document is not None:
            return item.document, check_as_pact(it, version, settings, item.source)
        value, findings = write_pact(it, version, settings, item.source, methodology="all")
        return None if value is None else jsontext.dumps(value), findings

    def finish(self, item: Outgoing, drafted: Translated) -> Translated:
        document, found = drafted
        if document is not None and self.format.origin == "pact2":
            found += self._check_id(item.footprint, item.source)
        return document, found

    def save(self, pieces: Iterable[bytes]) -> None:
        with self.output.open() as stream:
            if self.output.ending == ".json":
                stream.write(b'{\n  "data": ')
                jsontext.write_array(stream, pieces, depth=1)
                stream.write(b"\n}\n")
            else:
                jsontext.write_lines(stream, pieces)
