"""What each partner may see.

A share names a product or a footprint, and `grants` lists the footprints that it covers, so that
a request reads one index. Sharing everything is the partner's `sees_all`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import ColumnElement, func, literal, select, true

from connector.store.own import product_terms, versions_in
from connector.store.partners import Partner
from connector.store.repository import Query, Repository, columns_for
from connector.store.schema import grants, own, own_terms, shares
from connector.store.selection import (
    conditions_of,
    granted,
    narrowest,
    not_withheld,
    selection,
    split,
)
from connector.store.summaries import is_link, term
from mapping.footprint import Version
from mapping.pact.criteria import Criteria

ShareKind = Literal["product", "footprint"]
_NO_END = 2**62


@dataclass(frozen=True, slots=True)
class Share:
    id: int
    kind: ShareKind
    value: str
    shared_at: datetime


@dataclass(frozen=True, slots=True)
class Visible:
    seq: int
    id: str
    versions: list[Version]


class Shares(Repository):
    def of(self, partner: Partner) -> list[Share]:
        return self._shares(partner, true())

    def of_product(self, partner: Partner, urn: str) -> list[Share]:
        return self._shares(partner, (shares.c.kind == "product") & (shares.c.term == term(urn)))

    def covering(self, partner: Partner, seq: int) -> list[Share]:
        return self._shares(
            partner, shares.c.id.in_(select(grants.c.share_id).where(grants.c.seq == seq))
        )

    def _shares(self, partner: Partner, condition: ColumnElement[bool]) -> list[Share]:
        query = select(*columns_for(Share, shares)).where(shares.c.partner_id == partner.id)
        return [Share(*row) for row in self._execute(query.where(condition).order_by(shares.c.id))]

    def add(self, partner: Partner, kind: ShareKind, value: str, now: datetime) -> list[str]:
        """Returns the ids that the partner could not see before."""
        key = {"partner_id": partner.id, "kind": kind, "term": term(value)}
        if self._execute(select(shares.c.id).filter_by(**key)).first():
            return []
        insert = shares.insert().values(**key, value=value, shared_at=now)
        share_id = self._execute(insert.returning(shares.c.id)).scalar_one()
        if kind == "product":
            covered = select(own_terms.c.seq).filter_by(kind="product", value=key["term"])
        else:
            covered = select(own.c.seq).filter_by(id=key["term"])
        among = own.c.seq.in_(covered)
        self._grant(select(literal(partner.id), own.c.seq, literal(share_id)).where(among))
        self._follow(shares.c.id == share_id)
        other = grants.alias()
        seen = select(other).filter_by(partner_id=partner.id, seq=own.c.seq)
        gained = (
            select(own.c.id)
            .join_from(grants, own)
            .where(
                grants.c.share_id == share_id, ~seen.where(other.c.share_id != share_id).exists()
            )
            .where(not_withheld(partner.id, own.c.seq))
        )
        return [] if partner.sees_all else list(self._execute(gained.order_by(own.c.seq)).scalars())

    def remove(self, removed: Sequence[Share]) -> None:
        for share in removed:
            self._execute(grants.delete().where(grants.c.share_id == share.id))
            self._execute(shares.delete().where(shares.c.id == share.id))

    def extend(self, after: int) -> None:
        """Lets the shares cover the footprints that were added after that `seq`."""
        products = select(shares.c.partner_id, own_terms.c.seq, shares.c.id).where(
            shares.c.kind == "product",
            own_terms.c.kind == "product",
            own_terms.c.value == shares.c.term,
            own_terms.c.seq > after,
        )
        self._grant(products)
        self._follow(own.c.seq > after)

    def _follow(self, condition: ColumnElement[bool]) -> None:
        """Lets a footprint's share cover its successors, as long as they keep a product id of it.

        Each is held against the shared footprint, and not against the one before it, or a chain of
        small steps could lead to another product.
        """
        shared, earlier, inherited = own.alias(), own.alias(), grants.alias()
        successors = (
            select(shares.c.partner_id, own.c.seq, shares.c.id.label("share_id"))
            .add_columns(shared.c.product_ids.label("shared"), own.c.product_ids)
            .distinct()
            .where(shares.c.kind == "footprint", shared.c.id == shares.c.term)
            .where(inherited.c.share_id == shares.c.id, earlier.c.seq == inherited.c.seq)
            .where(is_link(own_terms), own_terms.c.value == earlier.c.id)
            .where(own.c.seq == own_terms.c.seq, condition)
            .where(~select(grants).filter_by(seq=own.c.seq, share_id=shares.c.id).exists())
        )
        while rows := [  # Once for each link of a chain.
            {name: row._mapping[name] for name in grants.c.keys()}  # noqa: SIM118
            for row in self._execute(successors)
            if product_terms(row.shared) & product_terms(row.product_ids)
        ]:
            self._insert(grants, rows)

    def _grant(self, query: Query) -> None:
        self._execute(grants.insert().from_select(["partner_id", "seq", "share_id"], query))

    def hidden(self, partner: Partner) -> list[str]:
        query = select(own.c.id).where(~_may_see(partner), not_withheld(partner.id, own.c.seq))
        return list(self._execute(query.order_by(own.c.seq)).scalars())

    def visible(self, partner: Partner, ids: Iterable[str] | None = None) -> list[Visible]:
        """Those of the ids, or of all own footprints, that the partner may see now."""
        query = select(own.c.seq, own.c.id, own.c.in_v2, own.c.in_v3).where(_may_see(partner))
        rows = self._execute(query) if ids is None else self._where_in(query, own.c.id, ids)
        return sorted((Visible(r.seq, r.id, versions_in(r)) for r in rows), key=lambda v: v.seq)

    def count(self, partner: Partner) -> int:
        """How many own footprints the partner may see."""
        seen = select(func.count(grants.c.seq.distinct())).where(grants.c.partner_id == partner.id)
        seen = seen.where(not_withheld(partner.id, grants.c.seq))
        query = (
            select(func.count()).select_from(own).where(_may_see(partner))
            if partner.sees_all
            else seen
        )
        return self._execute(query).scalar_one()

    def matching(
        self, partner: Partner, version: Version, criteria: Criteria, limit: int
    ) -> list[int]:
        shape, values = split(conditions_of(criteria))
        values.update(partner=partner.id, after=0, until=_NO_END, limit=limit)
        probe = narrowest(partner.sees_all, shape)
        narrow = None if probe is None else self._execute(probe, values).scalar()
        query = selection(version, partner.sees_all, shape, narrow)
        return list(self._execute(query, values).scalars())


def _may_see(partner: Partner) -> ColumnElement[bool]:
    shared = true() if partner.sees_all else granted(partner.id, own.c.seq)
    return shared & not_withheld(partner.id, own.c.seq)
