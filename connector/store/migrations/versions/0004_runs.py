"""Runs are ordered by a counter, a row is known by its origin id, and shares keep to a product.

Every stored row counts as read by run 0, so a time in the future holds nothing back.
"""

import hashlib
import json
import re
import time

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "counters",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_counters")),
    )
    for table in ("sources", "received"):
        op.add_column(table, sa.Column("run", sa.BigInteger(), nullable=False, server_default="0"))
    op.execute("ALTER TABLE sources DROP COLUMN read_at")
    op.add_column("sources", sa.Column("origin", sa.Text(), nullable=True))
    op.create_index(op.f("ix_sources_origin"), "sources", ["origin"], unique=False)
    _note_origins(op.get_bind())
    _end_crossed_grants(op.get_bind())


def _note_origins(connection: sa.Connection) -> None:
    """From the row that each source's latest footprint came from, under its file's own headers."""
    documents = sa.text(
        "SELECT sources.key, document FROM sources JOIN own_contents USING (seq) "
        "WHERE sources.key > :after ORDER BY sources.key LIMIT 500"
    )
    update = sa.text("UPDATE sources SET origin = :origin WHERE key = :key")
    after = ""
    while rows := connection.execute(documents, {"after": after}).all():
        origins = ((key, _origin(bytes(document))) for key, document in rows)
        if found := [{"key": key, "origin": origin} for key, origin in origins if origin]:
            connection.execute(update, found)
        after = rows[-1].key


def _origin(document: bytes) -> str | None:
    if not document.startswith(b'{"ProductFootprint":[{'):
        return None
    for header, cell in json.loads(document, parse_float=str)["ProductFootprint"][0].items():
        if re.fullmatch("(msdyn)?origincorrelationid", re.sub("[^a-z]", "", header.lower())):
            return None if cell is None else _term(" ".join(str(cell).split()))
    return None


def _term(text: str) -> str:
    """As `summaries.term` is at this revision."""
    folded = text.casefold()
    if len(folded) <= 200 and folded.isprintable():
        return folded
    return "#" + hashlib.sha256(folded.encode(errors="surrogatepass")).hexdigest()


def _end_crossed_grants(connection: sa.Connection) -> None:
    """Where a footprint's share has followed a successor to another product."""
    granted = sa.text(
        "SELECT share_id, grants.partner_id, grants.seq, own.id, own.product_ids, "
        "shared.id AS shared_id, shared.product_ids AS shared_products "
        "FROM grants JOIN shares ON shares.id = share_id JOIN own ON own.seq = grants.seq "
        "JOIN own AS shared ON shared.id = shares.term WHERE shares.kind = 'footprint'"
    )
    end = sa.text("DELETE FROM grants WHERE share_id = :share_id AND seq = :seq")
    log = sa.text(
        "INSERT INTO audit (at, action, partner_id, detail) "
        "VALUES (:at, 'unshared', :partner, :detail)"
    )
    for row in connection.execute(granted).all():
        products = set(row.product_ids.casefold().split("\n"))
        if products.isdisjoint(row.shared_products.casefold().split("\n")):
            connection.execute(end, {"share_id": row.share_id, "seq": row.seq})
            detail = f"footprint {row.id}, which is of another product than {row.shared_id}"
            at = time.time_ns() // 1000
            connection.execute(log, {"at": at, "partner": row.partner_id, "detail": detail})
