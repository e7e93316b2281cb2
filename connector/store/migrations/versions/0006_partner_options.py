"""What a partner's host needs of our events and of our requests for its list."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("partners", sa.Column("event_source", sa.Text(), nullable=True))
    op.add_column("partners", sa.Column("page_size", sa.Integer(), nullable=True))
