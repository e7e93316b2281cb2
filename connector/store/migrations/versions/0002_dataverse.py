"""The copy of Dataverse's rows, the keys written there, and the secret to sign in with."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "dataverse_positions",
        sa.Column("organization", sa.Text(), nullable=False),
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("generation", sa.BigInteger(), nullable=False),
        sa.Column("query", sa.Text(), nullable=False),
        sa.Column("link", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("organization", "entity", name=op.f("pk_dataverse_positions")),
    )
    op.create_table(
        "dataverse_rows",
        sa.Column("organization", sa.Text(), nullable=False),
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("cells", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("organization", "entity", "key", name=op.f("pk_dataverse_rows")),
    )
    op.create_table(
        "dataverse_created",
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_dataverse_created")),
    )
    op.create_table(
        "dataverse_secrets",
        sa.Column("client_id", sa.Text(), nullable=False),
        sa.Column("sealed_secret", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("client_id", name=op.f("pk_dataverse_secrets")),
    )
