"""Marking the received footprints whose successors have arrived."""

from collections.abc import Collection

from connector.store import Transaction
from connector.store.partners import Partner
from connector.sync.received import codes
from mapping.findings import Finding
from mapping.footprint import Footprint
from mapping.succession import Link, succession


def supersede(db: Transaction, partner: Partner, arrived: Collection[Footprint]) -> list[Finding]:
    """Follows the links from and to these stored footprints. Warns of any that form a circle."""
    ids = {footprint.id for footprint in arrived}
    named = {key.lower() for footprint in arrived for key in footprint.preceding_ids or ()}
    pairs = sorted(
        pair for pair in db.received.successors(partner.id, ids | named) if not ids.isdisjoint(pair)
    )
    if not pairs:
        return []
    held = db.received.by_ids(partner.id, {key for pair in pairs for key in pair})
    links = [
        Link(earlier, later, held[later].footprint.created)
        for earlier, later in pairs
        if earlier in held and not held[earlier].superseded_by
    ]
    # Only a link from a footprint that is itself superseded can lead round to older links.
    far_reaching = any(held[link.later].superseded_by for link in links)
    found = succession(links, db.received.superseded(partner.id) if far_reaching else {})
    db.received.supersede({held[key].seq: later for key, later in found.successors.items()})
    return [
        codes.CIRCLE.at(
            f"{partner.name} {link.later}",
            "precedingPfIds",
            f"It names {link.earlier} as preceding, but is itself replaced by that footprint or "
            f"by one before it. {link.earlier} is taken as the later. Ask {partner.name} to "
            "correct the links.",
        )
        for link in found.circular
    ]
