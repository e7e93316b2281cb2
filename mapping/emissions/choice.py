"""Which footprint serves a purchase on its day. These are our rules: PACT gives none."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from mapping.emissions import codes
from mapping.emissions.offers import Offer, Offers, company_key
from mapping.findings import Code


@dataclass(frozen=True, slots=True)
class Choice:
    offers: list[Offer]
    """Several are a tie."""
    reason: str
    code: Code | None = None
    """Of the finding that the reason deserves, if any."""


class Chooser:
    def __init__(self, offers: Offers, same_period_first: bool) -> None:
        self._offers, self._same_period_first = offers, same_period_first

    def among(self, offers: list[Offer], day: date, *, named: bool = False) -> Choice | None:
        valid = [it for it in offers if it.active and self._has(it, Offer.is_valid_on, day)]
        holding = [it for it in offers if self._has(it, Offer.holds, day)]
        current = [it for it in holding if it.active]
        outlived = [it for it in holding if id(it) in self._offers.outlived]
        order = (
            (current, outlived, valid) if self._same_period_first else (valid, current, outlived)
        )
        chosen = next(filter(None, order), None)
        if not chosen:
            return None
        test = Offer.is_valid_on if chosen is valid else Offer.holds
        best = _best(chosen)
        best = [it for it in best if test(it, day)] or best
        offer = best[0]
        if chosen is outlived:
            reason = (
                f"{offer} was deprecated for a later period's, {offer.superseded_by}, and still "
                f"serves {day}, which is in its own period."
            )
            return Choice(best, reason, codes.ASSUMED)
        if not test(offer, day):
            earlier = next(it for it in self._offers.restates[id(offer)] if test(it, day))
            reason = (
                f"{offer} was used though it is not itself valid on {day}, because it restates "
                f"{earlier.id}, which served that day."
            )
            return Choice(best, reason, codes.ASSUMED)
        why = f"is valid on {day}" if chosen is valid else f"has {day} in its reference period"
        if named:
            return Choice(best, f"The row names it, and it {why}.")
        if chosen is current and not self._same_period_first:
            return Choice(
                best,
                f"{offer} {why}, and no earlier footprint is valid on that day.",
                codes.SAME_PERIOD,
            )
        latest = ", with the latest reference period" if len(chosen) > 1 else ""
        return Choice(best, f"It {why}{latest}.")

    def _has(self, offer: Offer, test: Callable[[Offer, date], bool], day: date) -> bool:
        """A restatement takes over all the days of those that it replaces."""
        restated = self._offers.restates.get(id(offer), ())
        return test(offer, day) or any(test(earlier, day) for earlier in restated)


def _best(offers: list[Offer]) -> list[Offer]:
    """Each supplier's latest. One that its partner still lists comes before one that it does
    not.
    """
    if len(offers) == 1:
        return offers
    offers = [offer for offer in offers if offer.listed] or offers
    latest: dict[str, tuple[date, ...]] = {}
    for offer in offers:
        key = company_key(offer.company)
        latest[key] = max(latest.get(key, ()), _lateness(offer))
    return [offer for offer in offers if _lateness(offer) == latest[company_key(offer.company)]]


def _lateness(offer: Offer) -> tuple[date, ...]:
    return offer.period[::-1] if offer.period else ()
