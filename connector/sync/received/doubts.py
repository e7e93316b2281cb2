"""Why a received figure looks wrong, each time with its likely cause. It needs no store."""

from decimal import Decimal
from fractions import Fraction

from mapping.changes import headline_change
from mapping.decimals import plain
from mapping.footprint import Footprint
from mapping.methodology.checks import contradictions

_ABOUT_1000 = (500, 2000)
_ABOUT = Fraction(1, 10)
"""How near a change must be to the amount, for the amount to be its likely cause."""


def doubts(footprint: Footprint, before: Footprint | None, change_percent: Decimal) -> list[str]:
    reasons = [
        f"It contradicts its parts: {finding.message} A part may be in another unit."
        for finding in contradictions(footprint)
    ]
    if not footprint.pcf_excluding_biogenic:
        return ["The figure is 0. An empty cell was probably filled in as 0.", *reasons]
    change = headline_change(before, footprint) if before else None
    if not (before and change):
        return reasons
    if change.unit_before != change.unit:
        return [f"{change}. The unit has changed, so the figures cannot be compared.", *reasons]
    ratio = Fraction(change.after) / Fraction(change.before) if change.before else None
    times = max(ratio, 1 / ratio) if ratio and ratio > 0 else None
    amounts = [
        it for it in (footprint.amount, before.amount) if it and abs(it - 1) >= Decimal("0.5")
    ]
    explains = [
        it
        for it in amounts
        if times and abs(times / max(Fraction(it), 1 / Fraction(it)) - 1) <= _ABOUT
    ]
    causes = []
    if times and _ABOUT_1000[0] <= times <= _ABOUT_1000[1]:
        causes.append(
            "That is about 1,000 times: grams, kilograms and tonnes were probably mixed up."
        )
    if explains:
        causes.append(
            f"That is about its amount, {plain(explains[0])}: a figure for the whole amount was "
            "probably given for one unit, or the reverse."
        )
    if not causes and (ratio is None or abs(ratio - 1) * 100 > Fraction(change_percent)):
        causes.append(
            f"That is more than {plain(change_percent)}%: the method, the data or the production "
            "has probably changed."
        )
    return [f"{change}. {' '.join(causes)}", *reasons] if causes else reasons
