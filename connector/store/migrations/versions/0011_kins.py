"""Groups of own footprints that every filter but product and status treats alike."""

import hashlib
from collections import defaultdict

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_TERMS = "SELECT seq, kind, value FROM own_terms WHERE kind NOT IN ('product', 'preceding')"
_TIMES = "SELECT seq, valid_from, valid_until, reference_start, reference_end FROM own ORDER BY seq"


def upgrade() -> None:
    op.add_column("own", sa.Column("kin", sa.BigInteger(), server_default="0", nullable=False))
    kins = op.create_table(
        "kins",
        sa.Column("kin", _KEY, autoincrement=False, nullable=False),
        sa.Column("seq", _KEY, autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(["seq"], ["own.seq"], name=op.f("fk_kins_seq")),
        sa.PrimaryKeyConstraint("kin", name=op.f("pk_kins")),
    )
    connection = op.get_bind()
    terms: dict[int, list[tuple[str, str]]] = defaultdict(list)
    known: dict[tuple[str, str], tuple[str, str]] = {}
    for seq, kind, value in connection.execute(sa.text(_TERMS)):
        terms[seq].append(known.setdefault((kind, value), (kind, value)))
    rows = []
    for seq, *times in connection.execute(sa.text(_TIMES)).all():
        digest = hashlib.sha256(repr((sorted(terms.pop(seq, [])), times)).encode()).digest()
        rows.append({"seq": seq, "kin": int.from_bytes(digest[:8], signed=True)})
    if rows:
        connection.execute(sa.text("UPDATE own SET kin = :kin WHERE seq = :seq"), rows)
        op.bulk_insert(kins, list({row["kin"]: row for row in reversed(rows)}.values()))
    op.create_index(op.f("ix_own_kin_status"), "own", ["kin", "status"])
    if connection.dialect.name == "postgresql":
        # PostgreSQL would compress each body, and spend most of a page's time unpacking them.
        for table in ("own_v2", "own_v3"):
            op.execute(f"ALTER TABLE {table} SET (toast_tuple_target = 8160)")
