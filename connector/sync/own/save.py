"""Step three of an import: write what was decided, and say who sees it."""

from collections import Counter

from connector.phrases import quoted
from connector.store import Transaction
from connector.store.partners import Partner
from connector.sync import codes
from connector.sync.own import codes as own_codes
from connector.sync.own.decide import Plan
from connector.sync.reports import Report


def save(db: Transaction, plan: Plan, report: Report) -> None:
    """With a Published event for each partner who has a URL and may see some of it."""
    db.own.add(list(plan.added.values()))
    db.own.rewrite(list(plan.rewritten.values()))
    db.sources.save(list(plan.touched.values()))
    if not (plan.added or plan.rewritten):
        return
    db.shares.extend(plan.stored.last_seq)
    links = _links_between_products(plan)
    gains = Counter[str]()
    for partner in db.partners.all():
        seen = [each.id for each in db.shares.visible(partner, [*plan.rewritten, *plan.added])]
        if partner.url:
            db.outbox.add_batched(partner.id, "published", plan.now, seen)
        gains[partner.name] = sum(key in plan.added for key in seen)
        _warn_of_lost_shares(db, partner, plan, links, report)
    report.gains = gains + (report.gains or Counter())
    db.requests.flag_held()
    urns = (urn for entry in plan.added.values() for urn in entry.footprint.product_ids)
    for later, earlier in db.own.active_twins(plan.stored.last_seq, urns):
        message = (
            f"{later} and {earlier} are both active for the same product, place and period, so a "
            "customer cannot tell which to use. If one is out of date, import it as Inactive."
        )
        report.add(own_codes.TWO_ACTIVE.at(plan.added[later].source, "", message))


def _links_between_products(plan: Plan) -> list[tuple[str, str]]:
    """Pairs of a footprint and a new successor that has other product ids."""
    return [
        (earlier.footprint.id, later.footprint.id)
        for later in plan.added.values()
        for key in later.footprint.preceding_ids or ()
        if (earlier := plan.stored.entries.get(key.lower()))
        and earlier.footprint.product_ids != later.footprint.product_ids
    ]


def _warn_of_lost_shares(
    db: Transaction, partner: Partner, plan: Plan, links: list[tuple[str, str]], report: Report
) -> None:
    seen = {each.id for each in db.shares.visible(partner, {key for link in links for key in link})}
    for earlier, later in links:
        if earlier in seen and later not in seen:
            message = (
                f"The product ids have changed, so {partner.name} sees only the deprecated "
                f"footprint. To go on sharing: `share {quoted(partner.name)} --footprint {later}`."
            )
            report.add(codes.SHARE_LOST.at(plan.added[later].source, "productIds", message))
