"""What needs a person, the worst first, each with the page or the button that deals with it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from connector.admin.concerns import STOPPED, Concern
from connector.admin.health import Health
from connector.admin.status import Status
from connector.console.rendering import address, footprint_address
from connector.phrases import counted
from connector.sync.parts.coverage import Coverage


@dataclass(frozen=True, slots=True)
class Kind:
    title: str
    tone: str
    action: str = ""
    target: str = ""
    """`{}` stands for what the concern is about."""
    posts: bool = False


# fmt: off
KINDS = {
    "restored": Kind("Restored", "bad", "I have caught up", "/caught-up", posts=True),
    "misread": Kind("Misread", "bad", "Open it"),
    "step": Kind("Last sync", "bad", "Sync again", "/sync", posts=True),
    "failing": Kind("Sync failed", "bad", "Open the partner", "/partners/{}"),
    "flagged": Kind("Looks wrong", "bad", "Review it", "/review"),
    "given-up": Kind("Not delivered", "bad", "Try again", "/deliveries/retry", posts=True),
    "stopped": Kind("Host stopped", "bad"),
    "unsent": Kind("Notice unsent", "bad"),
    "certificate": Kind("Certificate", "warn"),
    "pinned": Kind("Certificate", "warn", "Open the partner", "/partners/{}"),
    "request": Kind("Request", "warn", "Answer it", "/requests/{}"),
    "quarantine": Kind("Quarantine", "warn", "See why"),
    "altered": Kind("Altered", "warn", "Compare"),
    "doubtful": Kind("Doubtful event", "warn", "Open the partner"),
    "retrying": Kind("Retrying", "warn", "Try now", "/deliveries/retry", posts=True),
    "stale": Kind("Out of date", "warn", "Sync now", "/sync", posts=True),
    "unanswered": Kind("No answer", "warn", "See the request", "/requests/{}"),
    "silent": Kind("No answer", "warn", "Remind it"),
    "expired": Kind("Expired", "warn", "See them"),
    "expiring": Kind("Expiring", "warn", "See them"),
    "secret": Kind("Old secret", "warn", "Open the partner", "/partners/{}"),
}
# fmt: on
"""In their order of gravity."""
_PATIENCE = 14
"""Days for which a supplier may leave our form unanswered."""


@dataclass(frozen=True, slots=True)
class Need:
    text: str
    target: str


def needs(
    concerns: Sequence[Concern],
    state: Status,
    partners: Sequence[Health],
    expired: dict[str, int],
    parts: Coverage,
) -> dict[Kind, list[Need]]:
    """`expired` counts the active footprints past their end, by the path of their list."""
    found: dict[str, dict[Need, None]] = {name: {} for name in KINDS}
    for concern in concerns:
        found[concern.kind][Need(concern.text, _target(concern))] = None
    for name, text, target in (*_others(state, partners, expired), *_silent(parts)):
        found[name][Need(text, target or KINDS[name].target)] = None
    return {KINDS[name]: list(each) for name, each in found.items() if each}


def _silent(parts: Coverage) -> Iterator[tuple[str, str, str]]:
    late = (it for it in parts.parts if it.asked_at and (it.waited(parts.now) or 0) > _PATIENCE)
    for supplier, count in Counter(it.part.supplier for it in late).items():
        text = f"{supplier} has left {counted(count, 'part')} open for over {_PATIENCE} days."
        yield "silent", text, address("parts", supplier)


def _target(concern: Concern) -> str:
    if concern.kind == "expiring":
        side = "received" if concern.about else "footprints"
        return address(side, partner=concern.about, validity="expiring", order="expiry")
    return KINDS[concern.kind].target.format(address(concern.about)[1:])


def _others(
    state: Status, partners: Sequence[Health], expired: dict[str, int]
) -> Iterator[tuple[str, str, str]]:
    """Those that fail no scheduled check, and are told by no notice."""
    if not state.host_running and any(partner.can_sign_in for partner in state.partners):
        yield "stopped", STOPPED, ""
    for it in state.misread:
        target = footprint_address(it["id"], it["partner"])
        yield "misread", f"{it['product']}: {it['message']}", target
    for it in state.quarantine:
        why = next((f" {finding.message}" for finding in it["findings"]), "")
        text = f"{it['partner']} sent a footprint that cannot be used:{why}"
        yield "quarantine", text, address("quarantine", it["number"])
    for it in reversed(state.changes):
        if it["kind"] != "figure-changed":
            what = "altered by the partner" if it["kind"] == "altered" else "read again"
            text = f"A footprint from {it['partner']} was {what}: {it['detail']}"
            yield "altered", text, footprint_address(it["id"], it["partner"]) if it["id"] else "/"
    for event in state.event_warnings:
        yield "doubtful", f"{event.partner}: {event.warning}", address("partners", event.partner)
    for each in partners:
        if each.word == "Out of date":
            yield "stale", f"{each.partner.name}: {each.detail}", ""
    for job in state.outbox:
        if job["state"] == "due" and job["error"]:
            yield "retrying", f"A delivery to {job['partner']} waits. {job['error']}", ""
    for side, count in expired.items():
        if count:
            whose = "received" if side == "received" else "of ours"
            text = f"Still active, but past the end of their validity: {count:,} {whose}."
            yield "expired", text, address(side, validity="expired", order="expiry")
