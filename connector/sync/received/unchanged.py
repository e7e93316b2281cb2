"""A pull that downloads nothing, since the partner's ETags and our store are as they were."""

import hashlib
from collections.abc import Mapping, Sequence

import msgspec

from connector.client import PactClient
from connector.home import Home
from connector.store import Transaction
from connector.store.partners import Partner
from connector.store.received import Known
from connector.sync import memos
from connector.sync.reports import Report
from mapping.footprint import Version


class _Lists(msgspec.Struct):
    tags: dict[Version, list[str]]
    count: int
    stored: bytes


def remember(
    home: Home,
    partner: Partner,
    pages: Sequence[tuple[Version, str | None]],
    taken: Mapping[str, Known],
) -> None:
    """After a whole pull, if every page had a tag and the store holds just what the pages did."""
    tags: dict[Version, list[str]] = {}
    for version, tag in pages:
        if tag is None:
            return
        tags.setdefault(version, []).append(tag)
    with home.store.reading() as db:
        same = [
            listed and taken.get(key) == it
            for key, it, listed in db.received.known(partner.id)
            if listed or key in taken
        ]
        lists = _Lists(tags, len(taken), _stored(db, partner))
        is_plain = all(same) and len(same) == len(taken) and not db.quarantine.digests(partner.id)
    if is_plain:
        with home.store.writing() as db:
            db.memos.put(*_place(home, partner), msgspec.json.encode(lists))


def pull(
    home: Home, partner: Partner, client: PactClient, versions: tuple[Version, ...]
) -> Report | None:
    """None if the lists must be read."""
    began = home.clock()
    with home.store.reading() as db:
        memo = db.memos.get(*_place(home, partner))
        if memo is None or db.outbox.fetches_due(partner.id) or db.quarantine.digests(partner.id):
            return None
        lists = msgspec.json.decode(memo, type=_Lists)
        if tuple(lists.tags) != versions or lists.stored != _stored(db, partner):
            return None
    if not all(client.is_unchanged(version, tags) for version, tags in lists.tags.items()):
        return None
    with home.store.writing() as db:
        times = {"pulled_at": home.clock(), "pull_succeeded_at": began}
        db.partners.update(partner.id, **times, pull_error=None, bookmark=None)
    report = Report(partner.name)
    report.counts["unchanged"] = lists.count
    return report


def _place(home: Home, partner: Partner) -> tuple[bytes, bytes]:
    """The day is part of the basis, so that a host's wrong ETag hides nothing for longer."""
    basis = partner.url, partner.client_id, partner.page_size, home.clock().date(), memos.release()
    return memos.digest_of("pull", partner.id), memos.digest_of(basis)


def _stored(db: Transaction, partner: Partner) -> bytes:
    digest = hashlib.sha256()
    for key, state, listed in db.received.known(partner.id):
        digest.update(b"%b%b%d" % (key.encode(), state, bool(listed)))
    return digest.digest()
