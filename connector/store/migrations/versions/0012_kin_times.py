"""Lets a filter on `created` or `updated` be settled together with those that a kin answers."""

from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    for name in ("created", "updated"):
        op.create_index(op.f(f"ix_own_kin_{name}"), "own", ["kin", name])
