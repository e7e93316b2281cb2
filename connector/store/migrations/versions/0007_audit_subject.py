"""The id of the received footprint that an audit entry is about, which only its text held."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_IN_THE_TEXT = {"figure-changed": r"\[([-\w]+)\]$", "altered": r"^([-\w]+): "}


def upgrade() -> None:
    op.add_column("audit", sa.Column("subject", sa.Text(), nullable=True))
    connection = op.get_bind()
    entries = sa.text("SELECT id, detail FROM audit WHERE action = :action")
    update = sa.text("UPDATE audit SET subject = :subject WHERE id = :id")
    for action, pattern in _IN_THE_TEXT.items():
        for key, detail in connection.execute(entries, {"action": action}).all():
            if found := re.search(pattern, detail):
                connection.execute(update, {"id": key, "subject": found[1]})
