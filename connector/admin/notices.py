"""Telling people what is new, once.

What is to be said is stored first, and struck off for each address when that has taken it. A
process that dies between the two says it again, rather than not at all.
"""

import hmac
import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta

from connector.admin.concerns import STEP, Concern, conditions
from connector.home import Home
from connector.phrases import counted, in_full, quoted
from connector.printable import printable
from connector.store import Transaction
from connector.store.notices import Notice

_CLAIM = timedelta(minutes=5)
_MOST_OF_A_KIND = 25
_NEWS = {
    "flagged": "{partner}'s {product} looks wrong. {detail} See `review list`.",
    "figure-changed": "{partner} changed a figure. {detail}",
    "altered": "{partner} altered {product} under the same id. {detail}",
    "reread": "An upgrade read {partner}'s {product} anew. {detail}",
}
"""By action in the audit log. Of several about one footprint, the first here says it all."""


def notify(home: Home, steps: Iterable[Concern] | None = None) -> list[str]:
    """Returns why any address was not reached. `steps` are those that failed in a run of `sync`."""
    key = home.secrets.derive("notices") if home.settings.notify.urls else b""
    urls = {
        hmac.new(key, url.encode(), "sha256").hexdigest()[:16]: url
        for url in (secret.get_secret_value() for secret in home.settings.notify.urls)
    }
    with home.store.writing() as db:
        _collect(home, db, steps, listening=bool(urls))
        now, stored = home.clock(), db.notices.all().values()
        due = [
            replace(it, claimed_at=now)
            for it in stored
            if urls.keys() - it.told and not (it.claimed_at and abs(now - it.claimed_at) < _CLAIM)
        ]
        db.notices.save(due)
        db.notices.remove(it.key for it in stored if not (it.standing or urls.keys() - it.told))
    troubles = []
    for number, (digest, url) in enumerate(urls.items(), 1):
        if not (untold := [it for it in due if digest not in it.told]):
            continue
        if trouble := _send(home, url, untold):
            troubles.append(f"[notify] urls, number {number}: {trouble} The notice is kept.")
        else:
            for it in untold:
                it.told.append(digest)
    if due:
        with home.store.writing() as db:
            stored_now = db.notices.all()
            db.notices.save(
                replace(stored_now[it.key], told=it.told, claimed_at=None)
                for it in due
                if it.key in stored_now
            )
    return troubles


def _collect(
    home: Home, db: Transaction, steps: Iterable[Concern] | None, *, listening: bool
) -> None:
    now, stored, newest = home.clock(), db.notices.all(), db.audit.newest()
    current = {it.key: it for it in (*(steps or ()), *(conditions(home, db) if listening else ()))}
    fresh = [Notice(key, text, now) for key, text in _news(db)] if listening else []
    db.counters.set("noticed", newest)
    for it in current.values():
        old = stored.get(it.key)
        if not old or old.text != it.text:
            fresh.append(
                replace(old, text=it.text) if old else Notice(it.key, it.text, now, it.ending, True)
            )
    for key, old in stored.items():
        if old.standing and key not in current and not (steps is None and key.startswith(STEP)):
            db.notices.remove([key])
            if old.ending is not None:
                # An address that has missed the start gets it now, before the end.
                past = f"{key} {old.since.isoformat()}"
                told = old.told if not old.claimed_at else []
                fresh.append(Notice(past, old.text, old.since, told=told))
            if old.ending:
                fresh.append(Notice(f"{past} over", old.ending, now))
    db.notices.save(fresh)


def _news(db: Transaction) -> Iterator[tuple[str, str]]:
    after = db.counters.get("noticed")
    entries = list(db.audit.entries(after=after, actions=_NEWS))
    names = {partner.id: partner.name for partner in db.partners.all(removed=True)}
    first: dict[tuple[int | None, str | None], str] = {}
    for entry in sorted(entries, key=lambda it: list(_NEWS).index(it.action)):
        first.setdefault((entry.partner_id, entry.subject), entry.action)
    for number, (_, action, partner_id, detail, _, subject, _) in enumerate(entries):
        if partner_id and first[partner_id, subject] == action:
            found = db.received.by_ids(partner_id, [subject or ""]).get(subject or "")
            product = found.footprint.product_name if found else subject
            text = _NEWS[action].format(partner=names[partner_id], product=product, detail=detail)
            yield f"{action} {after} {number:09}", text


def send_trial(home: Home) -> list[str | None]:
    """For each address, why it was not reached. Nothing is stored."""
    trial = [Notice("trial", "This is a test. Notices will arrive here.", home.clock())]
    urls = (secret.get_secret_value() for secret in home.settings.notify.urls)
    return [_send(home, url, trial) for url in urls]


def _send(home: Home, url: str, notices: list[Notice]) -> str | None:
    try:
        from apprise import Apprise, NotifyFormat
    except ImportError:
        return 'Notices need one more package. Run `pip install "pact-connector[notify]"`.'
    logging.getLogger("apprise").propagate = False  # Its messages may quote the address.
    channel, lines = Apprise(), list(_lines(notices))
    if not channel.add(url):
        return "It is not an address that Apprise knows."
    company, program = (
        home.settings.company.name,
        f"pact-connector --home {quoted(home.path.resolve())}",
    )
    title = f"{printable(company)}: {counted(len(lines), 'notice')} on product footprints"
    sent = channel.notify(in_full("\n".join(lines), program), title, body_format=NotifyFormat.TEXT)
    return None if sent else "It did not take the message. Check its server, port and password."


def _lines(notices: list[Notice]) -> Iterator[str]:
    kinds: dict[str, dict[str, None]] = {}
    for notice in notices:
        kinds.setdefault(notice.key.partition(" ")[0], {})[printable(notice.text[:600])] = None
    for texts in kinds.values():
        yield from (f"- {text}" for text in list(texts)[:_MOST_OF_A_KIND])
        if (more := len(texts) - _MOST_OF_A_KIND) > 0:
            yield f"- And {more:,} more of this kind. `status` and `audit` list them."
