"""Which reader read each kept document, and the successor of a received footprint.

All that is stored counts as read by reader 0. Reading it again also finds the successors.
"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    for table in ("own", "received", "quarantine"):
        op.add_column(table, sa.Column("reader", sa.Integer(), nullable=False, server_default="0"))
    for table in ("own", "received"):
        op.add_column(table, sa.Column("misread", sa.Boolean(), nullable=True))
        op.create_index(op.f(f"ix_{table}_reader_misread"), table, ["reader", "misread"])
    op.create_index(op.f("ix_quarantine_reader"), "quarantine", ["reader"])
    op.add_column("received", sa.Column("superseded_by", sa.Text(), nullable=True))
