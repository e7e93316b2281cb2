"""Taking back an own footprint that should never have been published."""

from dataclasses import dataclass

from connector.home import Home
from connector.store.audit import AuditEntry
from connector.sync.lookup import own_footprint
from connector.sync.own.deprecation import WITHDRAWN, deprecate


@dataclass(frozen=True, slots=True)
class Withdrawal:
    id: str
    had_it: list[str]
    purged: bool
    preceding: list[str]
    """Its predecessors, which stay as they are."""

    def __str__(self) -> str:
        text = f"{self.id} is withdrawn{', and its contents are deleted' * self.purged}."
        if not self.had_it:
            text += " No partner has had it."
        elif self.purged:
            text += f" Tell those who have had it: {', '.join(self.had_it)}."
        else:
            text += f" Those who have had it see it as deprecated: {', '.join(self.had_it)}."
        if self.preceding:
            text += f" The footprint before it is not withdrawn: {', '.join(self.preceding)}."
        return text


def withdraw(home: Home, footprint_id: str, *, purge: bool = False) -> Withdrawal:
    now = home.clock()
    with home.store.writing() as db:
        entry = own_footprint(db, footprint_id)
        key = entry.footprint.id
        if entry.footprint.status == "Active":
            deprecate(entry, now, WITHDRAWN)
            db.own.rewrite([entry])
            # Who has had it is settled as the event leaves, since the log is written behind.
            for partner in db.partners.all():
                if partner.url and db.shares.visible(partner, [key]):
                    db.outbox.add_batched(partner.id, "published", now, [key])
        if not db.own.is_withdrawn(entry.seq):
            db.audit.add(AuditEntry(now, "withdrawn", None, "", [entry.seq]))
        db.own.withdraw(entry.seq, purged=purge)
        if purge:
            db.erasing.own(entry.seq)
            db.audit.add(AuditEntry(now, "purged", None, "", [entry.seq]))
        earlier = db.own.by_ids(entry.footprint.preceding_ids or ())
        preceding = [key for key, it in earlier.items() if not db.own.is_withdrawn(it.seq)]
        return Withdrawal(key, [it.partner for it in db.audit.fetches(entry.seq)], purge, preceding)
