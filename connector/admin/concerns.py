"""What a person must act on. `status --check` and the notices both go by this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from connector.admin import certificates
from connector.admin.health import pull_failure
from connector.admin.pulse import host_has_stopped
from connector.home import Home
from connector.phrases import counted
from connector.store import Transaction

STEP = "step "
"""Starts the key of a failure in a step of `sync`, which only the next run can end."""
_PATIENCE = timedelta(days=7)


@dataclass(frozen=True, slots=True)
class Concern:
    key: str
    """The same for as long as it is the same matter."""
    text: str
    ending: str | None = None
    """What to say once it is over. With None, it need not be told at all by then."""
    about: str | int | None = None
    """The partner's name, or the request's number."""

    @property
    def kind(self) -> str:
        return self.key.partition(" ")[0]


def concerns(home: Home, db: Transaction) -> list[Concern]:
    notices = db.notices.all().values()
    steps = (it for it in notices if it.standing and it.key.startswith(STEP))
    reviews = (
        Concern(f"flagged {seq}", _flagged(partner, product, reason))
        for seq, partner, product, (reason, *_) in db.reviews.waiting()
    )
    found = [*(Concern(it.key, it.text) for it in steps), *reviews, *conditions(home, db)]
    addresses = len(set(home.settings.notify.urls))
    if any(len(it.told) < addresses and not it.claimed_at for it in notices):
        text = "A notice could not be sent, and is kept. `status --test-notice` tries each address."
        found.append(Concern("unsent", text))
    return found


def _flagged(partner: str, product: str, reason: str) -> str:
    why = reason.removeprefix(f"{product}: ")
    return f"{product} from {partner} looks wrong. {why} See `review list`."


def conditions(home: Home, db: Transaction) -> Iterator[Concern]:
    """Those that come about with no entry in the audit log."""
    now = home.clock()
    if db.counters.get("restored"):
        yield Concern("restored", RESTORED)
    if host_has_stopped(home, db) and any(
        db.credentials.of_partner(it.id, now) for it in db.partners.all()
    ):
        yield Concern("stopped", STOPPED, "Our host is running again.")
    yield from _of_partners(db, now)
    for job in db.outbox.failed():
        yield Concern(
            f"given-up {job.uuid} {job.give_up_at.date()}",
            f"A delivery to {job.partner} was given up. `push --retry-failed` tries again.",
        )
    for it in db.requests.listed(incoming=True):
        yield Concern(
            f"request {it.id} {it.asked_at}",
            f"{it.partner} asks for {it.wanted}. See `inbox list`.",
            about=it.id,
        )
    for it in db.requests.listed(incoming=False):
        if now - it.asked_at > _PATIENCE:
            text = f"{it.partner} has not answered our request of {it.asked_at.date()}."
            yield Concern(f"unanswered {it.partner_id} {it.asked_at.date()}", text, about=it.id)
    for key, text in certificates.our_faults(home, certificates.in_use(home)).items():
        yield Concern(f"certificate {key}", text)
    yield from _expiring(db, now)


STOPPED = "Our host is not running, so partners cannot call us. Start it with `serve`."
RESTORED = (
    "This home was restored from a backup. Repeat each unshare, revocation and withdrawal made "
    "since, and import all files again. Then run `restored --caught-up`."
)


def _of_partners(db: Transaction, now: datetime) -> Iterator[Concern]:
    for partner in db.partners.all():
        name = partner.name
        if failure := pull_failure(partner):
            text, ending = f"{name} is failing: {failure}", f"{name} is no longer failing."
            yield Concern(f"failing {partner.id}", text, ending, name)
        if partner.ca_pem and (end := certificates.pinned_ending(partner.ca_pem, now)):
            text = f"The certificate that we trust for {name} {end}. Ask for its new one."
            yield Concern(f"pinned {partner.id} {end}", text, about=name)
        for it in db.credentials.of_partner(partner.id, now):
            if it.expires_at:
                until = f"{it.expires_at:%Y-%m-%d %H:%M}Z"
                text = f"{name}'s old secret works until {until}. Check that it has the new one."
                yield Concern(f"secret {it.id}", text, about=name)


def _expiring(db: Transaction, now: datetime) -> Iterator[Concern]:
    groups: dict[tuple[str, date], list[str]] = {}
    for sender, until, product in db.catalogue.expiring(now):
        groups.setdefault((sender or "", until.date()), []).append(product)
    for (sender, day), products in sorted(groups.items(), key=lambda group: group[0][::-1]):
        whose = f"from {sender}" if sender else "of ours"
        named = ", ".join(sorted(products)[:3]) + (", ..." if products[3:] else "")
        text = f"On {day}, {counted(len(products), 'footprint')} {whose} will expire: {named}."
        yield Concern(f"expiring {whose} {day}", text, about=sender)
