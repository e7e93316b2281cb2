"""The parts list, suppliers' files, reviews, and an index of received footprints by product."""

import hashlib

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _pointing(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], name=op.f(f"fk_{table}_{column}"))


def upgrade() -> None:
    texts = "description supplier_number unit size spend factor_id email product footprint"
    op.create_table(
        "parts",
        sa.Column("partner_id", _KEY, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=True) for name in texts.split()),
        sa.Column("asked_at", sa.BigInteger(), nullable=True),
        sa.Column("request_id", _KEY, nullable=True),
        sa.PrimaryKeyConstraint("partner_id", "key", name=op.f("pk_parts")),
        _pointing("parts", "partner_id", "partners.id"),
    )
    op.create_table(
        "received_files",
        sa.Column("partner_id", _KEY, nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("reading", sa.Text(), nullable=False),
        sa.Column("stored_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("partner_id", "digest", name=op.f("pk_received_files")),
        _pointing("received_files", "partner_id", "partners.id"),
    )
    op.create_table(
        "reviews",
        sa.Column("seq", _KEY, nullable=False, autoincrement=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("reasons", sa.Text(), nullable=False),
        sa.Column("before_seq", _KEY, nullable=True),
        sa.Column("before_state", sa.Integer(), nullable=True),
        sa.Column("replaces", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_reviews")),
        _pointing("reviews", "seq", "received.seq"),
    )
    _index_products(op.get_bind())


def _index_products(connection: sa.Connection) -> None:
    page = sa.text("SELECT seq, product_ids FROM received WHERE seq > :at ORDER BY seq LIMIT 1000")
    add = sa.text("INSERT INTO received_terms (kind, value, seq) VALUES ('product', :value, :seq)")
    after = 0
    while rows := connection.execute(page, {"at": after}).all():
        terms = {(_term(urn), seq) for seq, urns in rows for urn in urns.split("\n")}
        connection.execute(add, [{"value": value, "seq": seq} for value, seq in terms])
        after = rows[-1][0]


def _term(text: str) -> str:
    folded = text.casefold()
    if len(folded) <= 200 and folded.isprintable():
        return folded
    return "#" + hashlib.sha256(folded.encode(errors="surrogatepass")).hexdigest()
