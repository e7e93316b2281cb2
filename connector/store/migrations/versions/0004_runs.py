"""Runs are ordered by a counter, and a source row is known by its origin id too.

Every stored row counts as read by run 0, so a time in the future holds nothing back.
"""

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
