"""A file of PACT documents."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from mapping import jsontext
from mapping.cores import spread
from mapping.findings import Finding
from mapping.footprint import DIALECTS, Version
from mapping.output import Outgoing, Translated, Writer
from mapping.pact.ids import IdCheck
from mapping.pact.writer import check_as_pact, write_pact
from mapping.settings import MappingSettings


@dataclass
class PactWriter(Writer):
    _check_id: IdCheck = field(default_factory=IdCheck)

    def translate(self, item: Outgoing) -> Translated:
        return self._finish(item, *_render(self._version, self.settings, item))

    def translate_all(self, items: Iterable[Outgoing]) -> Iterator[tuple[Outgoing, Translated]]:
        done = spread(partial(_render, self._version, self.settings), ((it, it) for it in items))
        return ((item, self._finish(item, *rendered)) for item, rendered in done)

    @property
    def _version(self) -> Version:
        return DIALECTS[self.format.origin].follows

    def _finish(self, item: Outgoing, document: bytes | None, found: list[Finding]) -> Translated:
        if document is not None and self._version == 2:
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


def _render(version: Version, settings: MappingSettings, item: Outgoing) -> Translated:
    if item.document is not None:
        return item.document, check_as_pact(item.footprint, version, settings, item.source)
    value, findings = write_pact(item.footprint, version, settings, item.source, methodology="all")
    return None if value is None else jsontext.dumps(value), findings
