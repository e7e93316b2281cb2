"""Withdrawals, notices, who made a change, and where an unfinished pull goes on."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("audit", sa.Column("made_by", sa.Text(), nullable=True))
    op.add_column("partners", sa.Column("bookmark", sa.Text(), nullable=True))
    op.create_index(
        op.f("ix_quarantine_partner_id_footprint_id"), "quarantine", ["partner_id", "footprint_id"]
    )
    op.create_table(
        "withdrawals",
        sa.Column("seq", _KEY, nullable=False, autoincrement=False),
        sa.Column("purged", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_withdrawals")),
        sa.ForeignKeyConstraint(["seq"], ["own.seq"], name=op.f("fk_withdrawals_seq")),
    )
    op.create_table(
        "notices",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("ending", sa.Text(), nullable=True),
        sa.Column("standing", sa.Boolean(), nullable=False),
        sa.Column("told", sa.Text(), nullable=False),
        sa.Column("since", sa.BigInteger(), nullable=False),
        sa.Column("claimed_at", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_notices")),
    )
    # What happened before the upgrade is no news.
    op.execute(
        "INSERT INTO counters (name, value) SELECT 'noticed', id FROM audit ORDER BY id DESC LIMIT "
        "1"
    )
