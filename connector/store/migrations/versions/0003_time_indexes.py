"""An index for each time that partners filter by."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for column in (
        "valid_from",
        "valid_until",
        "created",
        "updated",
        "reference_start",
        "reference_end",
    ):
        op.create_index(op.f(f"ix_own_{column}"), "own", [column], unique=False)
