"""A partner's health in a word."""

from dataclasses import dataclass
from datetime import datetime

from connector.admin.status import RECENT, PartnerStatus, Status
from connector.phrases import counted
from connector.store import Transaction
from connector.store.partners import Partner


@dataclass(frozen=True, slots=True)
class Health:
    partner: Partner
    status: PartnerStatus
    tone: str
    word: str
    detail: str


def healths(db: Transaction, status: Status, now: datetime) -> list[Health]:
    retrying = {job["partner"]: job["error"] for job in status.outbox if job["error"]}
    partners = {partner.name: partner for partner in db.partners.all()}
    return [
        Health(partner, each, *_judge(partner, each, retrying.get(each.name), now))
        for each in status.partners
        if (partner := partners.get(each.name))
    ]


def pull_failure(partner: Partner) -> str | None:
    """A long list that gets further with each run is no failure."""
    catching_up = partner.bookmark and partner.bookmark["advanced"]
    return partner.pull_error if partner.url and partner.pulls and not catching_up else None


def _judge(
    partner: Partner, status: PartnerStatus, retrying: str | None, now: datetime
) -> tuple[str, str, str]:
    pulls = partner.url and partner.pulls
    if failure := pull_failure(partner):
        return "bad", "Sync failed", failure
    if status.failed:
        given_up = counted(status.failed, "delivery", "deliveries")
        return "bad", "Delivery failed", f"{given_up} given up."
    if pulls and status.pull_error:
        return "warn", "Incomplete", "Its list takes more than one run."
    if retrying:
        return "warn", "Retrying", retrying
    if status.quarantined:
        held = counted(status.quarantined, "footprint")
        return "warn", "Needs a look", f"{held} in quarantine."
    if partner.revoked_at:
        return "warn", "Access revoked", "It is sent nothing until it has new credentials."
    if not partner.url and not status.can_sign_in:
        return "plain", "Not connected", "It can send files, or be given an address or credentials."
    if pulls and not status.pulled_at:
        return "plain", "Not synced yet", ""
    if pulls and status.pulled_at and now - status.pulled_at > RECENT:
        return "warn", "Out of date", f"No sync in the last {RECENT.days} days."
    return "good", "Healthy" if partner.url else "Can sign in", ""
