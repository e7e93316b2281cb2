"""Deciding what a partner may see."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from connector.errors import UsageError
from connector.home import Home
from connector.phrases import quoted
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.partners import Partner
from connector.store.shares import Share, ShareKind
from connector.sync.events.answering import settle_requests
from connector.sync.lookup import own_or_purged, own_product
from connector.sync.partners import find_partner
from mapping.pact.criteria import Criteria


@dataclass
class Sharing:
    changed: int
    """How many footprints became visible, or stopped being so."""
    visible: int
    """How many the partner sees now."""
    warnings: list[str] = field(default_factory=list)


def share(
    home: Home,
    name: str,
    *,
    everything: bool = False,
    products: Sequence[str] = (),
    footprints: Sequence[str] = (),
) -> Sharing:
    """A product's share covers its later footprints, and a footprint's covers those of its
    successors that have a product id in common with it.
    """
    now = home.clock()
    with home.store.writing() as db:
        partner = find_partner(db, name)
        unseen: list[str] = []
        products = [own_product(db, code, home.settings.mapping.domain) for code in products]
        for kind, value in _named(db, everything, products, footprints):
            unseen += db.shares.add(partner, kind, value, now)
            db.audit.add(AuditEntry(now, "shared", partner.id, f"{kind} {value}"))
        if everything:
            unseen += db.shares.hidden(partner)
            db.partners.update(partner.id, sees_all=True)
            db.audit.add(AuditEntry(now, "shared", partner.id, "all"))
            partner = db.partners.get(partner.id)
        if partner.url:
            db.outbox.add_batched(partner.id, "published", now, unseen)
        db.requests.flag_held()
        warnings = [
            f"No footprint has the product id {urn} yet. The share will cover any that does."
            for urn in products
            if not _sees_product(db, partner, urn)
        ]
        result = Sharing(len(unseen), db.shares.count(partner), warnings)
    settle_requests(home)
    return result


def unshare(
    home: Home,
    name: str,
    *,
    everything: bool = False,
    products: Sequence[str] = (),
    footprints: Sequence[str] = (),
) -> Sharing:
    """`everything` ends every share. A warning means that another share still shows it."""
    now = home.clock()
    with home.store.writing() as db:
        partner = find_partner(db, name)
        products = [own_product(db, code, home.settings.mapping.domain) for code in products]
        before, named = db.shares.count(partner), _named(db, everything, products, footprints)
        ended = db.shares.of(partner) if everything else []
        for kind, value in [] if everything else named:
            ended += _shares_of(db, partner, kind, value)
        db.shares.remove(ended)
        db.audit.add(
            *(AuditEntry(now, "unshared", partner.id, f"{s.kind} {s.value}") for s in ended)
        )
        if everything:
            db.partners.update(partner.id, sees_all=False)
            db.audit.add(AuditEntry(now, "unshared", partner.id, "all"))
            return Sharing(before, 0)
        warnings = [
            f"{partner.name} still sees {value}, through {_other_share(db, partner, kind, value)}."
            for kind, value in named
            if (
                _sees_product(db, partner, value)
                if kind == "product"
                else _sees(db, partner, value)
            )
        ]
        if not ended:
            listed = ", ".join(value for _, value in named)
            raise UsageError("\n".join([f"{partner.name} has no share of {listed}.", *warnings]))
        after = db.shares.count(partner)
        return Sharing(before - after, after, warnings)


def _named(
    db: Transaction, everything: bool, products: Sequence[str], footprints: Sequence[str]
) -> list[tuple[ShareKind, str]]:
    if not (everything or products or footprints):
        raise UsageError("Say what: --all, --product ID or --footprint ID.")
    named: list[tuple[ShareKind, str]] = [("product", urn) for urn in products]
    return named + [("footprint", own_or_purged(db, text)[1]) for text in footprints]


def _shares_of(db: Transaction, partner: Partner, kind: ShareKind, value: str) -> list[Share]:
    if kind == "product":
        return db.shares.of_product(partner, value)
    covering = db.shares.covering(partner, own_or_purged(db, value)[0])
    return [share for share in covering if share.kind == "footprint"]


def _sees(db: Transaction, partner: Partner, footprint_id: str) -> bool:
    return bool(db.shares.visible(partner, [footprint_id]))


def _sees_product(db: Transaction, partner: Partner, urn: str) -> list[int]:
    wanted = Criteria(product_ids=(urn.strip(),))
    return db.shares.matching(partner, 3, wanted, 1) or db.shares.matching(partner, 2, wanted, 1)


def _other_share(db: Transaction, partner: Partner, kind: ShareKind, value: str) -> str:
    if partner.sees_all:
        command = f"`unshare {quoted(partner.name)} --all`"
        return f"its share of everything. Run {command}, then share what it should see"
    seq = _sees_product(db, partner, value)[0] if kind == "product" else own_or_purged(db, value)[0]
    other = db.shares.covering(partner, seq)[0]
    return f"its share of {other.kind} {other.value}"
