"""The part of the store that one batch of an import is decided on, held in memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from connector.store import Transaction
from connector.store.own import OwnFootprint
from connector.store.sources import Source
from connector.store.summaries import term
from connector.sync.own.candidates import Candidate
from mapping.footprint import Footprint


@dataclass
class Stored:
    last_seq: int = 0
    restored: bool = False
    """Whether ids may have been published that the store knows nothing of."""
    sources: dict[str, Source] = field(default_factory=dict)
    """By key."""
    entries: dict[str, OwnFootprint] = field(default_factory=dict)
    """By id."""
    links: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a record's id and a stored footprint that names it as preceding."""
    namesakes: dict[str, str] = field(default_factory=dict)
    """By name, the latest footprint of one row that has it."""
    _keys_by_id: dict[str, str] = field(default_factory=dict)
    _keys_by_term: dict[str, dict[str, None]] = field(default_factory=dict)

    def add(self, source: Source, *ids: str) -> None:
        """In place of any with its key. `ids` are those of earlier footprints that it has had."""
        self.sources[source.key] = source
        self._keys_by_id.update(dict.fromkeys((source.key, source.id, *ids), source.key))
        for text in filter(None, (source.origin, *source.products)):
            self._keys_by_term.setdefault(text, {})[source.key] = None
        if source.name:
            self.namesakes.setdefault(source.name, source.id)

    def source_of(self, footprint_id: str) -> Source | None:
        key = self._keys_by_id.get(footprint_id)
        return self.sources[key] if key else None

    def with_origin(self, origin: str) -> list[Source]:
        return [source for source in self._having([origin]) if source.origin == origin]

    def of_product(self, footprint: Footprint) -> list[Source]:
        found = self._having(map(term, footprint.product_ids))
        return [source for source in found if source.has_product_of(footprint)]

    def _having(self, terms: Iterable[str]) -> Iterator[Source]:
        keys = dict.fromkeys(key for text in terms for key in self._keys_by_term.get(text, ()))
        return (self.sources[key] for key in keys)


def load(db: Transaction, candidates: Sequence[Candidate]) -> Stored:
    """A record that is just what the source with its id says costs one query for the batch."""
    stored = Stored(db.own.last_seq(), bool(db.counters.get("restored")))
    by_id = db.sources.of_footprints(c.footprint.id for c in candidates)
    for footprint_id, source in by_id.items():
        stored.add(source, footprint_id)
    doubtful = [c for c in candidates if not _is_settled(c, by_id.get(c.footprint.id))]
    wanted = {by_id[c.footprint.id].id for c in doubtful if c.footprint.id in by_id}
    loose = [
        c
        for c in doubtful
        if not c.record.keyed
        or ((known := by_id.get(c.footprint.id)) and not known.has_product_of(c.footprint))
    ]
    for source in (
        *db.sources.by_origins({c.origin for c in loose if c.origin}),
        *db.sources.by_products({urn for c in loose for urn in c.footprint.product_ids}),
    ):
        stored.add(source)
        wanted.add(source.id)
    stored.namesakes |= db.sources.one_of_each_name({c.name for c in loose if c.name})
    wanted.update(c.footprint.id for c in doubtful if c.footprint.id in by_id)
    wanted.update(key.lower() for c in doubtful for key in c.footprint.preceding_ids or ())
    stored.entries = db.own.by_ids(wanted)
    stored.links = db.own.successors({c.footprint.id for c in doubtful} - by_id.keys())
    return stored


def load_rows(db: Transaction, keys: Sequence[str]) -> Stored:
    """The active sources with these keys, each with its latest footprint."""
    stored = Stored(db.own.last_seq())
    for key, source in db.sources.of_footprints(keys).items():
        if key == source.key and source.status == "Active":
            stored.add(source)
    stored.entries = db.own.by_ids(source.id for source in stored.sources.values())
    return stored


def _is_settled(candidate: Candidate, source: Source | None) -> bool:
    return bool(source and source.complete and candidate.is_state_of(source))
