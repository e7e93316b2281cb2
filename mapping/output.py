"""What every format's writer is given, and what it does."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

from mapping.cores import spread
from mapping.findings import Finding
from mapping.footprint import Footprint
from mapping.formats import Format
from mapping.record import RowIdentity
from mapping.settings import MappingSettings

Translated = tuple[bytes | None, list[Finding]]


@dataclass(frozen=True, slots=True)
class Outgoing:
    footprint: Footprint
    source: str = ""
    partner: str | None = None
    """Whom it was received from. In CDM it then gets a key of ours, and is marked."""
    document: bytes | None = None
    """Its JSON in the PACT version being written, to be used in place of a translation."""
    identity: RowIdentity | None = None
    """From its `Record`, so that a CDM row keeps its key, its name and any received mark."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """From its `Record`, so that findings name columns as its file does."""


@dataclass(frozen=True, slots=True)
class Output:
    path: Path | None
    """None is standard output."""
    ending: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    """Gives a stream that replaces the file when it is closed."""


@dataclass
class Writer(ABC):
    """One is made for each file."""

    format: Format
    output: Output
    settings: MappingSettings
    plain: bool = False

    @staticmethod
    @abstractmethod
    def draft(target: Format, settings: MappingSettings, plain: bool, item: Outgoing) -> Any:
        """What depends on this footprint alone. It may run in another process."""

    def finish(self, item: Outgoing, drafted: Any) -> Translated:
        """The footprint's piece of the file. None, with an error, if the format cannot hold it."""
        translated: Translated = drafted
        return translated

    def translate(self, item: Outgoing) -> Translated:
        return self.finish(item, self.draft(self.format, self.settings, self.plain, item))

    def translate_all(self, items: Iterable[Outgoing]) -> Iterator[tuple[Outgoing, Translated]]:
        work = partial(self.draft, self.format, self.settings, self.plain)
        drafts = spread(work, ((it, it) for it in items))
        return ((item, self.finish(item, drafted)) for item, drafted in drafts)

    @abstractmethod
    def save(self, pieces: Iterable[bytes]) -> None:
        """The pieces are translated as they are reached."""
